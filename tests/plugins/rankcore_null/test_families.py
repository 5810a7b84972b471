import itertools
import json
import pickle

import attrs
import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from rankcore_null._families.largest_normal import LargestNormal

# The designs are small enough to list every rearrangement.
pytestmark = pytest.mark.filterwarnings("ignore:The samples are too small")


@attrs.frozen
class EachGroup(rc.Statistic):
    """A third party's family: each group against the rest."""

    name = "each-group"
    designs = ("groups",)
    adjust: str = "max"

    def evaluate(self, design, score, alternative):
        def columns(found):
            return {"critical": found.critical(0.2)}

        return design.linear(score).family(
            None, {"group": design.labels}, adjust=self.adjust, columns=columns
        )


Y, CODES = np.array([1, 2, 4, 3, 6, 6, 7, 9, 8]), np.arange(9) // 3
DESIGN = rc.Groups(Y, np.array(list("abc"))[CODES])


def by_definition(alternative):
    labels = np.array(sorted(set(itertools.permutations(CODES))))
    sums = np.stack([(labels == g) @ stats.rankdata(Y) for g in range(3)], axis=1)
    z = (sums - sums.mean(axis=0)) / sums.std(axis=0)
    z = {"two-sided": np.abs(z), "greater": z, "less": -z}[alternative]
    own, order = z[0] - 1e-9, np.argsort(-z[0])
    steps = [np.mean(z[:, order[i:]].max(axis=1) >= own[order[i]]) for i in range(3)]
    single = (z >= own).mean(axis=0)
    return {
        "none": single,
        "bonferroni": np.minimum(3 * single, 1),
        "bh": stats.false_discovery_control(single),
        "max": (z.max(axis=1)[:, None] >= own).mean(axis=0),
        "step-down": np.maximum.accumulate(steps)[np.argsort(order)],
    }


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_exact_and_sampled_adjustments_agree_with_the_definition(alternative):
    expected = by_definition(alternative)
    for adjust, adjusted in expected.items():
        result = rc.rank_test(DESIGN, EachGroup(adjust), alternative=alternative)
        assert result.table["pvalue"].to_numpy() == pytest.approx(expected["none"])
        assert result.table["adjusted_pvalue"].to_numpy() == pytest.approx(adjusted)
        assert (result.method, result.pvalue) == ("exact", pytest.approx(adjusted.min()))
        drawn = rc.rank_test(
            DESIGN, EachGroup(adjust), alternative=alternative, method="permutation"
        )
        assert drawn.table["adjusted_pvalue"].to_numpy() == pytest.approx(adjusted, abs=0.03)


@pytest.mark.parametrize("method", ["exact", "permutation", "asymptotic"])
@pytest.mark.parametrize("adjust", ["max", "bonferroni", "none"])
def test_critical_values_agree_with_the_adjusted_pvalues(method, adjust):
    table = rc.rank_test(DESIGN, EachGroup(adjust), method=method).table
    assert (table.statistic.abs() > table.critical).tolist() == (
        table.adjusted_pvalue <= 0.2
    ).tolist()


@pytest.mark.parametrize("adjust", ["max", "step-down"])
@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_the_limit_law_is_that_of_the_permutations_in_large_samples(adjust, alternative):
    rng = np.random.default_rng(1)
    groups = rng.choice(4, 600, p=[0.1, 0.2, 0.3, 0.4])
    design = rc.Groups(rng.normal(0.1 * groups), groups)
    limit, drawn = (
        rc.rank_test(design, EachGroup(adjust), alternative=alternative, method=method).table
        for method in ("asymptotic", "permutation")
    )
    assert limit.adjusted_pvalue.to_numpy() == pytest.approx(drawn.adjusted_pvalue, abs=0.015)


@pytest.mark.parametrize("k", [3, 10])
def test_the_largest_of_all_pairs_is_the_studentized_range(k):
    pairs = np.array([a - b for a, b in itertools.combinations(np.eye(k), 2)])
    t = np.array([0.1, 0.9, 1.7, 2.4, 3.1, 4.3, 5.6])
    expected = stats.studentized_range.sf(t * 2**0.5, k, np.inf)
    assert list(map(LargestNormal(pairs, 2).sf, t)) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("t", [-1.3, 0.0, 1.1, 3.0, 9.0, 30.0])
def test_the_largest_of_independent_and_of_equal_members(t):
    single = stats.norm.sf(t)
    assert LargestNormal(np.eye(6), 1).sf(t) == pytest.approx(
        -np.expm1(6 * np.log1p(-single)), rel=0.005
    )
    assert LargestNormal(np.ones((6, 1)), 1).sf(t) == pytest.approx(single, rel=0.005)


def test_a_familys_result_prints_pickles_and_is_json():
    result = rc.rank_test(DESIGN, EachGroup())
    assert list(result.table) == ["group", "statistic", "pvalue", "adjusted_pvalue", "critical"]
    assert "adjusted p-value" in str(result)
    assert pickle.loads(pickle.dumps(result)) == result
    assert json.loads(json.dumps(result.to_dict()))["table"] == result.table.to_dict("records")


@attrs.frozen
class BothScores(rc.Statistic):
    """A family of other tests, with a member that cannot be tested."""

    name = "both"
    designs = ("groups",)
    adjust: str = "holm"

    def evaluate(self, design, score, alternative):
        parts = [design.linear(rc.Score.resolve(s)).quadratic() for s in ("wilcoxon", "sign")]
        return rc.null.Family(
            values=[*(part.value for part in parts), np.nan],
            members={"scores": ["wilcoxon", "sign", "none"]},
            form="omnibus",
            parts=[*parts, None],
            void=[False, False, True],
            adjust=self.adjust,
        )


def test_members_with_laws_of_their_own():
    alone = [rc.rank_test(DESIGN, scores=s).pvalue for s in ("wilcoxon", "sign")]
    table = rc.rank_test(DESIGN, BothScores()).table
    assert table.pvalue.tolist() == [*alone, 1]
    assert table.adjusted_pvalue.tolist() == pytest.approx([3 * alone[0], min(2 * alone[1], 1), 1])
    bounded = rc.rank_test(DESIGN, BothScores("max"))
    assert bounded.pvalue == pytest.approx(3 * alone[0])
    assert bounded.details["joint_law"] == "Bonferroni's bound"
