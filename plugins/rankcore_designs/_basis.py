"""An orthonormal basis of centred predictors, which also finds the aliased ones."""

from typing import NamedTuple, Self

import numpy as np

from rankcore import Floats, Integers

_ALIASED = 1e-7
_WELL_CONDITIONED = 1e6


class Basis(NamedTuple):
    """``z = (x[:, kept] - means) @ inverse_root`` has orthonormal columns that sum to zero."""

    z: Floats
    inverse_root: Floats
    means: Floats
    kept: Integers


class Aliases(NamedTuple):
    """The columns that were set aside, as the functions ``means + z @ slopes`` of a basis."""

    means: Floats
    slopes: Floats
    slack: Floats

    @classmethod
    def of(cls, x: Floats, basis: Basis) -> Self:
        """Find them in the predictors that gave the basis."""
        columns = np.delete(x, basis.kept, axis=1)
        means = columns.mean(axis=0)
        centred = columns - means
        slopes = basis.z.T @ centred
        misfit = np.abs(centred - basis.z @ slopes).max(axis=0)
        return cls(means, slopes, 10 * misfit + 10 * _ALIASED * np.abs(centred).max(axis=0))

    def broken(self, x: Floats, basis: Basis) -> Integers:
        """Return the rows of new predictors that do not keep these relations."""
        expected = (x[:, basis.kept] - basis.means) @ basis.inverse_root @ self.slopes
        misfit = np.abs(np.delete(x, basis.kept, axis=1) - self.means - expected)
        slack = self.slack + _ALIASED * np.abs(expected) + 8 * np.spacing(np.abs(self.means))
        return np.flatnonzero((misfit > slack).any(axis=1))


def orthonormal_basis(x: Floats) -> Basis:
    """Set aside each column that is a linear function of those before it, as R's ``lm`` does.

    The columns are centred and scaled first, so that their units and origins do not matter.
    """
    n, p = x.shape
    if p == 0:
        return Basis(x, np.zeros((0, 0)), np.zeros(0), np.zeros(0, dtype=np.intp))
    z = np.array(x, order="F")
    means, scales = np.zeros(p), np.ones(p)
    for j, column in enumerate(z.T):
        low, high = column.min(), column.max()
        if high - low <= 4 * np.spacing(max(-low, high)):
            column[:] = 0
            continue
        scales[j] = high - low
        column -= low
        column /= scales[j]
        mean = column.mean()
        column -= mean
        means[j] = low + mean * scales[j]
    gram = z.T @ z
    norms = np.sqrt(np.diag(gram))
    if norms.all() and np.linalg.cond(gram / norms / norms[:, None]) < _WELL_CONDITIONED:
        kept, root = np.arange(p), np.linalg.cholesky(gram).T
    else:
        kept, root = _independent(np.asarray(np.linalg.qr(z, mode="r")))
        z = z[:, kept]
    inverse = np.linalg.inv(root)
    for start in range(0, n, 2**14):  # In place, to spare a second copy of large data.
        z[start : start + 2**14] = z[start : start + 2**14] @ inverse
    return Basis(z, inverse / scales[kept, None], means[kept], kept)


def _independent(columns: Floats) -> tuple[Integers, Floats]:
    kept, basis = [], np.zeros((len(columns), 0))
    for j, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        if np.linalg.norm(rest) > _ALIASED * np.linalg.norm(column):
            kept.append(j)
            basis = np.column_stack((basis, rest / np.linalg.norm(rest)))
    return np.array(kept, dtype=np.intp), np.triu(basis.T @ columns[:, kept])
