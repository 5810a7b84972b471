"""Expected values of a function of the uniform order statistics.

One set of Gauss-Legendre panels serves every rank. It is laid out in ``t``, where ``u = sin(t)²``, in
which each order statistic has about the same spread. Panels are halved at the function's jumps and
kinks, and towards both ends.
"""

import math
from collections.abc import Callable

import numpy as np

import rankcore as rc

Function = Callable[[rc.Floats], rc.Floats]

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_REACH = 12.0  # In standard deviations of t. The extreme ranks have the widest laws.
_END_HALVINGS, _MOST_HALVINGS, _MOST_SPLIT = 16, 40, 200
_TOLERANCE = 1e-12
_RANKS_AT_ONCE = 256


def expected_values(function: Function, n: int) -> rc.Floats:
    """Return ``E function(U_(i))`` for i from 1 to n."""
    spread = 0.5 / math.sqrt(n + 1)

    def of_angles(t: rc.Floats) -> rc.Floats:
        u = np.minimum(np.sin(t.ravel()) ** 2, np.nextafter(1, 0))
        return np.asarray(function(u), dtype=float).reshape(t.shape)

    t, weights = (part.ravel() for part in _nodes(*_panels(of_angles, spread)))
    values, logs = of_angles(t), np.log([np.sin(t), np.cos(t)])
    ranks, found = np.arange(1.0, n + 1), np.empty(n)
    for start in range(0, n, _RANKS_AT_ONCE):
        part = ranks[start : start + _RANKS_AT_ONCE]
        ends = np.arcsin(np.sqrt(part[[0, -1]] / (n + 1))) + _REACH * spread * np.array([-1, 1])
        near = slice(*t.searchsorted(ends))
        exponents = np.column_stack((2 * part - 1, 2 * (n - part) + 1)) @ logs[:, near]
        densities = np.exp(exponents - exponents.max(axis=1, keepdims=True)) * weights[near]
        first = values[near][densities.argmax(axis=1)]  # Measured from it, a constant stays exact.
        found[start : start + len(part)] = first + np.einsum(
            "ij,ij->i", densities, values[near] - first[:, None]
        ) / densities.sum(axis=1)
    return found


def _nodes(lows: rc.Floats, highs: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    halves = (highs - lows)[:, None] / 2
    return lows[:, None] + halves * (1 + _POINTS), halves * _WEIGHTS


def _panels(function: Function, spread: float) -> tuple[rc.Floats, rc.Floats]:
    def integrals(lows: rc.Floats, highs: rc.Floats) -> rc.Floats:
        t, weights = _nodes(lows, highs)
        return np.asarray((function(t) * weights).sum(axis=1))

    inner = np.linspace(0, np.pi / 2, 2 * math.ceil(np.pi / 4 / spread) + 1)
    small = inner[1] * 0.5 ** np.arange(1, _END_HALVINGS + 1)
    edges = [inner, small, np.pi / 2 - small]
    lows, highs = inner[1:-2], inner[2:-1]
    tolerance = _TOLERANCE * np.abs(integrals(lows, highs)).mean()
    for _ in range(_MOST_HALVINGS):
        middles = (lows + highs) / 2
        errors = np.abs(
            integrals(lows, middles) + integrals(middles, highs) - integrals(lows, highs)
        )
        worst = np.argsort(-errors)[: min(np.count_nonzero(errors > tolerance), _MOST_SPLIT)]
        if not len(worst):
            break
        edges.append(middles[worst])
        lows, highs = (
            np.append(lows[worst], middles[worst]),
            np.append(middles[worst], highs[worst]),
        )
    cuts = np.unique(np.concatenate(edges))
    return cuts[:-1], cuts[1:]
