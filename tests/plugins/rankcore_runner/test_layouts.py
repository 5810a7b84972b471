import json
import shlex
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc
from rankcore_runner._command import main
from rankcore_runner._reading.where import parse_where

SIX = "A,1 / A,2 / A,3 / B,4 / B,5 / B,6"
PREAMBLE = " / ".join(f"* Setting {i} = on" for i in range(20))
TWO = "groups y=y groups=g"
LONG = "id,time,y / " + " / ".join(
    f"s{i},pre,{10 * i} / s{7 - i},post,{11 * (7 - i)}" for i in range(1, 7)
)
RATED = "g,y / A,Agree / A,Strongly agree / A,Agree / B,Disagree / B,Neutral / B,Disagree"
GENES = "gene,s1,s2,s3,s4,s5,s6 / tp53,1,2,3,4,5,6 / myc,5,1,4,2,6,3"
SHEET = "sample,arm / s6,B / s5,B / s4,B / s3,A / s2,A / s1,A"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(text, name="d.csv"):
    Path(name).write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")


def run(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def first(line):
    outcome = run(f"{line} --format json")
    assert outcome.exit_code == 0, outcome.output
    return json.loads(outcome.stdout)["results"][0]


@pytest.mark.parametrize(
    ("text", "words", "pvalue"),
    [
        ("WT,KO / 1.1,4.2 / 2.3,5.1 / 1.7,4.8 / 2.9,5.6 / 3.1,", "groups samples=WT,KO", 2 / 126),
        ("c,b,a / 1,3,5 / 2,4,6", "jonckheere samples=c,b,a", 1 / 90),
        ("t1,t2,t3 / 1,2,3 / 10,20,30 / 5,6,9 / 2,4,8", "friedman repeated=t*", 6 / 6**4),
        ("a,b / 1,2 / 10,20 / 5,8 / 2,4", "wilcoxon repeated=a,b", 2 / 16),
        (LONG, "wilcoxon y=y groups=time subjects=id", 2 / 64),
        ("g,y,n / A,1,3 / A,2,0 / B,1,0 / B,2,4", f"{TWO} --counts n", 1 / 35),
        (
            "g,y,n / A,1,3 / A,2,0 / B,1,0 / B,2,4",
            "linear formula=y~g --statistic score --counts n",
            1 / 35,
        ),
        (f"g,y / {SIX} / C,0 / C,n.d.", f"""{TWO} --where "g != 'C'" """, 0.1),
        (f"g,y / {SIX} / Total,21", f"""{TWO} --where "g in ('A', 'B')" """, 0.1),
        (RATED, f"{TWO} --levels 'y=Disagree,Neutral,Agree,Strongly agree'", 0.1),
        ("a,b / NA,good / NA,good / NA,good", "groups samples=a,b --levels y=NA,good", 0.1),
        ("g,y / A,10% / A,12 % / A,9% / B,20% / B,25% / B,30%", TWO, 0.1),
        ('g,y / A,($10.00) / A,-$12 / A,$9.00 / B,$20.00 / B,"$1,025.00" / B,$30.00', TWO, 0.1),
        ("g;y / A;1,5 € / A;2 € / A;3 € / B;4 € / B;5 € / B;1.006,5 €", TWO, 0.1),
        (f'# it says "hello / # wavelength, 450 / g,y / {SIX} / # end', TWO, 0.1),
        (f"# g,y / {SIX}", "groups y=y 'groups=# g'", 0.1),
        (f"g,y / {SIX.replace('A', '#a').replace('B', '#1')}", TWO, 0.1),
        (f"g,y / ,mg / {SIX}", f"{TWO} --skip 1", 0.1),
        (
            f'g,y / Arm?,Pain? / "{{""ImportId"":""Q1""}}","{{""ImportId"":""Q2""}}" / {SIX}',
            TWO,
            0.1,
        ),
        ("g   y / " + SIX.replace(",", "   "), TWO, 0.1),
        ("g        y / " + SIX.replace(",", " arm    "), TWO, 0.1),
        ("g y / " + SIX.replace(",", " ").replace(" 1", " 1,5"), TWO, 0.1),
        ("y / 1 200 / 2 300 / 3 400", "one-sample x=y", 0.25),
        ("g   y  / " + SIX.replace(",", "   ").replace(" / ", "  / ") + " ", TWO, 0.1),
        (
            f"{PREAMBLE} / g,y,z / {SIX.replace(',', ',0,')}".replace(",", "\t"),
            "groups y=z groups=g",
            0.1,
        ),
        (
            f"{PREAMBLE.replace('=', ',')} / g;y;z / {SIX.replace(',', ';0;')}",
            "groups y=z groups=g",
            0.1,
        ),
        (f"{PREAMBLE} / g,y / {SIX}", f"{TWO} --header 21", 0.1),
        (f"{PREAMBLE} / g,y / {SIX}".replace(",", "   "), f"{TWO} --header 21", 0.1),
        (f"g,y / #q2:types,numeric / {SIX}", TWO, 0.1),
        (f"g,y / #q2:types,numeric / {SIX}", f"{TWO} --skip 1", 0.1),
        (
            "a,b / <0.5,0.6 / 2,10 / 3,>15",
            "sign x=a y=b --rank-lowest '<*' --rank-highest '>*'",
            0.25,
        ),
        (f"```csv / g,y / {SIX} / ```", TWO, 0.1),
        (
            f"g,y, / A,<0.5,redo / {SIX[6:].replace(' /', ',x /')},x",
            f"{TWO} --rank-lowest '<*'",
            0.1,
        ),
        (f"g,y / #type,numeric / {SIX}", f"{TWO} --skip 1", 0.1),
        (f"g,y / # a remark / ,mg / {SIX}", f"{TWO} --skip 1", 0.1),
        (
            'g,y / A,"No, never" / A,"No, never" / B,Yes / B,Yes',
            f"""{TWO} --levels 'y="No, never", Yes'""",
            1 / 3,
        ),
        (
            "g,y / A,<0.5 / A,<0.5 / A,0.7 / B,1 / B,2 / B,>9",
            f"{TWO} --rank-lowest '<*' --rank-highest '>9'",
            0.1,
        ),
        ("g,y / A,24 / A,25 / B,Undet. / B,Undet. / B,Undet.", f"{TWO} --rank-highest Undet.", 0.1),
        (
            "g,y / A,NA / A,- / A,1% / B,2% / B,3% / B,4%",
            f"{TWO} --rank-lowest NA --rank-lowest -",
            0.1,
        ),
    ],
)
def test_a_layout(text, words, pvalue):
    write(text)
    assert first(f"test d.csv {words}")["pvalue"] == pytest.approx(pvalue)


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("a,b / 1,4 / ,5 / 3,6", "groups samples=a,b", "(line 3 of d.csv), under 'a'"),
        (f"g,y / {SIX}", "friedman y=y groups=g", "friedman needs blocks"),
        (f"g,y / {SIX} / C,7", "mann-whitney y=y groups=g", "needs two independent groups"),
        (f"g,y / {SIX}", "man-whitney y=y groups=g", "Did you mean 'mann-whitney'"),
        ("g,y,n / A,1,3 / B,2,0.5", f"{TWO} --counts n", "whole numbers"),
        ("g,y,n / A,1,3 / B,2,1e12", f"{TWO} --counts n", "limits"),
        (RATED, f"{TWO} --levels y=Disagree,Neutral,Agree", "'Strongly agree' in row 2"),
        ("g,y / A,10% / A,0.12 / B,20% / B,25%", TWO, "mix of units"),
        ("g,y / A,$10 / A,€12 / B,$20 / B,$25", TWO, "mix of units"),
        (f"g,y / ,mg / {SIX}", TWO, "--skip 1"),
        (
            "g,y / A,1 / ,2 / ,3 / B,4 / ,5 / ,6",
            TWO,
            "(line 3 of d.csv). 'g' seems to have each label only",
        ),
        (f"g,y / {SIX} / A,", TWO, "--nan-policy omit"),
        (f"g,y / A,<0.5 / {SIX}", TWO, "list it in --rank-lowest or --rank-highest"),
        ("g,y / A,24 / A,Undet. / B,Undet. / B,Undet.", TWO, "'Undet.' in 'y' lies below or above"),
        (
            "a,b / <0.5,0.6 / 20,10 / 30,15",
            "wilcoxon x=a y=b --rank-lowest '<*'",
            "Use sign scores",
        ),
        ("g,y,f / A,1, / B,2,N / B,0,N", f"""{TWO} --where "f != 'Y'" """, "or f is missing"),
        (f"g,y / {SIX}", f"{TWO} --rank-highest 40", "neither a number"),
        (
            "g,y,flag / A,1, / B,2, / B,0,LOCF",
            f"""{TWO} --where "flag != 'LOCF'" """,
            "or flag is missing",
        ),
        ('g,y / A,"No, never" / B,Yes', f"{TWO} --levels 'y=No, never,Yes'", "in double quotes"),
        (f"g,y / {SIX}", f"{TWO} --where 'g == A'", "needs quotes"),
        (f"g,y / {SIX}", f"{TWO} --where 'y > 9'", "No row meets"),
        (f"g,y / {SIX}", f"""{TWO} --where "__import__('os')" """, "Cannot read the condition"),
        (
            "g        y / A arm    1 / A arm    2 / B arm    3 / B arm    4 / B arm",
            TWO,
            "fewer cells",
        ),
        ('[{"g": "A", "y": 1}]', TWO, "a JSON file"),
        ("%PDF-1.7", TWO, "a PDF document"),
    ],
)
def test_what_is_refused(text, words, message):
    write(text)
    outcome = run(f"test d.csv {words}")
    assert outcome.exit_code == 2
    assert message in outcome.output


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("age >= 18 and not site in ['x', 'y']", [3, 6]),
        ("18 <= age < 40 or `my code` = '01'", [1, 2, 3, 4]),
        ("not (age > 30)", [1, 2, 3]),
        ("age is missing or site not in ('x', 'z') and y != age", [2, 5]),
        ("day < '2024-03-01' and ok == true", [1, 3]),
        ("pain >= 'mild'", [2, 3, 5, 6]),
    ],
)
def test_where_keeps_these_rows(where, kept):
    write(
        "y,age,site,my code,day,ok,pain / 1,10,x,01,2024-01-05,true,none / 2,18,y,1,2024-01-06,false,mild / "
        "4,30,z,1,2024-02-29,true,bad / 8,35,x,2,2024-03-01,true,none / 16,,z,2,2024-04-01,true,mild / "
        "32,60,z,2,2024-05-01,false,bad"
    )
    result = first(
        f'test d.csv one-sample x=y mu=2.5 --where "{where}" --levels pain=none,mild,bad'
    )
    assert result["details"]["where"].endswith(f"kept {len(kept)} of 6 rows")
    expected = rc.rank_test(rc.OneSample([2 ** (i - 1) for i in kept], 2.5))
    assert result["statistic"] == pytest.approx(expected.statistic)


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*"a1()[],<`'", "==", "and", "or", "not", "in", "is", "missing", "'x'"])
    )
)
def test_any_condition_is_parsed_or_refused(tokens):
    try:
        assert parse_where(" ".join(tokens))
    except rc.OptionError as error:
        message = str(error)
    else:
        message = "expected"
    assert "expected" in message


def test_a_join_names_the_rows_with_no_partner():
    write(GENES)
    write(SHEET, "sheet.csv")
    line = "test d.csv groups y=tp53 groups=arm --transpose --join sheet.csv"
    assert first(line)["pvalue"] == pytest.approx(0.1)
    write(SHEET.replace("s6", "s7"), "sheet.csv")
    assert "of d.csv have no partner in sheet.csv: 's6'" in run(line).output
    assert run(line).exit_code == 2
    assert "'s7'" in " ".join(first(f"{line} --nan-policy omit")["warnings"])
    write(SHEET.replace("s6", "s5"), "sheet.csv")
    assert "'s5' twice" in run(line).output


@pytest.mark.parametrize("place", ["top", "data", "test"])
def test_a_plan_takes_the_keys_in_any_of_three_places(place):
    write(GENES)
    write(SHEET, "sheet.csv")
    keys = ["transpose = true", 'join = "sheet.csv"', 'where = "myc != 6"']
    given = dict.fromkeys(["top", "data", "test"], ()) | {place: keys}
    data = f"data = {{ {', '.join(['path = ' + chr(34) + 'd.csv' + chr(34), *given['data']])} }}"
    design = 'design = { kind = "mann-whitney", y = "tp53", groups = "arm" }'
    write("\n".join([*given["top"], data, "[[test]]", design, *given["test"]]), "plan.toml")
    assert first("run plan.toml")["pvalue"] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("text", "pvalue"),
    [
        (LONG, 2 / 64),
        (LONG.replace("s", "").replace("id", "dog"), 2 / 64),
        (LONG + " / s9,pre,3", 2 / 64),
        ("WT,KO / 1.1,4.2 / 2.3,5.1 / 1.7,4.8 / 2.9,5.6 / 3.1,", 2 / 126),
        ("id,day0,day7,day14 / 101,1,2,3 / 107,10,20,30 / 103,5,6,9 / 112,2,4,8", 6 / 6**4),
        ("before,after / 1,2 / 10,20 / 5,8 / 2,4", 2 / 16),
        ("g,y,n / A,1,3 / A,2,0 / B,1,0 / B,2,4", 1 / 35),
        ("patient_id,g,y / 17,A,1 / 4,A,2 / 90,A,3 / 23,B,4 / 11,B,5 / 8,B,6", 0.1),
        (RATED, 0.1),
        (f"g,y / ,mg / {SIX} / B,", 0.1),
        ("g,y / A,10% / A,12% / A,9% / B,20% / B,25% / B,30%", 0.1),
        ("height,weight / 150,50 / 160,55 / 171,70 / 180,90", 1 / 12),
        (GENES, 0.2),
    ],
)
def test_init_writes_a_plan_that_runs(text, pvalue):
    write(text)
    write(SHEET, "sheet.csv")
    assert run("init d.csv -o plan.toml").exit_code == 0
    assert first("run plan.toml")["pvalue"] == pytest.approx(pvalue), Path("plan.toml").read_text()


def test_the_report_has_what_a_paper_needs():
    write(f"g,y / {SIX} / A,2.5 / B,9")
    text = " ".join(run(f"test d.csv {TWO} --confidence-level 0.9").output.split())
    low, high = rc.rank_estimate(
        rc.Groups.from_samples([1, 2, 3, 2.5], [4, 5, 6, 9])
    ).confidence_interval(0.9)
    z = stats.ranksums([1, 2, 3, 2.5], [4, 5, 6, 9]).statistic
    assert text.startswith("Mann-Whitney test: y by g ")
    assert (
        "was 2.25 (1.75 to 2.62) for A (n = 4) and 5.5 (4.75 to 6.75) for B (n = 4); Mann-Whitney test "
        f"(Mann and Whitney, 1947): U = 0, z = {z:.2f}, exact p = 0.029, rank-biserial r = -1.00; "
        f"Hodges-Lehmann estimate of A - B: -3.25 (90% CI {low:g} to {high:g})."
    ) in text
    write(f"g,y / {SIX} / C,7 / C,8")
    assert "add --statistic pairwise" in run(f"test d.csv {TWO}").output
    assert (
        first("estimate d.csv linear formula=y~g --confidence-level 0.8")["confidence_interval"][
            "level"
        ]
        == 0.8
    )


def test_help_lists_the_designs_and_their_familiar_names():
    for line in ("--help", "test --help"):
        assert all(
            word in run(line).output for word in ("x=height y=weight", "kruskal-wallis", "samples=")
        )


@pytest.mark.parametrize(
    "text",
    [
        "id,g,y,note / #a1,A,1 / a2,A,2,x / a3,A,3,x / #b1,B,4 / b2,B,5,x / b3,B,6,x",
        "Respondent ID,g,y / ,A,1 / 2,A,2 / 3,A,3 / 4,B,4 / 5,B,5 / 6,B,6",
        "# animal,g,y / a,A,NA / b,A,1 / c,A,2 / d,A,3 / e,B,4 / f,B,5 / g,B,6",
        f"#exported 2024, by us / g,y / {SIX}",
        "g  y  age  note / A     41   tube lost / "
        + " / ".join(f"{'AB'[i > 3]}  {i}  30   ok" for i in range(1, 7)),
    ],
)
def test_no_row_is_lost_or_shifted(text):
    write(text)
    found = first(f"test d.csv {TWO} --nan-policy omit")
    assert (found["n"], found["pvalue"]) == (6, pytest.approx(0.1))


def test_a_surveys_question_with_several_items():
    rows = " / ".join(f"{i},5,{'ab'[i > 3]},1,{i}" for i in range(1, 7))
    write(f"Respondent ID,Collector ID,Arm?,Rate, / ,,Response,Taste,Smell / {rows}")
    assert run("test d.csv groups 'y=Rate: Smell' groups=Arm?").output.startswith(
        "Mann-Whitney test: Rate: Smell by Arm?\n"
    )


def test_stacked_columns_have_one_unit_and_hide_no_other():
    write("UK,US / £1,$4 / £2,$5 / £3,$6")
    assert "mix of units" in run("test d.csv groups samples=UK,US").output
    write("a,b,row / 1,4,x / 2,5,x / 3,6,x / 1,2,y / 3,4,y")
    assert first("test d.csv groups samples=a,b --by row")["details"]["by"] == {"row": "x"}


def test_a_workbooks_percentages_and_comments():
    book = openpyxl.Workbook()
    for row in [("g", "y"), *zip("AAABBB", range(1, 7), strict=True), ("# end",)]:
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.save("d.xlsx")
    found = first(f"test d.xlsx {TWO}")
    assert found["n"] == 6
    assert "45% is 0.45" in found["warnings"][0]


def test_the_sentence_keeps_the_digits_that_differ_and_the_level_asked_for():
    write("g,y / A,139.7 / A,139.8 / A,139.9 / B,140.1 / B,140.2 / B,140.3")
    text = " ".join(run(f"test d.csv {TWO} --confidence-level 0.8").output.split())
    assert "was 139.8 (139.75 to 139.85) for A" in text
    assert "95%" not in text


def test_the_sentence_says_that_a_p_value_is_not_that_of_its_f():
    write("x,y / 1,1.3 / 2,0.1 / 3,2.2 / 4,1.7 / 5,4.9 / 6,2.6 / 7,3.45 / 8,3.1")
    assert "corrected p = " in " ".join(run("test d.csv linear formula=y~x").output.split())


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (f"g,y / A,n.d. / {SIX}", ""),
        ("id,y / s1,n.d. / s2,1 / s3,2 / s4,4", ""),
        ("y / <0.5 / 1 / 2 / 4", ""),
        ("g,y,age / C,n.d.,30 / A,1,31 / A,2,35 / A,4,20", ""),
        ("g,y / A,1 / A,2 / B,n.d. / B,4 / B,7", """--where "g == 'B'" """),
    ],
)
def test_no_error_advises_to_skip_an_observation(text, flags):
    write(text)
    outcome = run(f"test d.csv one-sample x=y {flags}")
    assert outcome.exit_code == 2
    assert "skip" not in outcome.output


@pytest.mark.parametrize(
    ("text", "flags", "warning"),
    [
        (
            f"g,y / {SIX} / C,7 / c ,8",
            """--where "g != 'C'" """,
            "takes 'C' and 'c' in 'g' for different",
        ),
        (f"g,y / {SIX} / A,<1", "--rank-lowest '<1' --where 'y > 0'", "to lie beyond every number"),
        (f"g,y / {SIX} / A,<2.5", "--rank-lowest '<2.5'", "But '<2.5' need not lie below 1"),
    ],
)
def test_what_is_pointed_out(text, flags, warning):
    write(text)
    assert warning in " ".join(first(f"test d.csv {TWO} {flags}")["warnings"])


def test_a_transposed_row_or_column_with_no_name_of_its_own_is_kept():
    write("gene,s1,s2,,s4, / a,1,2,3,4, / ,2,4,1,7, / b,5,1,4,2, / b,1,9,4,3,")
    found = first("test d.csv one-sample x=* --transpose --statistic each-column")
    assert found["n"] == 4
    assert "'(line 3)', 'b (line 4)', 'b (line 5)', '(column 4)'" in found["warnings"][0]


def test_annotations_beside_the_samples_are_left_out():
    write("gene,Chr,Length,s1,s2,s3,s4,s5,s6 / tp53,3;3,90,1,2,3,4,5,6 / myc,7,80,5,1,4,2,6,3")
    write(SHEET, "sheet.csv")
    line = "test d.csv groups y=tp53 groups=arm --transpose --join sheet.csv"
    assert "no partner in sheet.csv: 'Length'" in run(line).output
    found = first(f"{line} --nan-policy omit")
    assert found["pvalue"] == pytest.approx(0.1)
    assert "left out: Chr." in found["warnings"][0]


def test_a_total_among_transposed_variables_is_pointed_out():
    write(f"{GENES} / Total,6,3,7,6,11,9")
    assert (
        "'Total' is taken for a variable"
        in first("test d.csv one-sample x=myc --transpose")["warnings"][0]
    )


def test_a_median_beside_an_infinite_value_is_interpolated():
    write("g,y / A,1 / A,2 / A,10 / A,20 / B,3 / B,4 / B,30 / B,>100")
    text = " ".join(run(f"test d.csv {TWO} --rank-highest '>100'").output.split())
    assert "17 (3.75 to inf) for B" in text
