"""Hotelling's test."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Hotelling(rc.Statistic):
    """Hotelling's T², the classical yardstick. It uses no ranks.

    ``T² = n m' S⁻¹ m``, for the mean ``m`` of ``x - mu`` and the sample covariance ``S``. For normal
    data, ``T² (n - k) / (k (n - 1))`` has the F distribution on k and n - k degrees of freedom.
    ``auto`` always gives that p-value; sign flips are there on request.

    References
    ----------
    Hotelling, H. (1931). Annals of Mathematical Statistics 2, 360-378.
    """

    name = "hotelling"
    designs = ("one-sample", "paired")
    reference = "Hotelling, 1931"
    uses_scores = False

    def evaluate(
        self, design: rc.OneSample | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        n, k = design.n, design.dim
        x = design.centered.reshape(n, k)
        rc.require_full_rank(x, design.names)
        x = x[np.lexsort(x.T)] / np.abs(x).max(axis=0)
        basis, _ = np.linalg.qr(x)

        def rearranged(flips: rc.Floats) -> rc.Floats:
            # T² compares the part of the signs that the columns explain with the rest.
            explained = flips @ basis
            rest = flips - explained @ basis.T
            with np.errstate(divide="ignore"):
                return np.asarray((n - 1) * (explained**2).sum(axis=1) / (rest**2).sum(axis=1))

        value = rearranged(np.ones((1, n)))[0]
        limit = rc.null.FisherF(k, n - k, scale=k * (n - 1) / (n - k))
        return rc.null.Evaluation(
            value=value,
            form="omnibus",
            symbol="T²",
            limit=limit,
            rearranged=rearranged,
            prefers_limit=True,
            work=n * (8 + k / 2),
            details={"F": value / limit.scale},
        )
