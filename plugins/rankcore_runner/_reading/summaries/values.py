"""Whether a row's numbers are a statistic of other rows, and the chance that an observation's would be."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

import rankcore as rc

STATISTICS = ("mean", "sum", "SD", "SEM", "variance", "count", "median")

_COMMON = 1 / 20  # Values this likely come together, as when a respondent ticks 3 throughout.
_STANDARD_ERRORS = 3.5  # How far rounding the rows afterwards may have moved their statistic.
_ROUND_OFF = 1e-7
_SAMPLE_ROWS = 2000


class Match(NamedTuple):
    """A statistic that a row equals: with what chance, in all its numbers or not, and unrounded or not."""

    statistic: str
    chance: float
    is_complete: bool
    is_exact: bool


class RowsAbove:
    """The statistics of some `rows` of a `table` of numbers, in which an empty cell is NaN."""

    def __init__(self, rows: rc.Floats, table: rc.Floats) -> None:
        self._rows, self._sample, self._table = rows, _sample_of(rows), _sample_of(table)
        self._count = np.count_nonzero(~np.isnan(rows), axis=0)
        self._low, self._high = np.fmin.reduce(rows), np.fmax.reduce(rows)
        total = np.nansum(rows, axis=0)
        mean = total / self._count
        squares = np.nansum((rows - mean) ** 2, axis=0)
        spreads = np.sqrt([squares / (self._count - 1), squares / self._count])
        self._grid = np.fmin.reduce(_last_place(self._sample[-50:]))
        self._forms = {
            "mean": [mean],
            "sum": [total],
            "SD": spreads,
            "SEM": spreads / np.sqrt(self._count),
            "variance": spreads[:1] ** 2,
            "count": [self._count],
            "minimum": [self._low],
            "maximum": [self._high],
        }
        error_of_sum = np.where(self._grid < 1, self._grid * np.sqrt(self._count / 12), 0)
        error_of_mean = error_of_sum / self._count
        self._errors = {"sum": error_of_sum, "mean": error_of_mean, "SD": error_of_mean}

    def matches(self, row: rc.Floats, statistics: Iterable[str]) -> list[Match]:
        """Return the statistics that half or more of a row's numbers equal, to the digits written."""
        two_digits = 10 ** (np.floor(np.log10(np.abs(row))) - 1)  # Nobody rounds 14.2 to 10.
        step = np.fmin(_last_place(row), np.fmax(self._grid, two_digits))
        step = np.maximum(step, _ROUND_OFF * np.abs(row))
        # A number that all the rows share, such as a subject's age, is in effect a label.
        is_judged = ~np.isnan(row) & (self._count > 0) & ((self._low != row) | (self._high != row))
        filled, found = int(is_judged.sum()), []
        for statistic in statistics:
            distance = np.min(np.abs(row - np.array(self._values(statistic, row, step))), axis=0)
            allowance = _STANDARD_ERRORS * self._errors.get(statistic, 0)
            excess = np.maximum(distance - step * (0.5 + _ROUND_OFF), 0)
            is_equal, width = (excess <= allowance) & is_judged, step + 2 * excess
            if 2 * (equal := int(is_equal.sum())) >= filled > 0:
                chance = math.comb(filled, equal) * self._chance(row, width, is_equal)
                is_exact = bool((distance <= _ROUND_OFF * np.abs(row))[is_equal].all())
                found.append(Match(statistic, min(chance, 1), equal == filled, is_exact))
        return found

    def _values(self, statistic: str, row: rc.Floats, step: rc.Floats) -> Any:
        if statistic != "median":
            return self._forms[statistic]
        # Counting is quicker than sorting, and rules out most rows.
        sides = np.maximum((self._rows < row - step).sum(0), (self._rows > row + step).sum(0))
        is_central = (2 * sides <= self._count) & (self._count > 0) & ~np.isnan(row)
        columns = zip(self._rows.T, is_central, strict=True)
        return [[np.median(c[~np.isnan(c)]) if central else np.nan for c, central in columns]]

    def _chance(self, row: rc.Floats, width: rc.Floats, is_equal: Any) -> float:
        """Estimate, column by column, the chance that an observation falls within `width` of the row.

        The density there is estimated from the nearest sqrt(m) of the m values above (Loftsgaarden and
        Quesenberry, 1965). Farther off than their range it falls with the square of the distance, as
        Cauchy's does. A value that other rows have is at least as likely as their share. The
        columns' chances are multiplied, each given the columns before it.
        """
        distances = np.sort(np.abs(self._sample - row), axis=0)
        m = np.count_nonzero(~np.isnan(distances), axis=0)
        k = np.ceil(np.sqrt(m)).astype(int)
        radius = distances[k - 1, range(len(row))]
        extent = self._high - self._low + self._grid
        chances = k / (m + 1) * width / (2 * radius + width) * np.fmin(extent / radius, 1)
        has_more_decimals = _last_place(row) < self._grid / 2  # As one row in m + 1 may have.
        chances = np.where(has_more_decimals, chances / (m + 1), chances)
        share_above = (distances <= width / 2).sum(axis=0) / (m + 1)
        share_in_table = ((self._table == row).sum(axis=0) - 1) / len(self._table)
        chances = np.max([chances, share_above, share_in_table], axis=0)
        is_evidence = is_equal & (chances < _COMMON)
        given_the_others = chances[is_evidence] / _unexplained(self._sample[:, is_evidence])
        return float(np.fmin(given_the_others, 1).prod())


def _unexplained(columns: rc.Floats) -> rc.Floats:
    """Return the share of each column's SD that is left by its regression on the columns before it."""
    rows, width = columns.shape
    centred = np.nan_to_num(columns - np.nanmean(columns, axis=0))
    shares = np.zeros(width)
    residual_norms = np.abs(np.diag(np.linalg.qr(centred, mode="r")))[: rows - 1]
    shares[: rows - 1] = residual_norms / np.linalg.norm(centred, axis=0)[: rows - 1]
    return np.nan_to_num(shares, nan=1)


def _sample_of(rows: rc.Floats) -> rc.Floats:
    return rows[:: 1 + len(rows) // _SAMPLE_ROWS]


def _last_place(values: rc.Floats) -> rc.Floats:
    """Return 1, 0.1, 0.01, ... for each value's last decimal, and NaN for an empty cell."""
    scales = 10.0 ** np.arange(16)
    scaled = values[..., None] * scales
    is_round = np.abs(np.rint(scaled) - scaled) <= 1e-15 * np.abs(scaled)
    unrounded = np.abs(values) / scales[-1]
    return np.asarray(
        np.where(is_round.any(axis=-1), 1 / scales[is_round.argmax(axis=-1)], unrounded)
    )
