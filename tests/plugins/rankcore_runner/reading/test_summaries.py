import numpy as np
import pandas as pd
import pytest
import summary_rows

import rankcore as rc

MICE = "mouse,before,after / m1,10,12 / m2,11,14 / m3,9,13 / m4,12,17 / m5,10,16"
DOGS = "dog,mass,age / Rex,31.5,4 / Bella,12.1,9 / Luna,22.4,2 / Tom,8.8,7"
BY_ID = "id,g,y / 1,A,4.1 / 2,A,3.8 / 3,A,5.2 / 4,B,5.9 / 5,B,6.3 / 6,B,5.2"
ARMS = "g,y / A,1.2 / A,2.9 / A,2.2 / {} / B,5.1 / B,7.4 / B,5.8 / {}"


def dropped(table):
    return table.lines.difference(table.observations({"dose": "labels"}).lines).tolist()


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (f"{MICE} / Avg,10.4,14.4 / SEM,0.51,0.93", [7, 8]),
        (f"{MICE} / Mean:,10.4,14.4 / SD,1.1,2.1 / Control,11,14.4", [7, 8]),
        (f"{MICE} / ,10.4,14.4", [7]),
        (f"{MICE} /  / Anzahl,5,5", [8]),
        (f"{MICE} / Max,12,17 / Min,9,12", [7, 8]),
        (f"{MICE} / Total,99,99", [7]),
        (f"{DOGS} / 合計,74.8,22", [6]),
        (f"{DOGS} / Moyenne,18.7,5.5 / Écart type,10.3,3.11", [6, 7]),
        ("id,y / A,10.1 / B,12.3 / C,9.8 / D,14.2 / E,11.6 / F,13.4 / Gesamt,71.5", [8]),
        (f"{MICE} / Total (all sites),60,80", [7]),
        ("dose,y / 1,1.2 / 1,2.9 / 1,2.3 / 1,2.1333 / 2,5.1 / 2,7.4 / 2,5.9 / 2,6.1333", [5, 9]),
        ("id,y / m1,1 / m2,5 / Mean,3 / m3,2 / m4,6 / Mean,4", [4, 7]),
        ("id,y / 1,3.5 / 2,4.1 / 3,9.7 / 4,2.2 / Summe,19.5", [6]),
        ("id,y / 1,3.5 / 2,4.1 / 3,9.7 / 4,2.2 / ,19.5", [6]),
        ("g;y / A;1,2 / A;2,9 / B;2,2 / B;4,4 / Mittelwert;2,675", [6]),
        (ARMS.format("Mean,2.1", "Mean,6.1"), [5, 9]),
        (f"{DOGS} / Total,74.8,22 / Source: lab book,,", [6]),
        (f"{DOGS} / Mean,18.7,5.5 / Ada,9.5,3 / Bo,25.1,8", [6]),
        (f"{BY_ID} / Total,A,13.1 / Total,B,17.4", [8, 9]),
        (f"{BY_ID} / ,A,4.3667 / ,B,5.8", [8, 9]),
        (ARMS.format("A total,6.3", "B total,18.3 / Grand total,24.6"), [5, 9, 10]),
        (ARMS.format("Somme,6.3", "Somme,18.3"), [5, 9]),
        (ARMS.format("A,3.3", "B,4.4 / Mean A,2.4 / Mean B,5.675"), [10, 11]),
    ],
)
def test_summary_rows_are_found(save, read, text, lines):
    assert dropped(read(save("d.csv", text), summary_rows="drop")) == lines


@pytest.mark.parametrize(
    "text",
    [
        f"{DOGS} / Max,40.2,5",
        f"{DOGS} / Max,19,3 / Sem,14.5,6",
        "state,y / ND,3.1 / NE,4.7 / OH,2.2 / SD,5.9",
        "rating,y / Good,4 / Average,2 / Poor,3 / Average,5 / Good,1 / Average,3",
        "test,y / HDL,55 / LDL,120 / Glucose,88 / Total cholesterol,190",
        "g,y,sex / a,2,F / a,4,M / a,3, / a,5,F / b,1,M / b,4,F / b,3, / b,5,M / b,2,F",
        "id,day" + "".join(f" / s{i},{day}" for i in range(9) for day in (0, 7, 14, 21)),
        "g,y,, / a,1.5,, / a,4.1,, / b,9.2,Mean,5.3 / b,6.4,,",
        ",g,y / 0,A,1 / 1,A,2 / 2,A,3 / 3,B,4 / 4,B,5 / 5,B,6",
        "a,b,c,d,e,f / " + "0,0,0,0,0,0 / 0,1,0,3,0,0 / 2,0,0,0,1,0 / " * 5 + "0,0,0,0,0,0",
    ],
)
def test_observations_are_kept_in_silence(save, read, text):
    table = read(save("d.csv", text))
    assert table.observations({}).warnings == []


@pytest.mark.parametrize("name", ["d.csv", "d.xlsx", "d.parquet"])
def test_the_option_settles_it_in_every_format(command, save, name):
    rows = [["before", "after"], [10, 12], [11, 14], [9, 13], [12, 17], [10, 16], [10.4, 14.4]]
    test = ("test", save(name, rows), "paired", "x=after", "y=before")
    assert "is the mean of rows above it" in command.error(*test)
    (result,) = command.results(*test, "--summary-rows", "drop")
    assert result["pvalue"] == 2 / 32
    assert "1 summary row(s) were left out" in result["warnings"][0]
    assert command.results(*test, "--summary-rows", "keep")[0]["n"] == 6


@pytest.mark.parametrize(
    "text",
    [
        "dog,mass / Rex,31 / Bella,12 / Luna,22 / Max,31",
        f"{MICE} / Mediana,10,14",
        f"{MICE} / ,,14.4",
        f"{DOGS} / Avg. rank,1.25,1.75",
        "y / 10 / 11 / 9 / 12 / 10 / 10.4",
        "y / 2 / 4 / 1 / 5 / 3",
        "id,y / Total,14 / Ann,2 / Bob,7 / Cy,5",
        "dose,y / 1,1.2 / 1,2.9 / 1,2.3 / 2,5.1 / 2,7.4 / 2,5.9 / 2,6.1333",
    ],
)
@pytest.mark.parametrize("option", [None, "drop"])
def test_a_row_that_may_be_a_summary_is_kept_with_a_warning(save, read, text, option):
    table = read(save("d.csv", text), summary_rows=option)
    rows = table.observations({"dose": "labels"})
    assert len(rows.lines) == len(table.lines)
    assert "it is taken as an observation" in rows.warnings[0]


def test_a_word_among_the_levels_is_data(command, save):
    save("d.csv", "y,n / Poor,4 / Fair,8 / Good,6 / Average,6")
    flags = ("--counts", "n", "--levels", "y=Poor,Fair,Average,Good")
    (result,) = command.results("test", "d.csv", "one-sample", "x=y", "mu=Average", *flags)
    assert result["details"]["zeros"] == 6
    assert "observation" not in str(result["warnings"])


@pytest.mark.parametrize("gap", [False, True])
def test_each_sample_has_its_own_last_value(command, save, gap):
    ko = np.array([5.2, 5.9, 6.1, 5.5, 7.1, 7.5, 6.6])
    top = "WT,KO / 4.1,5.2 / 3.9,5.9 / 4.4,6.1 / 3.3,5.5"
    rest = " / ,7.1 / 3.925,7.5" if gap else " / 3.925,7.1 / ,7.5"
    test = (
        "test",
        save("d.csv", f"{top}{rest} / ,6.6 / ,{ko.mean():.6f}"),
        "groups",
        "samples=WT,KO",
    )
    assert "'WT' on line" in command.error(*test)
    assert command.results(*test, "--summary-rows", "drop")[0]["n"] == 4 + len(ko)


def test_rounded_means_below_all_samples_are_pointed_out(command, save):
    save("d.csv", "WT,KO / 4.1,5.2 / 3.9,5.9 / 4.4,6.1 / 3.3,5.5 / 3.9,7.1 / ,6.0")
    (result,) = command.results("test", "d.csv", "groups", "samples=WT,KO")
    assert "'WT' on line 6 is the mean" in result["warnings"][0]


@pytest.mark.parametrize("layout", summary_rows.LAYOUTS)
def test_drawn_tables(layout):
    rng, draw = np.random.default_rng(1), summary_rows.LAYOUTS[layout]
    assert summary_rows.shares(rng, draw, 25)["refused"] == 0
    assert summary_rows.shares(rng, draw, 10, "mean")["silent"] == 0
    assert summary_rows.shares(rng, draw, 10, "sum")["silent"] == 0


def test_dropped_rows_are_in_no_level(command, save):
    save("d.csv", ARMS.format("Mean,2.1", "Mean,6.1"))
    flags = ("--by", "g", "--summary-rows", "drop")
    assert [r["n"] for r in command.results("test", "d.csv", "one-sample", "x=y", *flags)] == [3, 3]


@pytest.mark.parametrize("n", [8, 25_000])
@pytest.mark.parametrize("statistic", ["mean", "median", "std", "sem", "sum", "count"])
def test_each_statistic_is_found_with_no_label(save, read, n, statistic):
    table = pd.DataFrame(
        np.random.default_rng(n).normal(50, 10, (n, 3)).round(1), columns=list("abc")
    )
    table.loc[n] = table.agg(statistic).round(3)
    table.to_csv("d.csv", index=False)
    with pytest.raises(rc.DataError, match=f"line {n + 2} is the"):
        read("d.csv").observations({})


@pytest.mark.parametrize("name", ["d.csv", "d.xlsx", "d.parquet"])
def test_a_label_counts_though_its_column_is_not_in_use(command, save, name):
    save(name, [["id", "y"], ["A", 10.1], ["B", 12.3], ["C", 9.8], ["Mean", 10.7]])
    assert "labelled 'Mean'" in command.error("test", name, "one-sample", "x=y")


def test_a_dropped_row_has_no_say_in_how_a_column_is_read(command, save):
    rows = [[dose, dose + i / 7] for dose in (1, 2, 10) for i in range(2)]
    save("d.xlsx", [["dose", "y"], *rows, ["Total", "=SUM(B2:B7)"]])
    (result,) = command.results(
        "test", "d.xlsx", "ordered", "y=y", "groups=dose", "--summary-rows", "drop"
    )
    assert result["pvalue"] == pytest.approx(1 / 90)
