import io

import numpy as np
import pandas as pd
import pytest

import rankcore as rc


@pytest.fixture
def table(command):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(36, 14)).round(3)).add_prefix("m")
    table["g"], table["site"] = np.arange(36) % 3, np.arange(36) // 18
    table["m0"] += [0, 1.5, 5] * 12
    table.to_csv("d.csv", index=False)
    return table


def rows(command, *words):
    outcome = command("test", "d.csv", *words, "--format", "csv")
    return pd.read_csv(io.StringIO(outcome.stdout))


@pytest.mark.parametrize("statistic", ["pairwise", "one-vs-rest"])
@pytest.mark.parametrize(("words", "adjust"), [([], "holm"), (["--adjust", "bh"], "bh")])
def test_a_family_in_each_outcome_is_adjusted_over_all_their_members(
    command, table, statistic, words, adjust
):
    found = rows(
        command, "groups", "groups=g", "--outcomes", "m*", "--statistic", statistic, *words
    )
    assert found.adjusted_pvalue.tolist() == pytest.approx(
        rc.null.adjust_pvalues(found.pvalue, adjust)
    )
    assert found.adjustment.str.endswith("over 42 tests").all()
    alone = rc.rank_test(rc.Groups(table.m0, table.g), statistic).table
    assert found.pvalue[:3].tolist() == pytest.approx(alone.pvalue.tolist(), rel=0.2)


def test_its_intervals_and_letters_go_by_that_adjustment(command, table):
    alone = rc.rank_test(rc.Groups(table.m0, table.g), "pairwise")
    result = command.results("test", "d.csv", "steel-dwass", "groups=g", "--outcomes", "m*")[0]
    assert alone.details["letters"] == {"0": "a", "1": "b", "2": "c"}
    assert result["details"]["letters"] == {"0": "a", "1": "a", "2": "b"}
    design = rc.Groups(table.m0, table.g)
    wider = rc.rank_test(
        design, "pairwise", adjust="bonferroni", confidence_level=1 - 0.05 / 14
    ).table
    assert [row["high"] for row in result["table"]] == pytest.approx(wider.high.tolist())


def test_levels_count_too_and_so_does_an_outcome_that_failed(command, table):
    table.assign(m1=1.0).to_csv("d.csv", index=False)
    found = rows(command, "steel-dwass", "groups=g", "--outcomes", "m0,m1", "--by", "site")
    assert set(found.adjustment.dropna()) == {"Holm, over 12 tests"}


def test_with_no_adjustment_none_is_claimed(command, table):
    found = rows(command, "steel-dwass", "groups=g", "--outcomes", "m0,m1", "--adjust", "none")
    assert found.adjusted_pvalue.tolist() == found.pvalue.tolist()
    assert set(found.adjustment) == {"none"}


@pytest.mark.parametrize(("size", "warns"), [(5, True), (6, False)])
def test_outcomes_that_cannot_reach_the_level_say_so(command, size, warns):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(2 * size, 14))).add_prefix("m")
    table.assign(g=np.arange(2 * size) % 2).to_csv("d.csv", index=False)
    text = command("test", "d.csv", "groups", "groups=g", "--outcomes", "m*").stdout
    assert text.count("for any adjusted p-value to reach 0.05") == warns


def test_one_large_level_among_many_small_ones_can_reach_the_level(command):
    site = np.repeat(range(26), [6] * 25 + [80])
    y = np.append(np.random.default_rng(0).normal(size=150), np.arange(80) // 2)
    pd.DataFrame({"y": y, "g": np.arange(230) % 2, "site": site}).to_csv("d.csv", index=False)
    found = rows(command, "groups", "y=y", "groups=g", "--by", "site", "--adjust", "holm")
    assert found.warnings.isna().all()


def test_the_scores_of_max_score_count_as_one_test(command, table):
    words = "test", "d.csv", "groups", "groups=g", "--outcomes", "m0,m1", "--statistic", "max-score"
    alone = [rc.rank_test(rc.Groups(table[m], table.g), "max-score").pvalue for m in ("m0", "m1")]
    results = command.results(*words)
    assert [result["pvalue"] for result in results] == pytest.approx(alone)
    for result, adjusted in zip(results, rc.null.adjust_pvalues(alone, "holm"), strict=True):
        assert result["details"]["adjusted_pvalue"] == pytest.approx(adjusted)
        assert min(row["adjusted_pvalue"] for row in result["table"]) == pytest.approx(adjusted)


def test_the_lowest_dose_still_steps_down_from_the_highest(command):
    dose = np.arange(40) // 10
    umbrella = np.array([0, 5, -5, -9])[dose] + np.arange(40) % 10 / 10
    pd.DataFrame({"a": umbrella, "b": umbrella, "dose": dose}).to_csv("d.csv", index=False)
    words = "ordered", "groups=dose", "--outcomes", "a,b", "--statistic", "lowest-dose"
    result = command.results("test", "d.csv", *words, "test=jonckheere")[0]
    assert result["table"][0]["pvalue"] < 0.001
    assert result["details"]["lowest_dose"] is None


@pytest.mark.parametrize("adjust", ["bh", "none"])
def test_an_adjustment_in_the_spec_spans_the_outcomes_too(command, table, adjust):
    spec = f"pairwise(adjust={adjust})"
    found = rows(command, "groups", "groups=g", "--outcomes", "m0,m1", "--statistic", spec)
    expected = rc.null.adjust_pvalues(found.pvalue, adjust)
    assert found.adjusted_pvalue.tolist() == pytest.approx(expected)


def test_a_report_says_what_adjusted_an_exact_pvalue(command):
    y = np.random.default_rng(0).normal(size=300) + 3 * (np.arange(300) % 30 == 0)
    pd.DataFrame({"y": y, "g": np.arange(300) % 30}).to_csv("d.csv", index=False)
    found = rows(command, "steel-dwass", "y=y", "groups=g", "intervals=false")
    assert "adjusted by the joint large-sample distribution" in found.description[0]


def test_a_screen_of_families_says_that_it_counts_outcomes(command, table):
    shown = command("test", "d.csv", "steel-dwass", "groups=g", "--outcomes", "m*").stdout
    assert "outcomes with an adjusted p below 0.05" in shown


def test_a_sentence_names_the_column_of_a_pair(command, table):
    words = "groups", "y=m0,m1", "groups=g", "--statistic", "each-column", "test=pairwise"
    assert "0 against 2 in m0" in " ".join(command("test", "d.csv", *words).stdout.split())
