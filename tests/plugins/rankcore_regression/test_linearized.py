import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from samples import Bent, data

HALD = rc.Linear.from_formula("y ~ x1 + x2", data("hald"))


@pytest.mark.parametrize(
    ("scores", "law"),
    [("wilcoxon", stats.logistic(scale=0.5)), ("normal", stats.norm), ("sign", stats.laplace)],
)
@pytest.mark.parametrize("scale", ["iqr", "sd"])
@pytest.mark.parametrize("signed", [False, True])
def test_the_formulas_with_the_known_distributions(scores, law, scale, signed):
    def phi(u):
        x = law.ppf(u)
        return (law.logpdf(x - 1e-6) - law.logpdf(x + 1e-6)) / 2e-6

    x = np.c_[np.ones(13), HALD.x]
    start = np.linalg.lstsq(x, HALD.values)[0]
    e = HALD.values - x @ start
    b = e.std() / law.std() if scale == "sd" else stats.iqr(e) / (2 * law.ppf(0.75))
    a = (
        np.sign(e) * phi(0.5 + stats.rankdata(np.abs(e)) / 28)
        if signed
        else phi(stats.rankdata(e) / 14)
    )
    information = np.mean(phi((np.arange(10**5) + 0.5) / 10**5) ** 2)
    step = b / information * np.linalg.lstsq(x, a)[0]
    fit = rc.rank_estimate(HALD, "linearized", scores=scores, scale=scale, signed=signed)
    first = 0 if signed else 1
    assert (fit.estimate - start)[first:] == pytest.approx(step[first:], rel=1e-4)


@pytest.mark.parametrize(
    ("scores", "options", "errors"),
    [
        ("wilcoxon", {"scale": "sd"}, stats.uniform(-1, 2)),
        ("normal", {"signed": True}, stats.laplace),
        (Bent(0.6), {}, stats.gumbel_r),
        ("wilcoxon", {"start": "medians"}, stats.cauchy),
    ],
)
def test_intervals_cover_under_other_errors(scores, options, errors):
    rng, x = np.random.default_rng(0), np.repeat(np.eye(4)[:, 1:], 50, axis=0)
    fits = [
        rc.rank_estimate(
            rc.Linear(errors.rvs(size=200, random_state=rng), x),
            "linearized",
            scores=scores,
            **options,
        )
        for _ in range(120)
    ]
    covered = np.mean([fit.pvalues[1:] > 0.05 for fit in fits])
    assert 0.92 < covered < 0.985


def test_refusals():
    with pytest.raises(rc.DataError, match="replicated"):
        rc.rank_estimate(HALD, "linearized", start="medians")
    with pytest.raises(rc.OptionError, match="no variance"):
        rc.rank_estimate(HALD, "linearized", scores="student(df=2)", scale="sd")


def test_sign_scores_warn_of_their_rough_scale():
    rng = np.random.default_rng(0)
    design = rc.Linear(rng.normal(size=200), rng.normal(size=200))
    with pytest.warns(rc.RankcoreWarning, match="jumps"):
        rc.rank_estimate(design, "linearized", scores="sign")


def test_a_step_that_would_overshoot_is_cut():
    rng = np.random.default_rng(0)
    x = rng.normal(size=400)
    y = x + rng.normal(size=400)
    x[0], y[0] = 1.5, 200
    with pytest.warns(rc.RankcoreWarning, match="overshoot"):
        low, high = rc.rank_estimate(
            rc.Linear(y, x), "linearized", scale="sd"
        ).confidence_interval()
    assert 0.5 < low[1] < 1 < high[1] < 1.5


def test_the_influence_includes_the_starts():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 4000))
    x[0], y[0] = 2, 100
    whole, without = (
        rc.rank_estimate(rc.Linear(y[k:], x[k:]), "linearized", scale=0.2) for k in (0, 1)
    )
    change = whole.estimate[1] - without.estimate[1]
    assert whole.influence().iloc[0, 0] / 4000 == pytest.approx(change, rel=0.05)


def test_a_start_and_a_scale_of_ones_own():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 50))
    with pytest.warns(rc.RankcoreWarning, match="your start"):
        result = rc.rank_estimate(rc.Linear(y, x), "linearized", start=[0.3], scale=0.01)
    ranks, centred = np.argsort(np.argsort(y - 0.3 * x)) + 1, x - x.mean()
    score = rc.Score.resolve("wilcoxon")
    step = centred @ score.phi(ranks / 51) / (centred @ centred) / score.variance()
    assert result.estimate[1] == pytest.approx(0.3 + 0.01 * step)
    with pytest.raises(rc.OptionError, match="unknown"):
        result.influence()
    with pytest.raises(rc.OptionError, match="needs 1 slope"):
        rc.rank_estimate(rc.Linear(y, x), "linearized", start=[1, 2, 3])


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
def test_a_far_level_warns_and_a_coarse_response_does_not_overshoot():
    x, noise = np.random.default_rng(0).normal(size=(2, 100))
    far = rc.rank_estimate(rc.Linear(x + noise, x), "linearized", start=[5, 1], signed=True)
    assert any("has not come near" in warning for warning in far.warnings)
    y = (x + noise).round() + 1000 * (np.abs(x) == np.abs(x).min())
    assert abs(rc.rank_estimate(rc.Linear(y, x), "linearized", scale="sd").estimate[1] - 1) < 1


def test_a_score_of_spreads_is_refused_as_such_also_with_signed_ranks():
    design = rc.Linear(np.arange(12) ** 2 % 13, np.arange(12))
    with pytest.raises(rc.OptionError, match="compares spreads"):
        rc.rank_estimate(design, "linearized", signed=True, scores="mood-scale")
