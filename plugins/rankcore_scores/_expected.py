"""The expected values of another score."""

import contextlib
import functools

import attrs
import numpy as np

import rankcore as rc
from rankcore_scores._order_statistics import expected_values

_LARGEST_REMEMBERED = 10_000


@attrs.frozen
class Expected(rc.Score):
    """Another score's expected values at the uniform order statistics.

    The rank i of n scores ``E phi(U)``, where U has the beta law with the parameters i and n + 1 - i;
    likewise for ``J``. From ``normal`` it gives the scores of Fisher and Yates, and from ``savage`` those of
    the log-rank test. In large samples it is the other score.

    Parameters
    ----------
    score : Score or str

    References
    ----------
    Hoeffding, W. (1951). Proceedings of the Second Berkeley Symposium, 83-92.
    """

    name = "expected"
    score: rc.Score = rc.Score.option("normal")

    def rank_scores(self, n: int) -> rc.Floats:
        return _table(self.score, n, None).copy()

    def signed_rank_scores(self, n: int, dim: int = 1) -> rc.Floats:
        return _table(self.score, n, dim).copy()

    def phi(self, u: rc.Floats) -> rc.Floats:
        return self.score.phi(u)

    def derivative(self, u: rc.Floats) -> rc.Floats:
        return self.score.derivative(u)

    def mean(self) -> float:
        return self.score.mean()

    def variance(self) -> float:
        return self.score.variance()

    def is_monotone(self, dim: int = 1) -> bool:
        return self.score.is_monotone(dim)

    def J(self, u: rc.Floats, dim: int = 1) -> rc.Floats:
        return self.score.J(u, dim)

    def J_squared_integral(self, dim: int = 1) -> float:
        return self.score.J_squared_integral(dim)


def _table(score: rc.Score, n: int, dim: int | None) -> rc.Floats:
    with contextlib.suppress(TypeError):  # A score with a list among its options has no hash.
        if n <= _LARGEST_REMEMBERED:
            return _remembered(score, n, dim)
    return _remembered.__wrapped__(score, n, dim)


@functools.lru_cache(maxsize=256)
def _remembered(score: rc.Score, n: int, dim: int | None) -> rc.Floats:
    table = expected_values(score.phi if dim is None else lambda u: score.J(u, dim), n)
    if not np.isfinite(table).all():
        raise rc.OptionError(f"The score {score.spec} has no finite expected values.")
    return table


@rc.hookimpl(trylast=True)
def rankcore_scores() -> list[type[rc.Score]]:
    return [Expected]
