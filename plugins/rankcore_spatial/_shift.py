"""The spatial estimate of the shift between two groups."""

import attrs
import numpy as np

import rankcore as rc
from rankcore_designs import SpatialScores
from rankcore_spatial._estimate import SpatialResult, require_moderate_units
from rankcore_spatial._groups import require_distances

_MOST_STEPS, _FORCED = (
    200,
    10,
)  # The last steps are halved in any case, as ties can make them circle.
_CLOSE = 1e-4  # Of a standard error.
_NEAR = 0.1  # Of the median length. Nearer rows do not shorten a step any more.
_REACH = 2.0  # In standard errors. Over less, the kinks near the solution make the slope too steep.


@attrs.frozen
class SpatialShift(rc.Estimator):
    """The shift of the first group from the second at which the ``spatial`` test sees no difference.

    With the shift taken out, the first group's sum ``S`` of the centred ``a_i U_i`` is zero. The
    covariance is that of ``S`` under permutation over the square of its slope, which is a central
    difference averaged over k axes.

    Parameters
    ----------
    scatter : Scatter, str or matrix
        It is fitted to all rows, with the shift taken out.

    References
    ----------
    Hodges, J. L. and Lehmann, E. L. (1963). Annals of Mathematical Statistics 34, 598-611.

    Oja, H. (2010). Multivariate Nonparametric Methods with R. Springer, Chapter 11.
    """

    name = "spatial"
    designs = ("groups",)
    handles = ("columns", "blocks")
    scatter: rc.Scatter = rc.Scatter.option("tyler")

    def suits(self, design: rc.Groups) -> bool:
        return len(design.labels) == 2 and design.dim > 1

    def estimate(self, design: rc.Groups, score: rc.Score) -> SpatialResult:
        counts, k = design.cell_counts(), design.dim
        if not self.suits(design):
            advice = " For one column, use 'hodges-lehmann'." if len(design.labels) == 2 else ""
            raise rc.OptionError(
                "The 'spatial' estimate takes two groups in several columns; found "
                f"{len(design.labels)} groups in {k}.{advice}"
            )
        require_distances(design)
        require_moderate_units(design.values, design.column_names())
        if (df := design.n - len(counts) - k) < 2:
            raise rc.DataError(f"{design.n} rows are too few for a shift in {k} columns.")
        blocks = np.zeros(design.n, dtype=np.intp) if design.blocks is None else design.blocks
        contrast = (design.codes == 0) - (counts[:, 0] / counts.sum(axis=1))[blocks]
        shift, ranked = self._solve(design, score, contrast)
        covariance = design.sums_of(ranked.scores, ranked.order).covariance[:k, :k]
        slope = _slope(ranked, contrast, covariance)
        if not slope > 0:
            raise rc.ConvergenceError(
                f"With the score {score.spec}, these data show no clear shift. Use a monotone score."
            )
        back = np.linalg.inv(ranked.whitening)
        restored = (design.n - len(counts)) / df  # The fit has made the scores a little small.
        return SpatialResult(
            estimate=shift,
            covariance=restored * back.T @ covariance @ back / slope**2,
            names=design.column_names(),
            df=df,
            details={
                "shift_of": f"{design.labels[0]} - {design.labels[1]}",
                **design.block_details(),
            },
        )

    def _solve(
        self, design: rc.Groups, score: rc.Score, contrast: rc.Floats
    ) -> tuple[rc.Floats, SpatialScores]:
        """Take reweighted steps from the difference of the means, and halve them once they turn back."""
        y, is_first = design.checked_response().as_decimals(), design.codes[:, None] == 0
        shift = contrast @ (y - y[0]) / (contrast @ contrast)
        damping, last = 1.0, np.zeros(design.dim)
        for step in range(_MOST_STEPS):
            shifted = y - is_first * shift
            ranked = SpatialScores(
                shifted, design.column_names(), score, self.scatter, design.blocks
            )
            lengths, weights = (
                np.linalg.norm(a, axis=1) for a in (ranked.standardised, ranked.scores)
            )
            firmness = contrast**2 @ (
                weights / np.maximum(lengths, _NEAR * ranked.typical_length())
            )
            pull = contrast @ ranked.scores
            damping /= (
                2 if pull @ (last @ ranked.whitening) < 0 or step > _MOST_STEPS - _FORCED else 1
            )
            if damping * np.linalg.norm(pull) <= _CLOSE * np.linalg.norm(contrast * weights):
                return shift, ranked
            last = np.linalg.solve(ranked.whitening.T, damping * pull / firmness)
            shift = shift + last
        raise rc.ConvergenceError(
            "The spatial shift did not converge. Try another score, or another scatter."
        )


def _slope(ranked: SpatialScores, contrast: rc.Floats, covariance: rc.Floats) -> float:
    """Return how fast the sum falls as the standardised shift grows."""
    z = ranked.standardised
    reach = _REACH * ranked.typical_length() / np.sqrt(z.shape[1] * contrast @ contrast)
    falls = []
    for axis in np.linalg.eigh(covariance)[
        1
    ].T:  # Axes that turn with the data keep it equivariant.
        move = reach * np.outer(contrast, axis)
        falls.append(contrast @ (ranked.of(z + move) - ranked.of(z - move)) @ axis)
    return float(np.mean(falls) / (2 * reach))
