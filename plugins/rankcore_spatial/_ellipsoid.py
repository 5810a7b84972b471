"""Confidence ellipsoids."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen(eq=False)
class Ellipsoid:
    """The points ``p`` with ``(p - center)' matrix⁻¹ (p - center) <= 1``. It supports ``in``.

    Attributes
    ----------
    center : ndarray, shape (k,)
    matrix : ndarray, shape (k, k)
    confidence_level : float
    """

    center: rc.Floats
    matrix: rc.Floats
    confidence_level: float

    def contains(self, point: Any) -> bool:
        """Say whether the ellipsoid holds a point, given as one number for each column."""
        values = rc.check_columns({"point": np.atleast_1d(point)}).numbers["point"].values
        if values.shape != self.center.shape:
            raise rc.DataError(
                f"The point must have {len(self.center)} numbers, not {len(values)}."
            )
        root = rc.ScatterResult(center=self.center, matrix=self.matrix).inverse_root()
        return bool(np.linalg.norm((values - self.center) @ root) <= 1)

    __contains__ = contains
