"""Directions from the origin in well-conditioned axes, with a bound on their round-off."""

import numpy as np

import rankcore as rc

_LEAST_ERROR = 1e-13
_SAFETY = 8


def unit_directions(points: rc.Floats, round_off: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    """Return unit vectors (0 for a point at the origin), and the angle within which each is known.

    The axes change by a linear map, which leaves each point on its side of every hyperplane. They
    are chosen to spread the directions, so that one tolerance serves data in any units.
    """
    columns = np.ascontiguousarray(points.T)
    sizes = np.abs(columns)
    scales = np.array([[np.median(row[row > 0])] for row in sizes])
    errors = (round_off.T + np.finfo(float).eps * sizes) / scales
    largest = np.maximum((sizes / scales).max(axis=0), np.finfo(float).tiny)
    columns = columns / scales / largest
    values, vectors = np.linalg.eigh(columns @ columns.T)
    whitening = vectors.T / np.sqrt(np.maximum(values, 1e-16 * values[-1]))[:, None]
    columns = whitening @ columns
    lengths = np.sqrt(np.einsum("ij,ij->j", columns, columns))
    lengths[lengths == 0] = np.inf
    angles = np.linalg.norm(whitening, axis=0) @ errors / lengths / largest
    return (columns / lengths).T, _LEAST_ERROR + _SAFETY * angles
