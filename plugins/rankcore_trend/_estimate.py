"""The locations of ordered groups."""

from collections.abc import Sequence
from typing import cast

import attrs
import numpy as np

import rankcore as rc
from rankcore_trend._fit import isotonic_fit, pooled_groups

_FEWEST_FOR_INTERVALS = 3


@attrs.frozen
class IsotonicEstimate(rc.Estimator):
    """A location for each group, under the order.

    It is the isotonic regression, weighted by size, of the groups' Hodges-Lehmann estimates. The
    groups are taken to differ only in location, so their residuals are pooled, and the standard
    error ``s`` of the location of those N gives ``tau² = N² s² / (N - c)``.

    Each interval is the fitted value plus or minus a t quantile, on N - c degrees of freedom, times
    ``tau / sqrt(n_g)``. That is the width of the unrestricted interval; for normal estimates in the
    right order, moving it to the isotonic fit can only raise its coverage. The covariance is likewise
    that of the unrestricted estimates.

    Parameters
    ----------
    direction : {"increasing", "decreasing"}

    References
    ----------
    Hwang, J. T. G. and Peddada, S. D. (1994). Annals of Statistics 22, 67-93.
    """

    name = "isotonic"
    designs = ("ordered",)
    direction: str = attrs.field(
        default="increasing", validator=rc.one_of("increasing", "decreasing")
    )

    def estimate(self, design: rc.Ordered, score: rc.Score) -> rc.EstimateResult:
        score.require_odd_part("an estimate of locations")
        if not score.is_monotone():
            raise rc.OptionError(f"The isotonic estimate needs a monotone score, not {score.spec}.")
        sizes, df = design.sizes, design.n - len(design.sizes)
        samples = design.samples()
        locations = np.array([_locate(sample, score)[0] for sample in samples])
        sign = 1 if self.direction == "increasing" else -1
        fit = sign * isotonic_fit(sign * locations[None], sizes)[0]
        tau = _pooled_scale(samples, locations, score)
        notes = []
        if np.isnan(tau):
            notes.append("The groups show no spread, so there are no standard errors or intervals.")
        elif not 1e-150 < tau < 1e150:
            notes.append("The variance is out of a float's range. Rescale the data to get it.")
        elif _is_coarse(design.values, 2 * tau / np.sqrt(sizes.max())):
            notes.append("The response is so coarse that the intervals are unreliable.")
        elif sizes.min() < _FEWEST_FOR_INTERVALS:
            notes.append("The interval of a group of one or two observations is rough.")
        return rc.EstimateResult(
            estimate=fit,
            covariance=np.diag(tau * tau / sizes),
            names=tuple(map(str, design.labels)),
            df=df or None,
            details={
                "unrestricted": locations,
                "pooled": pooled_groups(fit, design.labels, 0.0),
                "tau": tau,
            },
            warnings=tuple(notes),
        )


def _pooled_scale(samples: Sequence[rc.Floats], locations: rc.Floats, score: rc.Score) -> float:
    """Return tau, or NaN. A group of one has no residual to give."""
    parts = [sample - at for sample, at in zip(samples, locations, strict=True) if len(sample) > 1]
    if not parts:
        return np.nan
    residuals = np.concatenate(parts)
    n = len(residuals)
    return float(n * _locate(residuals, score)[1] / np.sqrt(n - len(parts))) or np.nan


def _is_coarse(values: rc.Floats, reach: float) -> bool:
    """Say whether most values are tied, on a scale whose steps are longer than some reach."""
    gaps = np.diff(np.unique(values))
    return bool(len(gaps) < len(values) / 2 and np.median(gaps) > reach)


def _locate(sample: rc.Floats, score: rc.Score) -> tuple[float, float]:
    if sample.min() == sample.max():
        return sample[0], 0.0
    estimator = cast(
        rc.Estimator,
        rc.registry.resolve("estimator", "hodges-lehmann(method=asymptotic)", design="one-sample"),
    )
    result = estimator.estimate(rc.OneSample(sample), score)
    return result.estimate, result.stderr
