"""Drawing how many of each tied value are picked, each on its own chance, and with a fixed total."""

import math

import numpy as np
import scipy

from rankcore import Floats, Integers

FEWEST_DRAWS = 1000
_NEGLIGIBLE = 1e-3  # The chance that any of the counts that are taken as certain is another.
_WORK_PER_COIN, _WORK_PER_BINOMIAL = 6.0, 70.0
_BATCH_ENTRIES = 2**20
_DEVIATIONS = 12  # Of the total, past which it has no chance to speak of.


def _is_in_doubt(ties: Integers, chances: Floats) -> Integers:
    return np.asarray(ties * np.minimum(chances, 1 - chances) > _NEGLIGIBLE / max(len(ties), 1))


def work_of_counts(ties: Integers, chances: Floats) -> float:
    """Return the cost of one draw."""
    costs = np.where(ties == 1, _WORK_PER_COIN, _WORK_PER_BINOMIAL)
    return float(costs @ _is_in_doubt(ties, chances)) + _WORK_PER_BINOMIAL


def draw_counts(
    values: Floats, ties: Integers, chances: Floats, rng: np.random.Generator, draws: int
) -> tuple[Floats, Floats]:
    """Return the number picked and their sum, for each draw."""
    terms, in_doubt = np.column_stack((np.ones(len(values)), values)), _is_in_doubt(ties, chances)
    coins, tied = in_doubt & (ties == 1), in_doubt & (ties > 1)
    totals = np.tile((ties * (chances > 0.5) * ~in_doubt) @ terms, (draws, 1))
    rows = max(1, _BATCH_ENTRIES // (1 + int(in_doubt.sum())))
    for start in range(0, draws, rows):
        batch = totals[start : start + rows]
        batch += (rng.random((len(batch), coins.sum())) < chances[coins]) @ terms[coins]
        batch += rng.binomial(ties[tied], chances[tied], (len(batch), tied.sum())) @ terms[tied]
    return totals[:, 0], totals[:, 1]


class FixedTotal:
    """Such draws, given that `size` are picked in all.

    The value whose count varies most makes up the total, and the draw is kept in proportion to the
    chance of that count.

    Attributes
    ----------
    chance : float
        That the total is `size`.
    work : float
        Of one draw that is kept.
    """

    def __init__(self, values: Floats, ties: Integers, chances: Floats, size: int) -> None:
        variances = ties * chances * (1 - chances)
        last = int(variances.argmax())
        self._others = np.delete(values, last), np.delete(ties, last), np.delete(chances, last)
        self._value, self._size = values[last], size
        self._law = _binomial(int(ties[last]), float(chances[last]))
        self._parts, self._deviation = (ties, chances), math.sqrt(variances.sum())
        self._kept = min(1 / (2.5 * self._deviation * self._law.max() + 1e-300), 1.0)
        self.work = work_of_counts(*self._others[1:]) / self._kept

    @property
    def chance(self) -> float:
        """Invert the total's characteristic function."""
        (ties, chances), count = self._parts, int(_DEVIATIONS * (self._deviation + 2)) | 1
        angles = 2 * np.pi * np.arange(count // 2 + 1) / count
        turns = np.expm1(1j * angles)
        logs = (
            np.array([ties @ np.log1p(chances * turn) for turn in turns]) - 1j * angles * self._size
        )
        return float((2 * np.exp(logs).real.sum() - 1) / count)

    def sums(self, rng: np.random.Generator, draws: int) -> Floats:
        """Return the sum of the values picked, for each draw."""
        found, count = [], 0
        while count < draws:
            tries = int(1.1 * (draws - count) / self._kept) + 100
            picked, sums = draw_counts(*self._others, rng, tries)
            rest = self._size - picked.astype(np.intp)
            fits = (rest >= 0) & (rest < len(self._law))
            is_kept = rng.random(tries) * self._law.max() < self._law[rest * fits] * fits
            found.append((sums + rest * self._value)[is_kept])
            count += len(found[-1])
        return np.concatenate(found)[:draws]


def _binomial(n: int, chance: float) -> Floats:
    k, special = np.arange(n + 1), scipy.special
    return np.asarray(
        np.exp(log_binomial(n, k) + special.xlogy(k, chance) + special.xlog1py(n - k, -chance))
    )


def log_binomial(n: Integers | int, k: Integers | int) -> Floats:
    """Return the logarithm of the binomial coefficient."""
    log_gamma = scipy.special.gammaln
    return np.asarray(log_gamma(n + 1) - log_gamma(k + 1) - log_gamma(n - k + 1))
