import attrs
import numpy as np
import pytest

import rankcore as rc
from rankcore import testing
from rankcore_scatter import Covariance, Identity
from rankcore_scores import Wilcoxon
from rankcore_univariate import HodgesLehmann, RankSum
from samples import Bent

KINDS = ("score", "density", "scatter", "statistic", "estimator", "design", "method", "adjustment")
NEEDS_OPTIONS = {
    "known": "known(matrix=[[2, 0, 0], [0, 2, 0], [0, 0, 2]])",
    "power-exponential": "power-exponential(3)",
    "scipy": "scipy(gumbel_r)",
}
SHIPPED = sorted({c.name for kind in KINDS for c in rc.registry.components(kind)})
NormalDensity = rc.registry.find("density", "normal")


class Spread(rc.Score):
    name = "spread"

    def phi(self, u):
        return (u - 0.5) ** 2


class Exponential(rc.Score):
    """Its table has the expected order statistics, which are not phi's values."""

    name = "exponential"

    def phi(self, u):
        return -np.log1p(-u)

    def rank_scores(self, n):
        return np.cumsum(1 / np.arange(n, 0, -1))


@pytest.mark.parametrize("component", [*SHIPPED, "optimal(gumbel_r)", Bent, Spread, Exponential])
def test_every_shipped_component_passes(component):
    testing.check(NEEDS_OPTIONS.get(component, component))


def like(base, **changes):
    return type("Broken", (base,), changes)


def score(phi):
    return like(rc.Score, name="broken", phi=lambda self, u: phi(u))


def rank_sum(change):
    def evaluate(self, design, *rest):
        evaluation = RankSum().evaluate(design, *rest)
        return attrs.evolve(evaluation, **change(evaluation, design))

    return like(RankSum, evaluate=evaluate)


def hodges_lehmann(change, field="estimate"):
    def estimate(self, design, score):
        result = HodgesLehmann().estimate(design, score)
        return attrs.evolve(result, **{field: change(getattr(result, field), design)})

    return like(HodgesLehmann, estimate=estimate, designs=("one-sample",))


def scheme(**changes):
    broken = like(rc.null.Permutations, **changes)
    return like(rc.Groups, rearrangements=lambda self: broken(self.codes))


def batches(change):
    return lambda self, size: map(change, rc.null.Permutations.batches(self, size))


class Careless(rc.Design):
    name, n = "careless", 5

    def __init__(self, y):
        self.y = y

    def rearrangements(self):
        return rc.null.SignFlips(5)

    @classmethod
    def example(cls, rng, n):
        return {"y": rng.random(5)}


@pytest.mark.parametrize(
    ("component", "check", "advice"),
    [
        (score(lambda u: max(u, 0.5)), "finite and vectorised", "failed on an array"),
        (score(lambda u: np.log(u - 0.2)), "finite and vectorised", "not finite"),
        (score(lambda u: u - u.mean()), "finite and vectorised", "other entries"),
        (
            score(lambda u: np.subtract(u, 0.5, out=u)),
            "finite and vectorised",
            "changes its argument",
        ),
        (score(lambda u: 1 / (1 - u)), "square integrable", "does not converge"),
        (score(np.sqrt), "it pickles", "top of a module"),
        (like(Wilcoxon, derivative=lambda self, u: u), "derivative is true", "slope of phi"),
        (like(Wilcoxon, variance=lambda self: 1), "moments are true", "variance() gives 1"),
        (like(Wilcoxon, phi=lambda self, u: np.sin(6 * u)), "monotonicity is true", "contradict"),
        (
            like(NormalDensity, radial_score=lambda self, r, dim: r**2),
            "score matches the quantiles",
            "-f'/f",
        ),
        (
            like(Covariance, sign_invariant=True),
            "sign invariance is true",
            "sign_invariant = False",
        ),
        (like(Identity, affine_equivariant=True), "equivariant", "A' V A"),
        (rank_sum(lambda e, d: {"value": e.value + 1}), "batch form agrees", "one function"),
        (
            rank_sum(lambda e, d: {"exact": rc.null.SignedSum([0.01])}),
            "batch form agrees",
            "exact law",
        ),
        (
            rank_sum(lambda e, d: {"value": d.values[0]}),
            "order of rows does not matter",
            "shuffled",
        ),
        (
            rank_sum(lambda e, d: {"value": 2 * e.value, "rearranged": None}),
            "null pvalues hold their level",
            "variance",
        ),
        (hodges_lehmann(lambda b, d: b + 0.01), "equivariant", "Multiplying"),
        (hodges_lehmann(lambda b, d: 0.9 * b), "equivariant", "Adding 7"),
        (hodges_lehmann(lambda b, d: 0.0), "responds to the data", "same for different data"),
        (hodges_lehmann(lambda b, d: b - d.values.mean()), "responds to the data", "hardly moves"),
        (
            hodges_lehmann(lambda v, d: 4 * v, "covariance"),
            "standard errors are true",
            "covariance",
        ),
        (
            hodges_lehmann(lambda v, d: v / 4, "covariance"),
            "standard errors are true",
            "covariance",
        ),
        (scheme(log_count=3.0), "rearrangements are consistent", "log_count says 20"),
        (scheme(log_count=30.0), "rearrangements are consistent", "batches yields 924"),
        (scheme(batches=batches(lambda b: b[1:])), "rearrangements are consistent", "yields 922"),
        (scheme(batches=batches(np.sort)), "rearrangements are consistent", "never yields"),
        (
            scheme(sample=lambda self, rng, size: np.tile(self.observed, (size, 1))),
            "rearrangements are consistent",
            "equally often",
        ),
        (
            like(Wilcoxon, rank_scores=lambda self, n: rc.Score.resolve("normal").rank_scores(n)),
            "tables follow the function",
            "contradicts",
        ),
        (Careless, "missing values are refused", "check_columns"),
    ],
)
def test_a_broken_component_fails_for_the_right_reason(component, check, advice):
    failures = {outcome.check: outcome.failure for outcome in testing.run_checks(component)}
    assert advice in failures[check]


def test_check_raises_with_every_failure():
    with pytest.raises(AssertionError, match=r"(?s)derivative is true.*it pickles"):
        testing.check(like(Wilcoxon, derivative=lambda self, u: u))


def test_a_variance_too_slow_to_integrate_is_no_breach():
    density = rc.Density.resolve("lognorm(3)")
    with pytest.raises(rc.ConvergenceError):
        rc.Density.variance(density)
    failures = {outcome.check: outcome.failure for outcome in testing.run_checks(density)}
    assert failures["variance is true"] is None


def test_ok_is_said_only_of_what_could_have_failed():
    skipped = {o.check for o in testing.run_checks(Bent) if o.skipped}
    assert skipped == {
        "derivative is true",
        "moments are true",
        "monotonicity is true",
        "tables follow the function",
        "adapts only to what is unchanged",
    }
    assert {o.check for o in testing.run_checks("wilcoxon") if o.skipped} == {
        "tables follow the function",
        "adapts only to what is unchanged",
    }


def test_a_new_score_is_tried_in_a_strangers_design(register):
    class Fussy(rc.Groups):
        name = "fussy"

        def linear(self, score, ranking=None):
            return super().linear(score, ranking) if score.is_linear() else 1 / 0

    register(Fussy)
    with pytest.raises(AssertionError, match="works in each design: It raised ZeroDivisionError"):
        testing.check(Bent)
