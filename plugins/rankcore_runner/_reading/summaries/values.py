"""Whether a row's numbers are a statistic of other rows, and how unlikely that is by chance."""

import functools
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

import rankcore as rc

USUAL_STATISTICS = ("mean", "median", "SD", "SEM", "variance", "sum", "count")
EXTREMES = ("minimum", "maximum")  # An observation often ties with one, so they need a hint.

_LEAST_SHARE_MATCHED = {True: 0.5, False: 0.8}  # By whether the row's label is unusual.
_ERRORS_OF_ROUNDING = 7  # Standard errors, on both sides together.
_FEW_MORE = 1e-3  # How far a dozen rows, or another divisor, move a statistic of 20,000.
_RELATIVE_ROUND_OFF = 1e-7
_SAMPLE = 2000
_NEAR_THE_MIDDLE = 0.06  # Five standard errors of a share in such a sample.
_MOST_DECIMALS = 15
_ROUND_BY_CHANCE = 0.3  # That a value lacks a decimal which its column could have.
_SAME_COLUMN = 0.999  # Columns with such a correlation are one witness, not two.
_COMMON_COUNT, _COMMON_SHARE = 2, 0.05


class Match(NamedTuple):
    """A statistic that a row equals; `surprise` is minus the logarithm to base 10 of the chance."""

    statistic: str
    surprise: float
    columns: int


class Above:
    """Some rows of numbers, shape (m, k), with NaN for an empty cell."""

    def __init__(self, rows: rc.Floats) -> None:
        self._rows, self._sample = rows, rows[:: 1 + len(rows) // _SAMPLE]
        self._columns, self._sum = list(rows.T), rows.sum(axis=0)
        for j in np.flatnonzero(np.isnan(self._sum)):
            self._columns[j] = rows[~np.isnan(rows[:, j]), j]
            self._sum[j] = self._columns[j].sum()
        self._count = np.array([len(column) for column in self._columns], dtype=float)
        self._mean = self._sum / self._count
        centred = (column - mean for column, mean in zip(self._columns, self._mean, strict=True))
        self._squares = np.array([np.einsum("i,i", column, column) for column in centred])
        self._sd = np.sqrt(self._squares / (self._count - 1))

    def match(
        self, row: rc.Floats, statistics: Collection[str], *, is_unusual: bool
    ) -> Match | None:
        """Return the statistic that most of a row's numbers equal, as far as they are written out."""
        if not statistics:
            return None
        step, best = self._last_digit(row), None
        filled = np.count_nonzero(~np.isnan(row) & (self._count > 0))
        for statistic in statistics:
            forms = self._forms(statistic, row, step)
            for width in (step, step + self._blur(statistic)):
                equal = np.any([np.abs(row - form) <= 0.5000001 * width for form in forms], axis=0)
                if equal.any() and equal.sum() >= _LEAST_SHARE_MATCHED[is_unusual] * filled:
                    surprise = self._surprise(row, width, equal, is_unusual)
                    if best is None or surprise > best.surprise:
                        best = Match(statistic, surprise, int(equal.sum()))
        return best

    def is_near(self, row: rc.Floats, more: rc.Floats) -> bool:
        """Say whether a row may be a statistic of these rows with a few more, in any column."""
        step, added = self._last_digit(row), np.nan_to_num(more - self._mean)
        count, total = (
            self._count + (~np.isnan(more)).sum(axis=0),
            self._sum + np.nansum(more, axis=0),
        )
        variance = (self._squares + (added**2).sum(axis=0)) / count
        forms = np.array(
            [total / count, total, count, variance, variance**0.5, (variance / count) ** 0.5]
        )
        blurs = np.array(
            [self._blur(name) for name in ("mean", "sum", "count", "variance", "SD", "SEM")]
        )
        is_close = np.abs(row - forms) <= step + blurs + _FEW_MORE * np.abs(forms)
        return bool(is_close.any()) or self._may_be_the_median(row, step)

    def _blur(self, statistic: str) -> rc.Floats:
        """Return the range of a statistic that was computed before the rows were rounded."""
        of_sum = _ERRORS_OF_ROUNDING * self._grid * np.sqrt(self._count / 12) * (self._grid < 1)
        shares = {
            "sum": 1,
            "mean": 1 / self._count,
            "SD": 1 / self._count,
            "SEM": self._count**-1.5,
        }
        return np.asarray(of_sum * shares.get(statistic, 0))

    def _forms(self, statistic: str, row: rc.Floats, step: rc.Floats) -> list[rc.Floats]:
        """Return the values that go by a statistic's name."""
        spreads = [self._sd, np.sqrt(self._squares / self._count)]
        match statistic:
            case "mean":
                return [self._mean]
            case "median":
                return [self._median] if self._may_be_the_median(row, step) else [row + np.nan]
            case "SD":
                return spreads
            case "SEM":
                return [spread / np.sqrt(self._count) for spread in spreads]
            case "variance":
                return [self._sd**2]
            case "sum":  # A row of totals has the means of the columns that do not add up.
                is_sum = np.abs(row - self._sum) <= step
                return [self._sum, self._mean] if is_sum.any() else [self._sum]
            case "count":
                return [np.where(row % 1 == 0, self._count, np.nan)]
        return [self._each(np.min if statistic == "minimum" else np.max)]

    def _each(self, function: Any) -> rc.Floats:
        return np.array([function(column) if len(column) else np.nan for column in self._columns])

    @functools.cached_property
    def _median(self) -> rc.Floats:
        return self._each(np.median)

    def _may_be_the_median(self, row: rc.Floats, step: rc.Floats) -> bool:
        """Spare large data their medians where a sample rules them out."""
        most = (0.5 + _NEAR_THE_MIDDLE) * (~np.isnan(self._sample)).sum(axis=0)
        below, above = (
            (self._sample < row - step).sum(axis=0),
            (self._sample > row + step).sum(axis=0),
        )
        return bool(np.any((below <= most) & (above <= most)))

    @functools.cached_property
    def _grid(self) -> rc.Floats:
        """The last decimal place that each column uses."""
        return np.asarray(np.fmin.reduce(_last_place(self._sample[-50:]), axis=0))

    def _last_digit(self, row: rc.Floats) -> rc.Floats:
        """Return what each number may be rounded to: its last place, but two digits at least."""
        two_digits = 10 ** (np.floor(np.log10(np.abs(row))) - 1)
        step = np.fmin(_last_place(row), np.fmax(self._grid, two_digits))
        return np.asarray(np.maximum(step, _RELATIVE_ROUND_OFF * np.abs(row)))

    def _surprise(self, row: rc.Floats, step: rc.Floats, equal: Any, is_unusual: bool) -> float:
        """Take an observation to follow a Cauchy law about the mean, or to repeat a value above."""
        spread = np.fmax(self._sd, self._grid)
        chance = step * spread / (np.pi * (spread**2 + (row - self._mean) ** 2))
        has_more_decimals = _last_place(row) < self._grid / 2
        chance = np.where(
            has_more_decimals, chance * _ROUND_BY_CHANCE ** np.fmin(self._count, 10), chance
        )
        is_repeat = np.abs(self._sample - row) <= step / 2
        share = is_repeat.sum(axis=0) / (len(self._sample) + 1)
        surprises = -np.log10(np.fmin(np.fmax(chance, share), 1))
        surprises[self._repeats_another(equal)] = 0
        if is_unusual:
            return float(surprises[equal].sum())
        # Columns go together: a respondent ticks the middle of every scale, and a row comes twice.
        is_common = (is_repeat.sum(axis=0) > _COMMON_COUNT) & (share > _COMMON_SHARE)
        twins = is_repeat[:, equal].all(axis=1).sum() / (len(self._sample) + 1)
        return float(min(surprises[equal & ~is_common].sum(), -np.log10(twins)))

    def _repeats_another(self, among: Any) -> Any:
        """Mark the columns that are a multiple of an earlier one, as in other units."""
        centred = np.nan_to_num((self._sample - self._mean) * among)
        unit = centred / np.linalg.norm(centred, axis=0)
        return np.tril(np.abs(unit.T @ unit) > _SAME_COLUMN, -1).any(axis=1)


def _last_place(values: rc.Floats) -> rc.Floats:
    """Return 1, 0.1, 0.01, ... for each value's last decimal, and NaN for an empty cell."""
    scales = 10.0 ** np.arange(_MOST_DECIMALS + 1)
    scaled = values[..., None] * scales
    is_round = np.abs(np.rint(scaled) - scaled) <= 1e-15 * np.abs(scaled)
    unrounded = np.abs(values) / scales[-1]
    places = np.where(is_round.any(axis=-1), 1 / scales[is_round.argmax(axis=-1)], unrounded)
    return np.asarray(places)
