"""The seven tests of Hallin and Paindaveine's Table 5, written without rankcore.

A point of the plane is a complex number, and a batch has one sample in each row. The samples must
have no ties.
"""

import numpy as np
from scipy import integrate, stats


def _student(df):
    def score(u):
        square = 2 * stats.f.ppf(u, 2, df)
        return np.sqrt(square) / (df + square)

    return score


# In the order of the table, after Hotelling's test: vdW, t15, t6, t3, S and W.
SCORES = [stats.chi(2).ppf, _student(15), _student(6), _student(3), np.ones_like, np.asarray]
_VARIANCES = [integrate.quad(lambda u, j=j: j(u) ** 2, 0, 1)[0] / 2 for j in SCORES]


def pvalues(z):
    """Return the asymptotic p-values, with a row for each sample and a column for each test."""
    n = z.shape[1]
    standardised = z
    for _ in range(30):  # Under Tyler's shape, the doubled angles have no mean direction.
        conjugate = standardised.conj()
        standardised = standardised - (standardised / conjugate).mean(1, keepdims=True) * conjugate
    ranks = np.abs(standardised).argsort().argsort()
    # Counting the lines between two points is spacing the n lines evenly over a half turn.
    angles = np.angle(z)
    directions = np.sign(angles) * np.exp(1j * np.pi / n * (angles % np.pi).argsort().argsort())
    grid = np.arange(1, n + 1) / (n + 1)
    forms = [
        np.abs((score(grid)[ranks] * directions).sum(1)) ** 2 / (n * variance)
        for score, variance in zip(SCORES, _VARIANCES, strict=True)
    ]
    return np.column_stack([_hotelling(z), *stats.chi2.sf(forms, 2)])


def _hotelling(z):
    x, n = np.stack([z.real, z.imag], axis=1), z.shape[1]
    mean = x.mean(2, keepdims=True)
    form = mean.mT @ np.linalg.solve((x - mean) @ (x - mean).mT, mean)
    return stats.f.sf(n * (n - 2) / 2 * form.ravel(), 2, n - 2)
