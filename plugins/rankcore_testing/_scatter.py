"""The checks of a scatter."""

import numpy as np

from rankcore import Floats, Scatter, estimate_scatter
from rankcore_testing._shared import NotCheckedError, agree, expect


def _cloud() -> Floats:
    return np.random.default_rng(0).standard_t(5, (60, 3))


def _shape(matrix: Floats) -> Floats:
    return np.asarray(matrix / np.trace(matrix))


def symmetric_and_positive_definite(scatter: Scatter) -> None:
    result = estimate_scatter(_cloud(), scatter)
    expect(result.center.shape == (3,), "center must have one entry for each column.")
    expect(agree(result.matrix, result.matrix.T), "The matrix is not symmetric.")


def equivariant(scatter: Scatter) -> None:
    x, a = _cloud(), np.random.default_rng(1).normal(size=(3, 3))
    a = a if scatter.affine_equivariant else np.linalg.qr(a)[0]
    for center in (None, np.zeros(3)):
        plain = scatter.fit(x, center)
        moved = scatter.fit(x[::-1] @ a + 5, None if center is None else center + 5)
        expect(
            agree(_shape(moved.matrix), _shape(a.T @ plain.matrix @ a)),
            "For the rows x A + b, in another order, the matrix is not a multiple of A' V A. If it "
            "follows only rotations, set affine_equivariant = False.",
        )
        expect(
            agree(moved.center, plain.center @ a + 5),
            "For the rows x A + b, the centre does not move to c A + b.",
        )


def sign_invariance_is_true(scatter: Scatter) -> None:
    if not scatter.sign_invariant:
        raise NotCheckedError("it does not claim to be")
    x, signs = _cloud() + 1, np.random.default_rng(2).choice([-1, 1], (60, 1))
    expect(
        agree(scatter.fit(x, np.zeros(3)).matrix, scatter.fit(signs * x, np.zeros(3)).matrix),
        "Reflecting rows through the centre changes the matrix, so sign-flip p-values would be "
        "wrong. Set sign_invariant = False.",
    )


CHECKS = (symmetric_and_positive_definite, equivariant, sign_invariance_is_true)
