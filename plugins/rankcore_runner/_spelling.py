"""Messages in the command's own spelling of an option."""

import re

import attrs

from rankcore_runner._plans.entries import Entry, Failure
from rankcore_runner._plans.files import DATA_KEYS

_OPTIONS = "|".join(DATA_KEYS)
_SETTINGS = "method|alternative|adjust|nan_policy|statistic|estimator"
_PHRASES = re.compile(
    rf"\bthe option (?P<option>{_OPTIONS})\b(?: (?:to (?P<number>\d+)\b|(?:or (?P<other>{_OPTIONS})\b)))?"
    rf"|(?:\bthe |(?<=[sS]et ))(?P<setting>{_SETTINGS})(?: to)? '(?P<value>[\w-]+)'"
)


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def with_flags(message: str) -> str:
    """Rewrite "the option skip to 1" as "--skip 1", and the like."""

    def respell(match: re.Match[str]) -> str:
        value = (
            match["number"] or match["value"] or (match["other"] and f"or {_flag(match['other'])}")
        )
        return " ".join(filter(None, [_flag(match["option"] or match["setting"]), value]))

    return _PHRASES.sub(respell, message)


def entry_with_flags(entry: Entry) -> Entry:
    """Do so for an entry's error, or for its warnings."""
    if isinstance(entry, Failure):
        return attrs.evolve(entry, error=with_flags(entry.error))
    if (notes := tuple(map(with_flags, entry.result.warnings))) == entry.result.warnings:
        return entry
    return attrs.evolve(entry, result=attrs.evolve(entry.result, warnings=notes))
