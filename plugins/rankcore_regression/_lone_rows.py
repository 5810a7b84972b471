"""Huge responses in rows that have a coefficient to themselves, as in a level with one row.

The fit passes through such a row whatever its value, and would lose the digits of all other rows in
doing so. So the value is pulled in for the fit, and its excess is added to the coefficients after.
"""

from typing import NamedTuple, Self

import numpy as np

import rankcore as rc
from rankcore.data import place
from rankcore_regression._dispersion import rough_median, spread_of

_FAR, _TOO_FAR = 1e5, 1e10  # In spreads of the response.
_ZERO = 1e-9  # Of a leverage, or a coefficient of a row's indicator.


class LoneRows(NamedTuple):
    """The rows, and how far each response is from the median."""

    rows: rc.Integers
    excess: rc.Floats

    @classmethod
    def of(cls, y: rc.Floats, z: rc.Floats, spreads: float = _FAR) -> Self:
        """Find them, for orthonormal predictors."""
        excess = y - rough_median(y)
        far = np.flatnonzero(np.abs(excess) > spreads * spread_of(y))
        rows = far[1 / len(y) + np.einsum("ij,ij->i", z[far], z[far]) > 1 - _ZERO]
        return cls(rows, excess[rows])

    def pulled_in(self, y: rc.Floats) -> rc.Floats:
        """Return the response with these rows at its median."""
        if not len(self.rows):
            return y
        pulled = y.copy()
        pulled[self.rows] = rough_median(y)
        return pulled

    def coefficients(self, design: rc.Linear) -> rc.Floats:
        """Return what the excess adds to the intercept and to each slope."""
        if not len(self.rows):
            return np.zeros(len(design.names) + 1)
        slopes = design.basis.z[self.rows] @ design.basis.inverse_root.T
        slopes[np.abs(slopes) * np.ptp(design.x, axis=0) < _ZERO] = 0
        intercepts = 1 / design.n - slopes @ design.basis.means
        intercepts[np.abs(intercepts) < _ZERO] = 0
        return np.asarray(self.excess @ np.column_stack((intercepts, slopes)))


NO_LONE_ROWS = LoneRows(np.zeros(0, dtype=np.intp), np.zeros(0))


def refuse_lone_rows(design: rc.Linear) -> None:
    """Raise where an estimator that does not pull them in would lose its digits."""
    rows = LoneRows.of(design.values, design.basis.z, _TOO_FAR).rows
    if len(rows):
        raise rc.DataError(
            f"The value {design.values[rows[0]]:g} in {place(rows[0])} has a coefficient to itself, and "
            "is so large that the others would lose their digits. Leave it out, or use 'jaeckel'."
        )
