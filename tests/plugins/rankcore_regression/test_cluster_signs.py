import numpy as np
import pandas as pd
import pytest
from scipy import stats

import brute_force
import rankcore as rc

CLUSTERS = np.repeat(range(12), [2, 3, 4] * 4)


def ratings(rng, clusters=CLUSTERS):
    latent = 0.8 * rng.normal(size=clusters.max() + 1)[clusters] + 0.6 * rng.normal(
        size=len(clusters)
    )
    return np.digitize(latent, [-1.3, -0.6, 0, 0.8])


def residuals(columns, others):
    others = np.c_[np.ones(len(columns)), others]
    return columns - others @ np.linalg.lstsq(others, columns)[0]


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
@pytest.mark.parametrize(("q", "p"), [(1, 1), (2, 2), (1, 3), (2, 3)])
def test_it_changes_the_signs_of_whole_clusters(q, p):
    rng = np.random.default_rng(q + p)
    x = np.c_[CLUSTERS % 2, rng.normal(size=(36, 2))][:, :p]
    y = ratings(rng) + x[:, -1].round()
    aligned = y if q == p else rc.rank_estimate(rc.Linear(y, x[:, q:])).residuals.round(8)
    flipped = residuals(stats.rankdata(aligned), x[:, q:]) * brute_force.all_signs(12)[:, CLUSTERS]
    scores, tested = residuals(flipped.T, x[:, q:]).T, residuals(x[:, :q], x[:, q:])
    terms = np.eye(12)[CLUSTERS].T @ (scores[:, :, None] * tested)
    sums = terms.sum(axis=1)
    forms = np.einsum("bi,bij,bj->b", sums, np.linalg.inv(terms.mT @ terms), sums)

    design = rc.Linear(y, x, clusters=CLUSTERS)
    result = rc.rank_test(design, "score", drop=design.names[:q])
    assert result.statistic == pytest.approx(
        forms[0] if q > 1 else np.sign(sums[0, 0]) * forms[0] ** 0.5
    )
    assert (result.method, result.details["clusters"]) == ("exact", 12)
    assert result.pvalue == pytest.approx(np.mean(forms >= forms[0] - 1e-9))
    limit = rc.rank_test(design, "score", drop=design.names[:q], method="asymptotic")
    assert limit.pvalue == pytest.approx(stats.chi2.sf(forms[0], q))


def test_it_is_the_default_for_ratings_in_clusters_and_holds_its_level():
    rng, clusters = np.random.default_rng(0), np.arange(80) // 4
    designs = [
        rc.Linear(ratings(rng, clusters), clusters // 10, clusters=clusters) for _ in range(400)
    ]
    assert {design.default_statistic for design in designs} == {"score"}
    assert 0.025 < np.mean([rc.rank_test(design).pvalue <= 0.05 for design in designs]) < 0.08


def test_other_responses_and_the_options_of_walds_test_keep_that_test():
    rng = np.random.default_rng(0)
    assert (
        rc.Linear(rng.normal(size=36), CLUSTERS % 2, clusters=CLUSTERS).default_statistic == "wald"
    )
    with pytest.warns(rc.RankcoreWarning) as given:
        result = rc.rank_test(
            rc.Linear(ratings(rng), rng.normal(size=36), clusters=CLUSTERS), hypothesis="x = 0"
        )
    assert result.test.startswith("wald")
    assert "Use the 'score' test" in str(given[0].message)


def test_one_coarse_column_gives_all_the_columns_this_test():
    rng = np.random.default_rng(0)
    design = rc.Linear(np.c_[rng.normal(size=36), ratings(rng)], CLUSTERS % 2, clusters=CLUSTERS)
    assert rc.rank_test(design).details["inner_test"] == "score"


def test_ratings_in_words_get_it_by_default():
    y = ratings(np.random.default_rng(0))
    words = pd.Categorical.from_codes(y, list("vwxyz"), ordered=True)
    first, second = (
        rc.rank_test(rc.Linear(v, CLUSTERS % 2, clusters=CLUSTERS)) for v in (words, y)
    )
    assert first.pvalue == second.pvalue


def test_too_few_clusters_are_refused():
    x = np.random.default_rng(0).normal(size=(12, 3))
    with pytest.raises(rc.DataError, match="more than 3 cluster"):
        rc.rank_test(rc.Linear(np.arange(12), x, clusters=np.arange(12) % 3), "score")


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
@pytest.mark.parametrize(("count", "treated"), [(4, 2), (5, 2), (30, 1), (8, 4), (30, 6)])
def test_it_warns_just_where_a_huge_effect_is_not_found(count, treated):
    clusters = np.arange(4 * count) // 4
    y = np.arange(4 * count) % 3 + 9 * (clusters < treated)
    result = rc.rank_test(rc.Linear(y, clusters < treated, clusters=clusters), "score")
    assert any("seldom rejects" in note for note in result.warnings) == (result.pvalue > 0.05)
