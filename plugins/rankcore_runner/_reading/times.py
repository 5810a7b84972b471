"""Dates and durations, which files store as numbers and mark only by a display format."""

import datetime
from typing import Literal

from rankcore_runner._reading.sheet import Fault
from rankcore_runner._reading.spelling import as_text

Kind = Literal["date", "datetime", "duration", "time of day"]
DAY = 86_400
_YEAR = 366 * DAY


def as_time(
    stored: float, unit: float, kind: Kind, epoch: datetime.datetime, digits: int = 6
) -> object:
    """Convert a number of `unit` seconds since `epoch`, rounded to some `digits` of a second.

    No duration wraps at 24 hours. One under a day is a time of day, so that its label is 08:30:00.
    """
    try:
        span = datetime.timedelta(seconds=round(stored * unit, digits))
        if kind in ("duration", "time of day") and span.days == 0:
            return (datetime.datetime.min + span).time()
        if kind == "duration" or (kind == "time of day" and stored * unit < _YEAR):
            return span
        is_a_day = kind == "date" and not (span.seconds or span.microseconds)
        return (epoch + span).date() if is_a_day else epoch + span
    except OverflowError:
        text = as_text(float(stored))
        return Fault(f"{text}, which is no date. Mend it, or list it in the option missing", text)


def as_duration(cell: object) -> object:
    """Turn a time of day into the time since midnight."""
    if isinstance(cell, datetime.time):
        midnight = datetime.datetime.min
        return datetime.datetime.combine(midnight, cell, tzinfo=None) - midnight
    return cell
