"""Hotelling's test of several groups."""

import attrs
import numpy as np

import rankcore as rc

_NO_RANK = 1e-12


@attrs.frozen
class HotellingGroups(rc.Statistic):
    """Hotelling's T² for groups, the classical yardstick. It uses no ranks.

    ``T² = v trace(E⁻¹ H)``, for the sums of squares and products ``H`` between the groups and ``E`` within
    them, after any blocks, and the degrees of freedom v of ``E``. For normal data, and two groups or one
    column, a multiple of it has the F distribution; otherwise McKeon's F approximates its law. ``auto``
    always gives that p-value; permutations are there on request.

    References
    ----------
    Hotelling, H. (1931). Annals of Mathematical Statistics 2, 360-378.

    McKeon, J. J. (1974). Biometrika 61, 381-383.
    """

    name = "hotelling"
    designs = ("groups",)
    reference = "Hotelling, 1931"
    handles = ("columns", "blocks")
    uses_scores = False

    def evaluate(self, design: rc.Groups, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        counts, k = design.cell_counts(), design.dim
        q = counts.shape[1] - 1
        df = design.n - len(counts) - q
        if df < k + 2 * (min(k, q) > 1):
            raise rc.DataError(
                f"{design.n} rows in these groups cannot carry {k} column(s) together. To test the "
                "columns one by one, use 'each-column'."
            )
        x = _within_blocks(design)
        rc.require_full_rank(x, design.column_names())
        information = np.diag(design.sizes) - (counts.T / counts.sum(axis=1)) @ counts
        root = np.linalg.inv(np.linalg.cholesky(information[1:, 1:]))

        def trace(sums: rc.Floats) -> rc.Floats:
            # With orthonormal columns E + H is the identity, so the roots of H say all.
            shares = np.linalg.svd(root @ sums[:, 1:], compute_uv=False) ** 2
            with np.errstate(divide="ignore"):
                return np.asarray(
                    df * (shares / np.where(shares < 1 - _NO_RANK, 1 - shares, 0)).sum(axis=1)
                )

        sums = design.sums_of(np.linalg.qr(x / np.abs(x).max(axis=0))[0], np.lexsort(x.T))
        value, limit = trace(sums.value[None])[0], _law(k, q, df)
        if np.isinf(value):
            raise rc.DataError(
                "Within the groups the columns are constant or collinear, so T² is infinite."
            )
        details = {"F": value / limit.scale, **design.block_details()}
        return sums.evaluate(
            trace,
            cost=200.0,
            form="omnibus",
            symbol="T²",
            limit=limit,
            prefers_limit=True,
            details=details,
        )


def _within_blocks(design: rc.Groups) -> rc.Floats:
    x = np.asarray(design.values, dtype=float).reshape(design.n, -1)
    blocks = np.zeros(design.n, dtype=np.intp) if design.blocks is None else design.blocks
    x = x - x[0]
    means = (
        np.column_stack([np.bincount(blocks, column) for column in x.T])
        / np.bincount(blocks)[:, None]
    )
    return np.asarray(x - means[blocks])


def _law(k: int, q: int, df: int) -> rc.null.FisherF:
    """Match the mean and, where it is finite, the variance."""
    spare = df - k - 1
    if min(k, q) == 1:
        return rc.null.FisherF(k * q, spare + 2, df * k * q / (spare + 2))
    denominator = 4.0
    if spare > 2:
        ratio = (spare + q) * (spare + k) / ((spare + 1) * (spare - 2))
        denominator += (k * q + 2) / (ratio - 1)
    return rc.null.FisherF(
        k * q, denominator, df * k * q * (denominator - 2) / (denominator * spare)
    )
