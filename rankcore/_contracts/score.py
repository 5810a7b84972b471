"""The contract of a score function."""

import abc
import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rankcore._arrays import Floats
from rankcore._component import Component
from rankcore._errors import DataError, OptionError, PluginError, RankcoreError
from rankcore._numerics.implied_spread import implied_spread
from rankcore._numerics.quadrature import integrate_unit
from rankcore._options import check_choice

_SAME_SHAPE = 1e-7  # Relative to the range of the scores; some come from numerical inversion.


class Score(Component):
    """A score function ``phi`` on (0, 1): the rank ``i`` of ``n`` scores ``phi(i / (n + 1))``.

    A subclass defines `name` and `phi`, which need not be centred or scaled. The rest is derived
    numerically; override what you know in closed form.

    References
    ----------
    Hájek, J. and Šidák, Z. (1967). Theory of Rank Tests. Academic Press.
    """

    __slots__ = ()

    kind = "score"

    @abc.abstractmethod
    def phi(self, u: Floats) -> Floats:
        """Return the score at each ``u`` in (0, 1)."""

    def adapted(self, design: Any) -> "Score":
        """Return the score to use on these data; by default, itself.

        It may look only at what the design's rearrangements leave unchanged, such as the pooled values
        of the groups. The test then keeps its level (Hogg, Fisher and Randles, 1975).
        """
        return self

    @property
    def is_adaptive(self) -> bool:
        """Whether it defines `adapted`."""
        return type(self).adapted is not Score.adapted

    def derivative(self, u: Floats) -> Floats:
        """Return ``phi'(u)``; by default a central difference."""
        step = 1e-5 * np.minimum(u, 1 - u)
        above, below = u + step, u - step
        return (self.phi(above) - self.phi(below)) / (above - below)

    def mean(self) -> float:
        """Return the integral of ``phi`` over (0, 1)."""
        return integrate_unit(self.phi, f"the score {self.spec}")

    def variance(self) -> float:
        """Return the integral of ``(phi - mean)²`` over (0, 1)."""
        mean = self.mean()
        return integrate_unit(lambda u: (self.phi(u) - mean) ** 2, f"the square of {self.spec}")

    def is_monotone(self, dim: int = 1) -> bool:
        """Say whether the score never decreases: ``phi`` in one dimension, `J` in more.

        The default looks at a grid that is dense near 0 and 1.
        """
        u = _grid()
        values = np.asarray(self.phi(u) if dim == 1 else self.J(u, dim), dtype=float)
        slack = 1e-7 * np.ptp(values) + 1e-12 * np.abs(values)
        return bool(np.all(values >= np.maximum.accumulate(values) - slack))

    def is_linear(self) -> bool:
        """Say whether ``phi`` rises in a straight line, so that the scores are the ranks in disguise."""
        return _shape_of(self).is_linear

    def is_even(self) -> bool:
        """Say whether ``phi(u) = phi(1 - u)``. Such a score compares spreads, and sees no shift."""
        return _shape_of(self).is_even

    def require_odd_part(self, purpose: str) -> None:
        """Refuse an even score for a purpose, such as ``"a regression"``, that rests on a shift."""
        if self.is_even():
            raise OptionError(
                f"The score {self.spec} is the same at both ends: it compares spreads, and sees no "
                f"shift. It has no meaning for {purpose}; use a score such as wilcoxon."
            )

    def J(self, u: Floats, dim: int = 1) -> Floats:
        """Return the signed-rank function: the score of a distance from the centre.

        By default ``J(u) = (phi((1 + u) / 2) - phi((1 - u) / 2)) / 2``, in every dimension. An even
        score has none.
        """
        self.require_odd_part("signed ranks")
        return np.subtract(self.phi((1 + u) / 2), self.phi((1 - u) / 2), dtype=float) / 2

    def J_squared_integral(self, dim: int = 1) -> float:
        """Return the integral of ``J(u, dim)²`` over (0, 1)."""
        return integrate_unit(lambda u: self.J(u, dim) ** 2, f"J² for {self.spec}")

    def implied_spread(self, measure: str) -> float:
        """Return the spread of the distribution for which ``phi``, as scaled, is the optimal score.

        That distribution has ``f(F⁻¹(u))`` equal to the integral of the centred ``phi`` from u to 1.

        Parameters
        ----------
        measure : {"iqr", "sd"}
            The interquartile range, or the standard deviation.
        """
        check_choice("measure", measure, ("iqr", "sd"))
        self.require_odd_part("a scale of location")
        spread = implied_spread(self.phi, measure)
        if np.isnan(spread):
            raise OptionError(f"The score {self.spec} is optimal for no distribution.")
        if np.isinf(spread):
            raise OptionError(f"The distribution of {self.spec} has no variance. Use 'iqr'.")
        return spread

    def rank_scores(self, n: int) -> Floats:
        """Return ``phi(i / (n + 1))`` for ``i = 1, ..., n``, checked to be finite."""
        return self._tabulate("phi", self.phi, np.arange(1, n + 1) / (n + 1))

    def signed_rank_scores(self, n: int, dim: int = 1) -> Floats:
        """Return ``J(i / (n + 1), dim)`` for ``i = 1, ..., n``, checked to be finite."""
        return self._tabulate("J", lambda u: self.J(u, dim), np.arange(1, n + 1) / (n + 1))

    def standardize(self, scores: Floats) -> Floats:
        """Shift and scale some of this score's values to mean 0 and sample variance 1.

        Raises
        ------
        DataError
            If they are all equal.
        """
        low, high = float(np.minimum.reduce(scores)), float(np.maximum.reduce(scores))
        if high - low <= 1e-12 * max(abs(low), abs(high)):
            raise DataError(
                f"The score {self.spec} is the same for every observation of these data, so it "
                "cannot tell them apart. Use another score."
            )
        centred = scores - np.add.reduce(scores) / len(scores)
        centred /= high - low
        centred /= math.sqrt(centred @ centred / (len(scores) - 1))
        return np.asarray(centred)

    def _tabulate(self, name: str, function: Callable[[Floats], Floats], u: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                scores = np.asarray(function(u), dtype=float)
        except RankcoreError:
            raise
        except Exception as error:
            raise PluginError(
                f"{name} of the score {self.spec} failed on an array of u: "
                f"{type(error).__name__}: {error}"
            ) from error
        if scores.shape != u.shape:
            raise PluginError(
                f"{name} of the score {self.spec} must return one value for each u: "
                f"it returned shape {scores.shape} for {len(u)} values."
            )
        finite = np.isfinite(scores)
        if np.count_nonzero(finite) < len(u):
            raise PluginError(
                f"{name} of the score {self.spec} is not finite at u = {u[~finite][0]:.6g}."
            )
        return scores


def _grid() -> Floats:
    """Return points of (0, 1), symmetric about the middle and dense near the ends."""
    return np.sin(np.linspace(0, np.pi / 2, 4002)[1:-1]) ** 2


class _Shape(NamedTuple):
    is_linear: bool
    is_even: bool


def _shape_of(score: Score) -> _Shape:
    """Ask the values, never the name or the class: a subclass may change `phi` and nothing else."""
    try:
        return _remembered_shape(score)
    except TypeError:  # An option is a list, or the like.
        return _find_shape(score)


def _find_shape(score: Score) -> _Shape:
    u = _grid()
    values = score._tabulate("phi", score.phi, u.copy())
    slack = _SAME_SHAPE * np.ptp(values)
    line = values[0] + (values[-1] - values[0]) * (u - u[0]) / (u[-1] - u[0])
    is_linear = values[-1] > values[0] and np.abs(values - line).max() <= slack
    return _Shape(bool(is_linear), bool(0 < slack >= np.abs(values - values[::-1]).max()))


_remembered_shape = functools.lru_cache(maxsize=256)(_find_shape)
