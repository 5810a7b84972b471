"""The joint limit law of the comparisons of pairs: that of the same contrasts of normal means."""

import math

import attrs
import numpy as np
import scipy

import rankcore as rc

_STEP = 0.125  # Of the trapezoidal rule, whose error for so smooth an integrand is below round-off.
_NODES = np.arange(-9, 9 + _STEP, _STEP)  # About the integrand's peak.
_NO_RANK = 1e-12


def loadings(counts: rc.Integers, pairs: rc.Integers) -> rc.Floats:
    """Return a root of the covariance of the differences between means that are adjusted for blocks."""
    information = np.diag(counts.sum(axis=0)) - (counts.T / counts.sum(axis=1)) @ counts
    values, vectors = np.linalg.eigh(information)
    kept = values > _NO_RANK * values[-1]
    root = vectors[:, kept] / np.sqrt(values[kept])
    return np.asarray(root[pairs[:, 0]] - root[pairs[:, 1]])


@attrs.frozen
class LargestOfAllPairs(rc.null.LimitLaw):
    """The range of k standard normal variables, over the root of 2."""

    k: int

    def sf(self, t: float) -> float:
        if t <= 0:
            return 1.0
        width = t * math.sqrt(2)
        top = width / 2 + _NODES
        below, far_below = scipy.special.ndtr(top), scipy.special.ndtr(top - width)
        share_far = np.minimum(far_below / below, 1.0)  # Round-off can take it past 1.
        with np.errstate(divide="ignore"):
            some_far = -np.expm1((self.k - 1) * np.log1p(-share_far))
        density = self.k * np.exp(-top * top / 2) / math.sqrt(2 * math.pi) * below ** (self.k - 1)
        return min(_STEP * float(density @ some_far), 1.0)
