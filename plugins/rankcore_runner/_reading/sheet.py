"""What a reader makes of a file, whatever its format."""

import abc
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Fault(NamedTuple):
    """A cell that has no value, and is not known to be missing. Using its column is an error.

    The option ``missing`` can name it by its `text`.
    """

    reason: str
    text: str | None = None


class Sheet(abc.ABC):
    """Named columns of cells. Missing codes, labels and summary rows are dealt with afterwards.

    Parameters
    ----------
    names : list of str
        Empty for a column that has none.
    lines : Index
        The line of the file that each row is on; from 0 for a format that has no lines.

    Attributes
    ----------
    notes : list of str
        What was skipped or assumed, for the report's record of the file.
    warnings : list of str
        What a reader of any result on these rows must know.
    text : {"untyped", "loose", "strict"}
        What a cell of text may be. ``untyped``: anything, as in a CSV. ``loose``: the format has
        numbers, but people also type them as text. ``strict``: only text.
    decimal : str or None
        The decimal mark of text that could have either; None if that is an error.
    weights : str or None
        The column by which the file says that its rows are weighted.
    """

    text = "strict"
    decimal: str | None = "."
    weights: str | None = None

    def __init__(self, names: list[str], lines: "pd.Index[int]") -> None:
        self.names, self.lines = names, lines
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @abc.abstractmethod
    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        """Return a column with the file's types, indexed by `lines`.

        The role is one of those of `rankcore.Design.column_roles`.
        """

    def place_of(self, row: int) -> str:
        """Name a row by its line, or by its number in a format that has no lines."""
        return f"line {self.lines[row]}" if self.lines[0] else f"row {row + 1}"

    def remarks(self, place: int, role: str) -> list[str]:
        """Return what a reader must know of a column, which its cells do not show."""
        return []

    def glance(self, place: int) -> "pd.Series[Any]":
        """Return a column cheaply, to tell numbers from labels; spellings need not be kept."""
        return self.cells(place, "either")

    def cheap_places(self) -> Sequence[int]:
        """Return the columns that may be glanced at though no analysis uses them."""
        return range(len(self.names))
