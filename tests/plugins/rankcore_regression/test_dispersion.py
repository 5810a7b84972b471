import numpy as np

from rankcore_regression._dispersion import Dispersion


def test_the_scores_follow_the_residuals_after_small_and_large_steps():
    rng, n = np.random.default_rng(0), 3000
    z, scores = np.linalg.qr(rng.normal(size=(n, 2)))[0], np.linspace(-1, 1, n)
    dispersion = Dispersion(rng.normal(size=n), z, scores)
    for at in (0, 1e-3, 2e-3, 50, 50.001, 0):
        point = dispersion(np.full(2, at))
        assert (point.weights[np.argsort(point.residuals)] == scores).all()
