"""Generalised inverses of covariance matrices, whatever the units of their variables."""

import numpy as np

from rankcore import Floats

ROUND_OFF = 1e-10  # A variance that is this share of another is taken for zero.


def whitening(covariance: Floats) -> Floats:
    """Return ``W`` with ``W' V W = I``, with as many columns as ``V`` has rank."""
    deviations = np.sqrt(np.maximum(np.diag(covariance), 0))
    scales = np.divide(1, deviations, out=np.zeros(len(deviations)), where=deviations > 0)
    values, vectors = np.linalg.eigh(covariance * scales * scales[:, None])
    kept = values > ROUND_OFF * max(values[-1], 1)
    return np.asarray(scales[:, None] * vectors[:, kept] / np.sqrt(values[kept]))
