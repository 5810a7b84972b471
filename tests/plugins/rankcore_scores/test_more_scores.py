import numpy as np
import pytest
from scipy import special, stats

import rankcore as rc


@pytest.mark.parametrize("n", [1, 2, 7, 100, 5000])
def test_expected_values_are_those_in_closed_form(n):
    def table(spec):
        return rc.Score.resolve(f"expected({spec})").rank_scores(n)

    i = np.arange(1, n + 1)
    assert table("savage") == pytest.approx(np.cumsum(1 / i[::-1]), rel=1e-8)
    assert table("wilcoxon") == pytest.approx(i / (n + 1) - 0.5, abs=1e-12)
    assert table("sign") == pytest.approx(1 - 2 * special.betainc(i, n + 1 - i, 0.5), abs=1e-10)
    below = i / (n + 1) * special.betainc(i + 1, n + 1 - i, 0.3)
    expected = below + 0.3 * special.betaincc(i, n + 1 - i, 0.3)
    assert table("winsorized(upper=0.3)") == pytest.approx(expected, abs=1e-9)


def test_the_scores_of_fisher_and_yates():
    found = rc.Score.resolve("expected").rank_scores(10)[5:]
    assert found == pytest.approx([0.12267, 0.37576, 0.65606, 1.00136, 1.53875], abs=6e-6)


def test_scale_scores_agree_with_scipy_and_say_what_they_compare():
    x, y = np.random.default_rng(0).normal(0, [[3], [1]], (2, 12))
    design = rc.Groups.from_samples(x, y)
    found = rc.rank_test(design, scores="ansari-bradley")
    assert found.pvalue == pytest.approx(stats.ansari(x, y).pvalue)
    assert "spreads, and assumes equal centres" in found.hypothesis
    assert "spreads" in str(found)
    assert rc.rank_test(design, scores="mood-scale").statistic == pytest.approx(
        stats.mood(x, y).statistic
    )


@pytest.mark.parametrize("scores", ["klotz", "mood-scale", "expected(ansari-bradley)"])
def test_a_scale_score_estimates_no_shift(scores):
    y = np.random.default_rng(0).normal(size=(20, 2))
    for design in (
        rc.Groups(y[:, 0], np.arange(20) % 2),
        rc.Groups(y, np.arange(20) % 2),
        rc.OneSample(y),
    ):
        with pytest.raises(rc.OptionError, match="spreads"):
            rc.rank_estimate(design, scores=scores)
