"""A data file, and the options that settle how to read it."""

import codecs
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

import rankcore as rc
from rankcore_runner._reading.spelling import MISSING, is_number, tidy

MOST_BYTES = 2**31
MOST_COLUMNS = 100_000
STANDARD_INPUT = Path("-")

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}


def _delimiter(value: Any) -> str | None:
    delimiter = _DELIMITERS.get(value, value) if isinstance(value, str) else value
    if delimiter is not None and not (
        isinstance(delimiter, str) and len(delimiter.encode()) == 1 and delimiter not in '"\r\n'
    ):
        raise rc.OptionError(f"delimiter must be one character, or 'tab', not {value!r}.")
    return delimiter


def _encoding(value: Any) -> str | None:
    try:
        return value if value is None or "a".encode(codecs.lookup(value).name) else None
    except (LookupError, TypeError, ValueError):
        raise rc.OptionError(f"Unknown encoding {value!r}. Try utf-8, cp1252 or cp1251.") from None


def _spellings(value: Any) -> tuple[str, ...] | None:
    return (
        None
        if value is None
        else tuple(map(str, value if isinstance(value, list | tuple) else [value]))
    )


def _check_text(source: "Source", field: Any, texts: tuple[str, ...] | None) -> None:
    for text in texts or ():
        if not tidy(text) or is_number(text) or text in (source.missing or ()):
            raise rc.OptionError(
                f"{field.name} takes text such as '<0.5', which is neither a number nor listed in "
                f"missing; found {text!r}."
            )


def _switch(value: Any) -> bool | None:
    if not isinstance(value, bool | None):
        raise rc.OptionError(f"transpose is true or false, not {value!r}.")
    return value or None


@attrs.frozen
class Source:
    """Where the data are. An option that is None is found from the file."""

    path: Path
    sheet: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    encoding: str | None = attrs.field(default=None, converter=_encoding)
    delimiter: str | None = attrs.field(default=None, converter=_delimiter)
    decimal: str | None = attrs.field(
        default=None, validator=attrs.validators.optional(rc.one_of(".", ","))
    )
    header: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(rc.between(0, whole=True))
    )
    missing: tuple[str, ...] | None = attrs.field(default=None, converter=_spellings)
    summary_rows: str | None = attrs.field(
        default=None, validator=attrs.validators.optional(rc.one_of("drop", "keep"))
    )

    skip: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(rc.between(-1, whole=True))
    )
    transpose: bool | None = attrs.field(default=None, converter=_switch)
    rank_lowest: tuple[str, ...] | None = attrs.field(
        default=None, converter=_spellings, validator=_check_text
    )
    rank_highest: tuple[str, ...] | None = attrs.field(
        default=None, converter=_spellings, validator=_check_text
    )
    is_unpacked: bool = False  # The bytes at hand are not those on disk. It is no option.

    @property
    def name(self) -> str:
        """What messages and reports call the file."""
        return "standard input" if self.path == STANDARD_INPUT else self.path.name

    @property
    def missing_spellings(self) -> tuple[str, ...]:
        """The texts that stand for a missing value: those of the option, or the usual ones."""
        if self.missing is not None:
            return ("", *self.missing)
        ranked = (*(self.rank_lowest or ()), *(self.rank_highest or ()))
        return tuple(text for text in MISSING if text not in ranked)

    def too_large(self, what: str) -> rc.DataError:
        """Build the error for a file past a limit."""
        limit = f"{MOST_BYTES // 2**30} GiB and {MOST_COLUMNS:,} columns"
        return rc.DataError(f"{self.name} has {what}. The limits are {limit}.")

    def choose_sheet(
        self, names: list[str], filled: Callable[[], dict[str, bool]]
    ) -> tuple[str, list[str]]:
        """Return the sheet that is named, or else the only visible one that holds anything; and a note.

        `filled` says of each sheet that holds anything whether it is visible.
        """
        if self.sheet is not None:
            if self.sheet not in names:
                raise rc.OptionError.unknown("sheet", self.sheet, names)
            return self.sheet, []
        are_visible = filled()
        choices = [name for name, is_visible in are_visible.items() if is_visible] or [*are_visible]
        if len(choices) > 1:
            raise rc.DataError(
                f"{self.name} has the sheets {', '.join(choices)}. Name one with the option sheet."
            )
        hidden = ", ".join(name for name in are_visible if name not in choices)
        notes = [f"The hidden sheet(s) {hidden} were not read."] if hidden else []
        return (choices or names)[0], notes


READING_OPTIONS = tuple(field.name for field in attrs.fields(Source)[1:-1])
