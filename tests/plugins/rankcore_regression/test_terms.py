import numpy as np
import pandas as pd
import pytest

import rankcore as rc

TABLE = pd.DataFrame({"arm": np.repeat(["a", "b"], 44), "t": np.tile(range(11), 8)})
TABLE["site"] = np.tile(["u", "v"], 44)
TABLE["y"] = TABLE.t * (TABLE.arm == "b") + np.random.default_rng(1).normal(size=88)


def model(predictors):
    return rc.Linear.from_formula(f"y ~ {predictors}", TABLE)


@pytest.mark.parametrize("statistic", ["dispersion", "wald", "score"])
@pytest.mark.parametrize(
    ("predictors", "drop", "where"),
    [
        ("arm * t", ["arm"], "arm is tested only where t is 0"),
        ("arm * log(t + 1)", ["arm"], r"where log\(t \+ 1\) is 0"),
        ("arm * site * t", ["site:arm"], "keeps arm:site:t, so arm:site is"),
        ("arm * site", ["arm[T.b]"], "where site is at its reference level"),
    ],
)
def test_a_term_under_its_interaction_says_where_it_is_tested(statistic, predictors, drop, where):
    with pytest.warns(rc.RankcoreWarning, match=where):
        rc.rank_test(model(predictors), statistic, drop=drop)


@pytest.mark.parametrize(
    ("predictors", "drop"),
    [("arm * t", ["arm", "arm:t"]), ("arm * center(t)", ["arm"]), ("arm * t + site", ["site"])],
)
def test_the_advice_of_that_warning_finds_the_effect_and_ends_it(predictors, drop):
    result = rc.rank_test(model(predictors), drop=drop)
    assert result.warnings == ()
    assert (result.pvalue < 1e-6) == ("arm" in drop)


@pytest.mark.parametrize(("predictors", "drop"), [("arm * site", "arm"), ("arm * t", "t")])
def test_an_average_over_the_levels_of_a_category_needs_no_warning(predictors, drop):
    assert rc.rank_test(model(predictors), drop=drop).warnings == ()


def test_the_analysis_of_variance_warns_too():
    with pytest.warns(rc.RankcoreWarning, match="arm is tested only where t is 0"):
        rc.rank_estimate(model("arm * t")).anova()
    with pytest.warns(rc.RankcoreWarning, match="arm is tested only where t is 0"):
        rc.rank_estimate(model("arm * t"), tables="anova")
