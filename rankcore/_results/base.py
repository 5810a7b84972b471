"""What all results share."""

import abc
from collections.abc import Mapping
from typing import Any

import attrs

from rankcore._results.freezing import PLAIN, freeze, plain
from rankcore._results.summary import Summary


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class Result(abc.ABC):
    """An immutable result that prints as its `summary`.

    A subclass is an attrs class with ``kw_only=True, eq=False, repr=False, slots=False``. Its
    arrays, lists and mappings are made read-only. Results are equal if their `to_dict` are.

    Attributes
    ----------
    name : str or None
        What a plan calls the analysis.
    design : str
        The design's name.
    data : str
        A line that describes the data.
    n : int
        The number of observations used.
    details : mapping
        Further quantities; among them ``rows_omitted``.
    warnings : tuple of str
        What a reader of the result must know.
    """

    name: str | None = None
    design: str = ""
    data: str = ""
    n: int = 0
    details: Mapping[str, Any] = attrs.field(factory=dict)
    warnings: tuple[str, ...] = ()

    def __attrs_post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({k: v if type(v) in PLAIN else freeze(v) for k, v in state.items()})

    @abc.abstractmethod
    def summary(self) -> Summary:
        """Return what the result shows when it is printed."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON, with None for an infinite number."""

    def record(self, kind: str, **fields: Any) -> dict[str, Any]:
        """Build `to_dict` from a subclass's fields and the shared ones."""
        shared = {"kind": kind, "name": self.name, "design": self.design, "data": self.data}
        record = shared | fields | {"n": self.n, "details": self.details, "warnings": self.warnings}
        return dict(plain(record))

    def summarize(
        self, title: str, facts: list[tuple[str, Any]], *tables: list[list[Any]]
    ) -> Summary:
        """Build `summary` from a subclass's facts and tables, and the shared ones."""
        details = [
            (
                key.replace("_", " "),
                f"< {value:.2g}" if f"{key}_is_bound" in self.details else value,
            )
            for key, value in self.details.items()
            if not (key == "rows_omitted" and value == 0) and not key.endswith("pvalue_is_bound")
        ]
        data = [(key, value) for key, value in (("data", self.data), ("n", self.n)) if value]
        return Summary(
            f"{self.name}: {title}" if self.name else title,
            [*data, *facts, *details],
            tables,
            self.warnings,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.design, self.data, self.n))

    def __repr__(self) -> str:
        return self.summary().text()

    def _repr_html_(self) -> str:
        return self.summary().html()
