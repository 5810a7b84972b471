"""The spatial signed-rank estimate of location."""

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_spatial._ellipsoid import Ellipsoid
from rankcore_spatial._minimum import Dispersion, minimise

_WIDEST = 1e70
_ROUND_OFF = 1e-12


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class SpatialResult(rc.EstimateResult):
    """A multivariate location, with its confidence ellipsoid."""

    def confidence_ellipsoid(self, confidence_level: float = 0.95) -> Ellipsoid:
        """Return the joint confidence region of all the coordinates.

        It is ``(p - estimate)' covariance⁻¹ (p - estimate) <= c``. As for a mean, ``c`` is the
        quantile of ``k (df + k - 1) / df`` times F on k and `df` degrees of freedom.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Ellipsoid
        """
        self.confidence_interval(confidence_level)  # Checks the level.
        k = len(self.names)
        df = self.n - k if self.df is None else self.df
        c = k * (df + k - 1) / df * scipy.special.fdtri(k, df, confidence_level)
        return Ellipsoid(np.atleast_1d(self.estimate), c * self.covariance, confidence_level)


@attrs.frozen
class SpatialEstimate(rc.Estimator):
    """The location that minimises the sum of the distances, each weighted by its rank's score.

    It minimises ``sum a(R_i) |z_i - m|`` over the standardised rows ``z_i``; sign scores give the
    spatial median. Its covariance is ``A S / (n B²)``, for the scatter ``S`` and the integral ``A``
    of ``J²`` divided by k. The slope ``B`` of the test's vector is a central difference, averaged
    over k axes. For a score that is not monotone the sum is not convex, and the estimate is the
    local minimum that is reached by descending from the spatial median.

    Parameters
    ----------
    scatter : Scatter or str
        It is fitted about its own centre. The estimate is only as robust as the scatter.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, (1.2) and
    Theorem 2.3.
    """

    name = "spatial"
    designs = ("one-sample", "paired")
    scatter: rc.Scatter = rc.Scatter.option("tyler")

    def estimate(self, design: rc.OneSample | rc.Paired, score: rc.Score) -> SpatialResult:
        n, k = design.n, design.dim
        x = design.values.reshape(n, k)
        rc.require_full_rank(x, design.names)
        require_moderate_units(x, design.names)
        scores = score.signed_rank_scores(n, k)
        if scores.min() < -1e-9 * scores.max() or not scores.any():
            raise rc.OptionError(f"The score {score.spec} must give distances positive weights.")
        scatter, origin = self.scatter.fit(x, None), np.median(x, axis=0)
        whitening = scatter.inverse_root()
        z = (x - origin) @ whitening
        dispersion, start = Dispersion(z, scores), np.zeros(k)
        is_convex = score.is_monotone(k)
        if not is_convex:
            start = minimise(Dispersion(z, np.ones(n)), start)
        location = minimise(dispersion, start, is_convex=is_convex)
        at_row = np.flatnonzero((z == location).all(axis=1))
        estimate = x[at_row[0]] if at_row.size else origin + np.linalg.solve(whitening.T, location)

        round_off = np.linalg.norm(design.round_off.reshape(n, k) @ np.abs(whitening), axis=1)
        slope, is_spherical = _slope(dispersion, location, round_off)
        if not slope > 0:
            raise rc.ConvergenceError(
                f"With the score {score.spec}, the dispersion has no clear minimum near the middle "
                "of these data. Use a monotone score, such as wilcoxon."
            )
        note = (
            f"The scatter {self.scatter.name!r} does not make these data spherical, so the standard "
            "errors and the ellipsoid are unreliable. Try the scatter 'tyler' or 's-estimator'."
        )
        return SpatialResult(
            estimate=estimate if k > 1 else estimate[0],
            covariance=score.J_squared_integral(k) / (k * n * slope**2) * scatter.matrix,
            names=design.names,
            n=n,
            df=n - k,
            details={"minimum": "global" if is_convex else "local"},
            warnings=() if is_spherical else (note,),
        )


def require_moderate_units(x: rc.Floats, names: tuple[str, ...]) -> None:
    """Refuse a column whose typical spread is beyond 1e70 or below 1e-70."""
    for name, column in zip(names, x.T, strict=True):
        deviations = np.abs(column - np.median(column))
        spread = np.median(deviations[deviations > 0]) if deviations.any() else 1.0
        if not 1 / _WIDEST < spread < _WIDEST:
            raise rc.DataError(
                f"The spread of {name!r} is about {spread:.0e}, and a float cannot hold the powers of it "
                "that the estimate needs. Express the data in other units."
            )


def _slope(dispersion: Dispersion, location: rc.Floats, round_off: rc.Floats) -> tuple[float, bool]:
    """Estimate B, and say whether the directions from the estimate are plausibly uniform."""
    directions, distances = dispersion.polar(location)
    k, n = directions.shape
    # A distance has the round-off of its row, and that of the rows which fix the location and the reach.
    ties = round_off + 4 * np.median(round_off)
    typical = np.median(distances[distances > np.minimum(ties, distances.max() / 2)])
    ties += _ROUND_OFF * typical
    # Axes that turn with the data keep the covariance equivariant.
    _, axes = np.linalg.eigh((directions * (distances / (distances + typical))) @ directions.T)
    # About four standard errors. Over less, the kinks near the minimum make the slope too steep.
    reach = 5 * typical / np.sqrt(k * n)
    rises = [
        axis
        @ (
            dispersion.gradient(location + reach * axis, ties)
            - dispersion.gradient(location - reach * axis, ties)
        )
        for axis in axes.T
    ]
    moments = np.linalg.eigvalsh(directions @ directions.T)
    unevenness = k * np.var(moments / moments.mean())
    pvalue = scipy.special.chdtrc(
        max(1, (k + 2) * (k - 1) // 2), n * (k + 2) / (2 * k) * unevenness
    )
    return float(np.mean(rises) / (2 * reach * n)), bool(unevenness < 0.05 * k or pvalue > 0.001)
