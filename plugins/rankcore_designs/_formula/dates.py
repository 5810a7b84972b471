"""Dates as predictors: they are time, counted in days."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from rankcore import DataError, Floats

_YEAR = r"(?:1[89]|2[01])\d\d"
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
_FORMS = (
    rf"{_YEAR}[-/.年] ?\d\d?[-/.月] ?\d\d?[.日]?",
    rf"\d\d?([-/.]) ?\d\d?\1 ?(?:{_YEAR}|\d\d)",
    rf"{_YEAR}[-/](?:0[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])/{_YEAR}|[0-3]\d/[0-3]\d",
    rf"{_DAY}[-/ ]?[^\W\d]{{3,10}}\.?,?[-/ ]?{_YEAR}",
    rf"{_DAY}[-/ ]?{_MONTH}(?:[-/ ]?\d\d)?|{_YEAR}[-/ ]{_MONTH}(?:[-/ ]{_DAY})?",
    rf"{_MONTH}[-/ ]+(?:{_DAY}(?:,?[-/ ](?:{_YEAR}|\d\d))?|{_YEAR})",
)
_WEEKDAY, _TIME = (
    r"(?:[^\W\d]{2,10}, |(?:mon|tue|wed|thu|fri|sat|sun)[a-z]* )?",
    r"(?:,?[T :]\d\d?:\d\d.*)?",
)
_ANY_DATE = re.compile(rf"{_WEEKDAY}(?:{'|'.join(_FORMS)}){_TIME}", re.IGNORECASE)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d.*)?")
_SECONDS_IN_A_DAY = 86_400


def is_date(cell: object) -> bool:
    """Say whether a cell is a date, or text in any usual form of one."""
    if isinstance(cell, str):
        return bool(_ANY_DATE.fullmatch(cell.strip()))
    return isinstance(cell, datetime.date | np.datetime64 | pd.Period)


def as_days(distinct: list[Any], name: str) -> Floats:
    """Count days since 1970-01-01, as R does. Text must be in the one form that is not ambiguous."""
    days = []
    for cell in distinct:
        try:
            days.append(_moment(cell).timestamp() / _SECONDS_IN_A_DAY)
        except ValueError:
            raise DataError(
                f"{name!r} holds dates, but {cell!r} is not a date in the form 2024-03-01. Write them "
                "all so to use them as time, or put the column in C() for a category for each date."
            ) from None
    return np.array(days)


def _moment(cell: object) -> datetime.datetime:
    text = str(cell).strip()
    if not _ISO_DATE.fullmatch(text):
        raise ValueError(text)
    moment = datetime.datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)
