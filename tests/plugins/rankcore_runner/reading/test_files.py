import hashlib
import json
import re
from pathlib import Path

import pandas as pd
import pytest

from rankcore_runner._reading import files

CLEAN = "weight,arm,dose\n1234.5,é,1\n-2.25,é,2\n3.5,b,3\n1000.75,b,1\n7,b,2\n0.125,é,3\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, *ROWS = CLEAN.splitlines()
FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed": CLEAN.replace("é", "e\N{COMBINING ACUTE ACCENT}", 1),
    "semicolons": CLEAN.replace(",", ";"),
    "pipes": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + EUROPEAN,
    "decimal commas": EUROPEAN,
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("1000.75", '"1,000.75"'),
    "european thousands": EUROPEAN.replace("1234", "1.234").replace(
        "1000", "1\N{NO-BREAK SPACE}000"
    ),
    "minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "title": "Trial 7, final\nDate:,2020\n\n" + CLEAN,
    "padded title": "Trial 7;;\n;;\n" + EUROPEAN,
    "blank rows": "\n" + CLEAN.replace("\n3.5", "\n,,\n   \n\n3.5") + ",,\n\n",
    "blank columns": "".join(f",{line.replace(',', ',,', 1)},\n" for line in CLEAN.splitlines()),
    "spaces": CLEAN.replace(",", " , "),
    "case": CLEAN.replace(HEADER, HEADER.upper()),
    "write.csv": f'"",{HEADER}\n' + "".join(f'"{i}",{row}\n' for i, row in enumerate(ROWS, 1)),
    "write.table": f"{HEADER}\n" + "".join(f'"{i}",{row}\n' for i, row in enumerate(ROWS, 1)),
}
GROUPS = ("groups", "y=weight", "groups=arm")


def file(content):
    Path("file.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "file.csv"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("design", [GROUPS, ("linear", "formula=weight ~ arm + dose")])
def test_every_form_gives_the_clean_result(command, form, design):
    assert command.results("estimate", file(FORMS[form]), *design) == command.results(
        "estimate", file(CLEAN), *design
    )


def test_standard_input_excel_and_parquet(command):
    expected, table = command.results("estimate", file(CLEAN), *GROUPS), pd.read_csv("file.csv")
    report = json.loads(
        command("estimate", "-", *GROUPS, "--format", "json", input=CLEAN.encode()).stdout
    )
    assert report["results"] == expected
    assert report["files"][0]["sha256"] == hashlib.sha256(CLEAN.encode()).hexdigest()
    table.to_parquet("file.parquet")
    assert command.results("estimate", "file.parquet", *GROUPS) == expected
    with pd.ExcelWriter("file.xlsx") as book:
        table[:2].to_excel(book, sheet_name="pilot")
        table.to_excel(book, sheet_name="main", startrow=2, startcol=1)
    assert command.results("estimate", "file.xlsx", *GROUPS, "--sheet", "main") == expected
    assert "--sheet" in command.error("estimate", "file.xlsx", *GROUPS)
    assert "Did you mean 'main'" in command.error(
        "estimate", "file.xlsx", *GROUPS, "--sheet", "mian"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"a,b\n", "empty"),
        (b"a,a\n1,2\n", "more than one column named 'a'"),
        (b"1,2\n3,4\n", "no header"),
        (b"a,b\n1,2\n7,8\n4,5,6\n", "line 4 has more cells"),
        (b"a,b\n" + b"1,2\n" * 300 + b"4,5,6\n", "line 302 has more cells"),
        (b'a,b\n1,2\n3,"4\n5,6\n', "quote is not closed"),
        (b"a,b\n1,2\n,3\n", "missing value (NaN) in row 2 (line 3 of file.csv)"),
        (b"a\n1\n1e305\n", "1e+305 in row 2"),
        (
            b"title\n\na,b\n1,1\n\n<0.05,2\n",
            "'a' has the text '<0.05' in row 2 (line 6 of file.csv)",
        ),
        (b'a,b\n"1,234",1\n"2,000",2\n', "could be 1.234 or 1234. Set --decimal"),
        (b"a\n1,234\n2,000\n", "Set --decimal"),
        (b"a;b\n1.234;1\n2.000;2\n", "Set --decimal"),
        (b"b;a\n12.03;1,234\n13.03;2,500\n", "Set --decimal"),
        (b"a\n1\n2\nNA\n", "missing value"),
        (
            b"b,a\nx,1\ny,2\nMean,1.5\nSD,0.7\n",
            "line 4 is the mean of rows above it, labelled 'Mean'",
        ),
        (b"a;b\n1.5;1\n2,5;2\n", "Use one mark"),
        ("a,b\n1,контроль\n".encode("cp1251"), "--encoding"),
        (b"a,b\n1,\x002\n", "NUL"),
        (b"b,a\nx,1\ny,2\nTotal,3\n", "'Total', not an observation"),
        (b"PK\x03\x04 broken", "Excel workbook"),
        (b"a," * 100_001 + b"\n1\n", "limits"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files(command, content, message):
    assert message in command.error("test", file(content), "one-sample", "x=a")


def test_a_file_past_the_limit_is_not_read(command, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 10)
    assert "limits" in command.error("test", file(CLEAN), *GROUPS)


@pytest.mark.parametrize(
    ("content", "flags", "median"),
    [
        ("a\n1,234\n2,000\n9\n", ("--decimal", ","), 2),
        ("a\n1,234\n2,000\n9\n", ("--decimal", "."), 1234),
        ("a\n1\n-99.0\n-\n3\n", ("--missing", "-99", "--nan-policy", "omit"), 2),
        ("a\n1,25\n2,5\n9\n", (), 2.5),
        (
            "a,7\n1,0\n2,0\n-99,0\n3,0\n",
            ("--header", "1", "--missing", "-99", "--nan-policy", "omit"),
            2,
        ),
        ("a,b\n1,x\nn/a,x\n-,x\n#N/A,x\nNone,x\n.,x\n3,x\n", ("--nan-policy", "omit"), 2),
        (
            "a b\n1 контроль\n3 x\n".encode("cp1251"),
            ("--encoding", "cp1251", "--delimiter", "space"),
            2,
        ),
    ],
)
def test_options_settle_it(command, content, flags, median):
    (result,) = command.results(
        "estimate", file(content), "one-sample", "x=a", "--scores", "sign", *flags
    )
    assert result["estimate"] == median


def test_labels_are_neither_lost_nor_retyped(command):
    content = "y,g\n1,None\n2,NA\n3,dog\n4,Dog\n5, dog \n"
    assert "'NA' is read as missing" in command.error(
        "test", file(content), "groups", "y=y", "groups=g"
    )
    (result,) = command.results(
        "test", "file.csv", "groups", "y=y", "groups=g", "--nan-policy", "omit"
    )
    notes = " ".join(result["warnings"])
    assert all(
        text in notes
        for text in (
            "'None' is read as a label",
            "'NA' is read as",
            "'Dog' and 'dog' look alike",
            "as one label",
        )
    )
    assert result["details"]["rows_omitted"] == 1
    assert (
        "NA (1)" in command("test", "file.csv", "groups", "y=y", "groups=g", "--missing", "").stdout
    )
    for labels in (("1.1", "1.10"), ("01", "1")):
        content = "y,g\n1,{}\n2,{}\n".format(*labels)
        assert (
            "{} (1), {} (1)".format(*labels)
            in command("test", file(content), "groups", "y=y", "groups=g").stdout
        )


def test_what_was_skipped_is_said(command):
    assert "2 line(s) of text above" in command("test", file(FORMS["title"]), *GROUPS).stdout
    assert "3 row(s) with no values" in command("test", file(FORMS["blank rows"]), *GROUPS).stdout
    assert "Windows-1252" in command("test", file(FORMS["cp1252"]), *GROUPS).stdout
    assert "stray" in command("test", file('a,b\n1,"x\n2,y"\n3,z\n'), "one-sample", "x=a").stdout
    assert "fewer cells" in command("test", file("a,b\n1,2\n3\n4,5\n"), "one-sample", "x=a").stdout


def test_a_formulas_categories_keep_their_spelling(command):
    content = "y,g,share\n" + "".join(f"{i * i},{('1.1', '1.10')[i % 2]},{i}%\n" for i in range(8))
    assert "[T.1.10]" in command("estimate", file(content), "linear", "formula=y ~ C(g)").stdout
    assert "'0%' in row 1" in command.error("estimate", "file.csv", "linear", "formula=y ~ share")
