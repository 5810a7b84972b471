"""The nearest point of a polyhedron, by the dual method of Goldfarb and Idnani.

It starts at the target and takes in one broken constraint at a time, letting go of those whose
multipliers would turn negative. The distance grows at every step, so it ends. See Goldfarb, D. and
Idnani, A. (1983), Mathematical Programming 27, 1-33.
"""

from collections.abc import Callable

import numpy as np
import scipy

import rankcore as rc

_DEPENDENT = 1e-9  # A normal with this share of its length outside the others' span is within it.
_MOST_STEPS = 100  # For each dimension; one or two are usual.


def project(
    target: rc.Floats, most_broken: Callable[[rc.Floats], tuple[rc.Floats, float] | None]
) -> rc.Floats:
    """Project on a set that holds the origin.

    `most_broken` takes a point, and returns a normal ``c`` and a bound ``h`` of a constraint
    ``c'x <= h`` that it breaks; or None.
    """
    point, d = target.copy(), len(target)
    basis, triangle = np.eye(d), np.zeros((d, 0))  # The QR factors of the active normals.
    multipliers = np.zeros(0)
    seen: set[float] = set()
    while (broken := most_broken(point)) is not None:
        distance = float(np.linalg.norm(point - target))
        if distance in seen or len(seen) > _MOST_STEPS * d:
            return np.zeros(d)  # Round-off has made it cycle; the origin is in the set.
        seen.add(distance)
        normal, bound, own = *broken, 0.0
        while True:
            k, parts = len(multipliers), normal @ basis
            across, room = basis[:, k:] @ parts[k:], parts[k:] @ parts[k:]
            rates = scipy.linalg.solve_triangular(triangle[:k], parts[:k]) if k else multipliers
            is_new = room > _DEPENDENT**2 * (normal @ normal)
            to_bound = (normal @ point - bound) / room if is_new else np.inf
            to_zero = np.divide(
                multipliers, rates, out=np.full(k, np.inf), where=rates > _DEPENDENT
            )
            length = float(min(to_bound, to_zero.min(initial=np.inf)))
            if length == np.inf or to_bound <= 0:  # It is broken only by round-off.
                return point
            point, multipliers, own = (
                point - length * across * is_new,
                multipliers - length * rates,
                own + length,
            )
            if length == to_bound:
                basis, triangle = scipy.linalg.qr_insert(basis, triangle, normal, k, "col")
                multipliers = np.append(multipliers, own)
                break
            released = int(to_zero.argmin())
            basis, triangle = scipy.linalg.qr_delete(basis, triangle, released, which="col")
            multipliers = np.delete(multipliers, released)
    return point
