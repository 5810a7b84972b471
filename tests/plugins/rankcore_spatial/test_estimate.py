import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import rankcore as rc
from samples import MONOTONE_SCORES, SCORES, data

pytestmark = pytest.mark.filterwarnings("ignore:.*does not make these data spherical")


@pytest.mark.parametrize(
    ("scores", "robust", "classical"),
    [
        ("sign", [1.690, 2.156, 2.137], [2.280, 3.341, 3.985]),
        ("wilcoxon", [1.742, 2.226, 2.417], [3.672, 6.592, 8.819]),
        ("optimal", [1.743, 2.253, 2.391], [3.218, 5.557, 7.280]),
    ],
)
def test_hossjer_and_croux_table_3(scores, robust, classical):
    # Two third coordinates are misprinted there, as 5.557 and 2.137.
    for scatter, expected in (("s-estimator", robust), ("covariance", classical)):
        result = rc.rank_estimate(rc.OneSample(data("hbk")), scores=scores, scatter=scatter)
        assert result.estimate == pytest.approx(expected, abs=0.002)


@given(
    st.integers(0, 999),
    st.sampled_from(SCORES),
    st.sampled_from(["tyler", "covariance", "s-estimator"]),
)
def test_it_is_a_minimum_and_equivariant(seed, scores, scatter):
    rng = np.random.default_rng(seed)
    x, a = rng.standard_t(3, size=(25, 3)).round(1), rng.normal(size=(3, 3)) * [1e-9, 1, 1e9]
    plain, moved = (
        rc.rank_estimate(rc.OneSample(v), scores=scores, scatter=scatter)
        for v in (x, (x[::-1] + 3) @ a)
    )
    assert np.abs(((plain.estimate + 3) @ a - moved.estimate) / moved.stderr).max() < 1e-6
    assert a.T @ plain.covariance @ a == pytest.approx(moved.covariance, rel=1e-5, abs=0)

    root, weights = (
        rc.estimate_scatter(x, scatter).inverse_root(),
        rc.Score.resolve(scores).signed_rank_scores(25, 3),
    )

    def dispersion(m):
        return weights @ np.sort(np.linalg.norm((x - m) @ root, axis=1))

    nearby = {"initial_simplex": plain.estimate + 1e-5 * rng.normal(size=(4, 3)), "xatol": 1e-11}
    polished = optimize.minimize(dispersion, plain.estimate, method="Nelder-Mead", options=nearby)
    assert dispersion(plain.estimate) <= polished.fun * (1 + 1e-11)


@pytest.mark.parametrize("scores", ["sign", "normal"])
def test_the_minimum_can_be_a_data_point(scores):
    x = np.vstack([np.random.default_rng(0).normal(size=(12, 2)), [[0.1, 0.3]] * 12])
    assert rc.rank_estimate(
        rc.OneSample(x), scores=scores, scatter="identity"
    ).estimate.tolist() == [0.1, 0.3]


@pytest.mark.parametrize("scores", MONOTONE_SCORES)
@pytest.mark.parametrize("n", [11, 12])
def test_one_column_is_hodges_lehmann(scores, n):
    design = rc.OneSample(np.random.default_rng(n).normal(size=n))
    spatial, plain = (rc.rank_estimate(design, name, scores=scores) for name in ("spatial", None))
    assert spatial.estimate == pytest.approx(plain.estimate, abs=1e-12)


@pytest.mark.parametrize("scores", ["sign", "wilcoxon", "normal"])
def test_breakdown_is_that_of_theorem_3_1(scores):
    a = rc.Score.resolve(scores).signed_rank_scores(31, 2)
    fatal = next(j for j in range(1, 31) if a[-j:].sum() >= a[:-j].sum())
    for outliers in (fatal - 1, fatal):
        x = np.random.default_rng(1).normal(size=(31, 2))
        x[:outliers] += [1e6, 0]
        estimate = rc.rank_estimate(rc.OneSample(x), scores=scores, scatter="identity").estimate
        assert (np.linalg.norm(estimate) > 1e3) == (outliers == fatal)


@pytest.mark.parametrize(
    ("scores", "efficiency"), [("sign", 0.849), ("wilcoxon", 0.975), ("student(3)", 0.799)]
)
def test_covariance_has_the_published_efficiency(scores, efficiency):
    matrix = np.array([[4, 1, 1], [1, 1, 0.5], [1, 0.5, 9]])
    x = np.random.default_rng(2).multivariate_normal(np.zeros(3), matrix, 10_000)
    result = rc.rank_estimate(rc.OneSample(x), scores=scores)
    assert 10_000 * efficiency * result.covariance == pytest.approx(np.cov(x.T), rel=0.06, abs=0.06)


def test_the_ellipsoid():
    result = pickle.loads(pickle.dumps(rc.rank_estimate(rc.OneSample(data("sweat")))))
    region = result.confidence_ellipsoid(0.9)
    edge = np.linalg.cholesky(region.matrix)[:, 0]
    assert result.estimate + 0.999 * edge in region
    assert not region.contains(result.estimate + 1.001 * edge)
    assert result.estimate + 1.001 * edge in result.confidence_ellipsoid(0.95)
    with pytest.raises(rc.DataError, match="3 numbers"):
        region.contains([1, 2])


def test_a_scatter_that_does_not_fit_is_pointed_out():
    with pytest.warns(rc.RankcoreWarning, match="spherical"):
        rc.rank_estimate(rc.OneSample(data("sweat")), scatter="identity")


@pytest.mark.parametrize("seed", range(8))
def test_the_standard_error_of_rounded_data_does_not_depend_on_their_units_or_type(seed):
    x, y = np.random.default_rng(seed).integers(-12, 13, (2, 36))
    expected = rc.rank_estimate(rc.Paired(x, y), "spatial").stderr
    for unit, dtype in [(0.1, "float32"), (0.3, float), (1e12, float)]:
        design = rc.Paired((x * unit).astype(dtype), (y * unit).astype(dtype))
        assert rc.rank_estimate(design, "spatial").stderr / unit == pytest.approx(
            expected, rel=1e-5
        )


@pytest.mark.parametrize("unit", [1e-160, 1e154])
def test_units_whose_powers_a_float_cannot_hold_are_refused(unit):
    x = unit * np.random.default_rng(0).normal(size=(20, 2))
    for design in (rc.OneSample(x), rc.Groups(x, np.arange(20) % 2)):
        with pytest.raises(rc.DataError, match="other units"):
            rc.rank_estimate(design)
