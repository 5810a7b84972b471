import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankcore as rc
from brute_force import J_of, all_signs, counted_interdirections, share_as_extreme, tied_scores
from samples import SCORES, data


def by_the_formula(x, scores, matrix):
    n, k = x.shape
    a = tied_scores(np.einsum("ij,jk,ik->i", x, np.linalg.inv(matrix), x).round(9), J_of(scores, k))
    cosines = np.cos(np.pi * counted_interdirections(x))
    return k * a @ cosines @ a / (n * rc.Score.resolve(scores).J_squared_integral(k))


@pytest.mark.parametrize(
    ("scores", "moments", "tyler"),
    [
        ("student(3)", 3.718, 3.389),
        ("student(6)", 3.627, 3.018),
        ("student(15)", 3.282, 2.599),
        ("normal", 2.883, 2.216),
        ("sign", 2.894, 2.894),
        ("wilcoxon", 3.411, 2.362),
    ],
)
def test_hallin_and_paindaveine_section_4_2(scores, moments, tyler):
    design = rc.OneSample(data("eyes"))
    found = [
        rc.rank_test(design, "interdirection", scores=scores, scatter=s).statistic
        for s in ("moments", "tyler")
    ]
    assert found == pytest.approx([moments, tyler], abs=6e-4)


@pytest.mark.parametrize("k", [2, 3])
@given(st.integers(0, 999), st.sampled_from(SCORES), st.sampled_from(["drop", "pratt"]))
def test_rounded_data_in_any_axes(k, seed, scores, zeros):
    rng = np.random.default_rng(seed)
    x = np.vstack([rng.integers(-2, 4, size=(12, k)), np.zeros((2, k), int)])
    used = x if zeros == "pratt" else x[x.any(axis=1)]
    a = rng.normal(size=(k, k)) * np.logspace(-9, 9, k)
    for design in (rc.OneSample((x + 33) / 10, 3.3), rc.OneSample(x[::-1] @ a)):
        result = rc.rank_test(
            design, "interdirection", scores=scores, scatter="moments", zeros=zeros
        )
        assert result.statistic == pytest.approx(by_the_formula(used, scores, x.T @ x))


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize(
    ("scatter", "matrix"), [("moments", lambda x: x.T @ x), ("covariance", lambda x: np.cov(x.T))]
)
def test_exact_agrees_with_recounting_each_flip(k, scatter, matrix):
    x = np.array([[3, 4, 1], [5, 0, 2], [-1, 2, 7], [1, -2, 3], [2, 7, -5], [6, -1, 4], [9, 2, 2]])[
        :, :k
    ]
    values = [by_the_formula(f, "normal", matrix(f)) for f in all_signs(7)[:, :, None] * x]
    result = rc.rank_test(
        rc.OneSample(x), "interdirection", scores="normal", scatter=scatter, method="exact"
    )
    assert result.pvalue == pytest.approx(share_as_extreme(values, values[0], "greater"))


@pytest.mark.parametrize("scores", SCORES)
def test_one_column_is_the_signed_rank_test(scores):
    design = rc.OneSample([1, -2, 2, 5, 7, 0, 8])
    ours, plain = (rc.rank_test(design, name, scores=scores) for name in ("interdirection", None))
    a = tied_scores([1, 2, 2, 5, 7, 8], J_of(scores))
    normalisation = np.mean(a**2) / rc.Score.resolve(scores).J_squared_integral()
    assert ours.statistic == pytest.approx(plain.statistic * np.sqrt(normalisation))
    assert ours.pvalue == pytest.approx(plain.pvalue)


def test_the_plane_takes_many_rows_and_approaches_the_spatial_test():
    design = rc.OneSample(np.random.default_rng(0).normal(0.005, size=(200_000, 2)))
    ours, spatial = (rc.rank_test(design, name) for name in ("interdirection", "spatial"))
    assert ours.statistic == pytest.approx(spatial.statistic, rel=0.02)
    assert (ours.method, ours.details["hyperplanes_sampled"]) == ("asymptotic", False)


@pytest.mark.filterwarnings("ignore:The interdirections come from")
def test_a_sample_of_hyperplanes_is_reported_and_ignores_order_and_axes():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(60, 4))
    first, second = (
        rc.rank_test(rc.OneSample(v), "interdirection", hyperplanes=2000)
        for v in (x, x[::-1] @ rng.normal(size=(4, 4)))
    )
    assert first.details["hyperplanes_sampled"]
    assert "sample of 2000" in first.warnings[0]
    assert (first.statistic, first.pvalue) == pytest.approx((second.statistic, second.pvalue))


def test_too_many_rows_point_to_the_spatial_test():
    with pytest.raises(rc.DataError, match="'spatial'"):
        rc.rank_test(rc.OneSample(np.ones((5001, 3))), "interdirection")
