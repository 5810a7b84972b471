"""The options that turn a file's table into the rows of an analysis."""

import csv
import fnmatch
from collections.abc import Mapping
from typing import Any

import attrs

import rankcore as rc
from rankcore_runner._reading.columnar import Columnar
from rankcore_runner._reading.spelling import as_text, tidy
from rankcore_runner._reading.where import parse_where

Levels = tuple[tuple[str, tuple[str, ...]], ...]


def _levels(value: Any) -> Levels:
    """Take a table of lists, or texts such as ``y=poor,fair,"good, at last"``."""
    if not isinstance(value, Mapping):
        texts = value if isinstance(value, list | tuple) else [value]
        if not all(isinstance(text, str) and "=" in text for text in texts):
            raise rc.OptionError(
                f"levels gives a column and its words, as in y=poor,fair,good; found {value!r}."
            )
        value = dict(text.split("=", 1) for text in texts)
    found = []
    for key, given in value.items():
        listed = (
            next(csv.reader([given.replace("\n", " ")], skipinitialspace=True))
            if isinstance(given, str)
            else given
        )
        words = (
            tuple(tidy(as_text(word)) for word in listed)
            if isinstance(listed, list | tuple)
            else ()
        )
        if len(words) < 2 or len(set(words)) < len(words) or not all(words):
            raise rc.OptionError(
                f"The levels of {key!r} must be two or more different words; found {given!r}."
            )
        found.append((key.strip(), words))
    return tuple(found)


def _check_where(_: object, __: object, text: str | None) -> None:
    if text is not None:
        parse_where(text)


def _check_name(_: object, field: Any, name: str | None) -> None:
    if not isinstance(name, str | None):
        raise rc.OptionError(f"{field.name} is the name of one column, not {name!r}.")


@attrs.frozen
class Shaping:
    """The order of ratings, the rows to keep, and how often each row counts."""

    levels: Levels = attrs.field(default=(), converter=_levels)
    where: str | None = attrs.field(default=None, validator=_check_where)
    counts: str | None = attrs.field(default=None, validator=_check_name)

    def words_of(self, table: Columnar, stacked: list[str]) -> dict[str, tuple[str, ...]]:
        """Give each column its levels. A key is a name, a pattern, or several; ``y`` is all the stacked."""
        found: dict[str, tuple[str, ...]] = {}
        for key, words in self.levels:
            for part in [key] if table.find(key) else map(str.strip, key.split(",")):
                names = (
                    [table.find(part)] if table.find(part) else fnmatch.filter(table.columns, part)
                )
                if not (names := names or list(map(table.find, stacked * (part == "y")))):
                    raise rc.OptionError.unknown("column in levels", part, table.columns)
                found |= dict.fromkeys(filter(None, names), words)
        return found


SHAPING_OPTIONS = tuple(attrs.fields_dict(Shaping))
