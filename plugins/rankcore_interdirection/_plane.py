"""Interdirections in the plane, from the sorted angles and with no n-by-n matrix.

Write each point as a sign times a direction in a half plane, and let ``m`` be the mid-rank of its
line's angle. With z points at the origin, two points on different lines have
``cos(pi p_ij) = ±cos(pi (|m_i - m_j| + z/2) / n)``, and two of the t points on one line have
``±cos(pi (t + z) / (2n))``. So the quadratic form is a few sums over the lines.
"""

import numpy as np

import rankcore as rc
from rankcore_interdirection._directions import unit_directions

# Where the half plane begins. An axis or a diagonal would cut through the ties of rounded data.
_CUT = 1.0


class PlaneForm:
    """The form ``sum_ij b_i b_j cos(pi p_ij)``, for each row b of a batch."""

    def __init__(self, points: rc.Floats, round_off: rc.Floats) -> None:
        n = len(points)
        directions, errors = unit_directions(points, round_off)
        rows = np.flatnonzero(directions.any(axis=1))
        zeros = n - len(rows)
        turns, angles = np.divmod(np.arctan2(*directions.T)[rows] - _CUT, np.pi)
        lines = rc.Ranking(angles, errors[rows])
        sizes = lines.tie_sizes
        self._order, self._signs = rows[lines.order], 1 - 2 * (turns[lines.order] % 2)
        self._starts = np.cumsum(sizes) - sizes
        phases = np.pi / n * (self._starts + sizes / 2)
        self._cos, self._sin = np.cos(phases), np.sin(phases)
        self._lag = np.pi * zeros / (2 * n)
        self._within = np.cos(np.pi * (np.arange(sizes.max() + 1) + zeros) / (2 * n))[sizes]

    def __call__(self, b: rc.Floats) -> rc.Floats:
        sums = b[:, self._order] * self._signs
        squares = sums * sums
        form = np.einsum("ij,ij->i", b, b)
        if len(self._starts) < len(self._order):
            sums, squares = (np.add.reduceat(v, self._starts, axis=1) for v in (sums, squares))
            form += (sums * sums - squares) @ self._within
            squares = sums * sums
        across = (sums @ self._cos) ** 2 + (sums @ self._sin) ** 2 - squares.sum(axis=1)
        form += np.cos(self._lag) * across
        if self._lag:
            c, s = sums * self._cos, sums * self._sin
            sines = (s * np.cumsum(c, axis=1) - c * np.cumsum(s, axis=1)).sum(axis=1)
            form -= 2 * np.sin(self._lag) * sines
        return np.asarray(form)
