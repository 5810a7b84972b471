"""What conditions, levels and joins need of a table, so that they need not know its class."""

from typing import TYPE_CHECKING, Any, Protocol

from rankcore_runner._reading.source import Source

if TYPE_CHECKING:
    import pandas as pd

    from rankcore_runner._reading.columns import Column


class Columnar(Protocol):
    """Named columns. `rankcore_runner._reading.table.Table` describes each member."""

    source: Source
    columns: list[str]

    def find(self, name: str) -> str | None: ...

    def column(self, name: str, role: str = "either") -> "Column": ...

    def first_column(self) -> "pd.Series[Any]": ...

    def place_of(self, row: int) -> str: ...
