import attrs
import numpy as np
from scipy import stats

import rankcore as rc

rc.require_interface(3)


@attrs.frozen
class Sensitivity(rc.PValueMethod):
    """The largest p-value of matched pairs under a hidden bias, in large samples (Rosenbaum, 1987).

    Within a pair, one unit may have up to `gamma` times the other's odds of treatment. At worst each
    sign is positive with the chance gamma / (1 + gamma). A two-sided bound is twice the smaller one.
    """

    name = "sensitivity"
    description = "Rosenbaum's upper bound under a hidden bias"
    gamma: float = attrs.field(default=1.0, validator=attrs.validators.ge(1))

    def pvalue(self, evaluation, alternative, way):
        form = evaluation.linear_form()
        if form is None or not form.rearrangements.flips_freely():
            return None
        chance = self.gamma / (1 + self.gamma)
        mean = (2 * chance - 1) * np.abs(form.scores).sum()
        variance = 4 * chance * (1 - chance) * np.sum(form.scores**2)
        tail = rc.null.Tail.of(alternative)
        z = (tail.turned(evaluation.value) - mean) / np.sqrt(variance)
        return min(1.0, tail.sides * stats.norm.sf(z))


@attrs.frozen
class RightSkewed(rc.Score):
    """Linear up to the median, and flat above it."""

    name = "right-skewed"

    def phi(self, u):
        return np.minimum(u, 0.5)


@attrs.frozen
class LightTailed(rc.Score):
    """Flat between the quartiles, and linear outside them."""

    name = "light-tailed"

    def phi(self, u):
        return u - np.clip(u, 0.25, 0.75)


def mean_between(values, low, high):
    """Average the sorted values between two shares, counting those at the edges in part."""
    edges = np.clip(np.linspace(0, 1, len(values) + 1), low, high)
    return np.average(np.sort(values), weights=np.diff(edges))


@attrs.frozen
class Hogg(rc.Score):
    """Chosen by the skewness and the tails of the pooled groups (Hogg, Fisher and Randles, 1975).

    In any other design it is Wilcoxon's score.
    """

    name = "hogg"

    def phi(self, u):
        return u

    def adapted(self, design):
        wilcoxon = rc.Score.resolve("wilcoxon")
        if not isinstance(design, rc.Groups) or design.values.ndim > 1:
            return wilcoxon
        shares = [(0, 0.05), (0, 0.5), (0.25, 0.75), (0.5, 1), (0.95, 1)]
        lowest, lower, middle, upper, highest = (mean_between(design.values, *s) for s in shares)
        if highest - lowest > 7 * (upper - lower):
            return rc.Score.resolve("sign")
        if highest - middle > 2 * (middle - lowest):
            return RightSkewed()
        return LightTailed() if highest - lowest <= 2 * (upper - lower) else wilcoxon


@rc.hookimpl
def rankcore_pvalue_methods():
    return [Sensitivity]


@rc.hookimpl
def rankcore_scores():
    return [Hogg, RightSkewed, LightTailed]
