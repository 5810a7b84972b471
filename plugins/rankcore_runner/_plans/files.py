"""The data files of a run, and the keys that say how a table is laid out."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rankcore as rc
from rankcore_runner._plans.mistakes import Mistakes
from rankcore_runner._reading.shaping import SHAPING_OPTIONS
from rankcore_runner._reading.source import READING_OPTIONS, STANDARD_INPUT, Source

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

# Each may stand in data, in an analysis, or at the top of a plan.
LAYOUT_KEYS = ("skip", "transpose", "join", *SHAPING_OPTIONS)
DATA_KEYS = tuple(dict.fromkeys((*READING_OPTIONS, *LAYOUT_KEYS)))


def as_options(data: Any) -> dict[str, Any]:
    """Read the key ``data``: a path, or a table of a path and options."""
    return dict(data) if isinstance(data, Mapping) else {"path": data}


class Files:
    """Reads each file once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.tables: dict[Source, Table] = {}

    def table(self, data: Mapping[str, Any], mistakes: Mistakes) -> "Table":
        """Return the table that the options of ``data`` stand for, with any that is joined to it."""
        options = mistakes.known_keys(data, ["path", *DATA_KEYS], "key of data")
        table = self._read(options)
        if options.get("join") is None:
            return table
        other = mistakes.known_keys(
            as_options(options["join"]), ["path", *READING_OPTIONS], "key of join"
        )
        return table.joined(self._read(other))

    def _read(self, options: Mapping[str, Any]) -> "Table":
        from rankcore_runner._reading.files import read_table  # It loads pandas.

        if not isinstance(options.get("path"), str):
            raise rc.OptionError('No data file is named. Add data = "file.csv".')
        path = Path(options["path"])
        if "\\" in str(path) and not (self._folder / path).exists():  # The plan is from Windows.
            path = Path(str(path).replace("\\", "/"))
        reading = {key: value for key, value in options.items() if key in READING_OPTIONS}
        source = Source(path if path == STANDARD_INPUT else self._folder / path, **reading)
        if source not in self.tables:
            self.tables[source] = read_table(source)
        return self.tables[source]
