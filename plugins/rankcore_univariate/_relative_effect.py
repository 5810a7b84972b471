"""The relative effect: how often one sample's value is the larger."""

from typing import Any

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_univariate._placements import Placements, t_quantile

_NO_VARIANCE = 1e-24
_MOST_GROUPS = 1000


@attrs.frozen
class RelativeEffect(rc.Estimator):
    """``p = P(first > second) + P(equal) / 2``, which needs only an order.

    For more than two groups it is each group's mean of that against all groups,
    itself included and unweighted. The standard error is that of `BrunnerMunzel`, and the interval is a t
    interval on the logit scale. Where the samples do not overlap that error is 0, so the interval
    uses the largest variance that an effect can have, ``p (1 - p) / min(n)``.

    References
    ----------
    Brunner, E., Bathke, A. C. and Konietschke, F. (2018). Rank and Pseudo-Rank Procedures for
    Independent Observations in Factorial Designs. Springer.

    Birnbaum, Z. W. and Klose, O. M. (1957). Annals of Mathematical Statistics 28, 933-945.
    """

    name = "relative-effect"
    designs = ("groups", "ordered", "paired")
    handles = ("ratings", "infinity")
    uses_scores = False
    is_in_units = False

    def suits(self, design: Any) -> bool:
        return bool(design.dim == 1)

    def estimate(self, design: Any, score: rc.Score) -> rc.EstimateResult:
        if isinstance(design, rc.Paired) or len(design.sizes) == 2:
            placements = Placements(design, self.name)
            effects, variances, dfs = placements.observed()
            is_paired = isinstance(design, rc.Paired)
            names = design.names if is_paired else ("{} over {}".format(*design.labels),)
            covariance, size, edge = np.diag(variances), placements.size, 0.0
        else:
            effects, covariance, dfs = _of_each_group(design)
            names, size, edge = (
                tuple(map(str, design.labels)),
                design.sizes.min(),
                0.5 / len(effects),
            )
        errors = np.sqrt(np.where(np.diag(covariance) > _NO_VARIANCE, np.diag(covariance), 0.0))
        note = (
            "A standard error is 0, as where samples do not overlap. The interval allows for that."
        )
        return rc.EstimateResult(
            estimate=effects if edge else float(effects[0]),
            covariance=covariance,
            names=names,
            interval=_Interval(effects, errors, dfs, int(size), edge),
            warnings=() if errors.all() else (note,),
        )


def _of_each_group(design: rc.Groups) -> tuple[rc.Floats, rc.Floats, rc.Floats]:
    """Return the effects, their covariance, and Satterthwaite's degrees of freedom for each."""
    samples, k = [np.sort(sample) for sample in design.samples()], len(design.sizes)
    if design.sizes.min() < 2 or k > _MOST_GROUPS:
        raise rc.DataError(
            f"'relative-effect' takes up to {_MOST_GROUPS} groups, of at least two observations each."
        )
    effects, covariance, noise = np.empty(k), np.zeros((k, k)), np.zeros(k)
    for g, own in enumerate(samples):
        placements = np.column_stack(
            [
                (np.searchsorted(s, own) + np.searchsorted(s, own, side="right")) / (2 * len(s))
                for s in samples
            ]
        )
        effects[g] = placements.mean()
        influences = -placements / k
        influences[:, g] += placements.mean(axis=1)
        part = np.cov(influences, rowvar=False) / len(own)
        covariance += part
        noise += np.diag(part) ** 2 / (len(own) - 1)
    return (
        effects,
        covariance,
        np.divide(np.diag(covariance) ** 2, noise, out=np.ones(k), where=noise > 0),
    )


@attrs.frozen(eq=False)
class _Interval:
    """Intervals for effects that lie between `edge` and 1 less that."""

    effects: rc.Floats
    errors: rc.Floats
    dfs: rc.Floats
    size: int
    edge: float

    def __call__(self, level: float) -> tuple[Any, Any]:
        width = 1 - 2 * self.edge
        shares, errors = np.clip((self.effects - self.edge) / width, 0, 1), self.errors / width
        limits = [self._limits(*each, level) for each in zip(shares, errors, self.dfs, strict=True)]
        low, high = self.edge + width * np.array(limits).T
        return (low, high) if self.edge else (float(low[0]), float(high[0]))

    def _limits(self, p: float, error: float, df: float, level: float) -> tuple[float, float]:
        if error and 0 < p < 1:
            reach, middle = t_quantile(df, level) * error / (p * (1 - p)), scipy.special.logit(p)
            return scipy.special.expit(middle - reach), scipy.special.expit(middle + reach)
        c = scipy.special.ndtri((1 - level) / 2) ** 2 / self.size  # Wilson's interval.
        middle, reach = (p + c / 2) / (1 + c), np.sqrt(c * p * (1 - p) + c * c / 4) / (1 + c)
        return min(max(middle - reach, 0.0), p), max(min(middle + reach, 1.0), p)
