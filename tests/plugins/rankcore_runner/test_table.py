from pathlib import Path

import pytest


def arguments(content, *more):
    Path("file.csv").write_bytes(content)
    return "test", "file.csv", "one-sample", "x=a", *more


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"a,b\n", "empty"),
        (b"a,a\n1,2\n", "more than one column named 'a'"),
        (b"a,b\n1,2,3\n4,5,6\n", "line 2"),
        (b"a,b\n1,2\n4,5,6\n", "line 3"),
        (b"a\n1\n\n2\n", "missing value (NaN) in row 2"),
        (b"a\n1\ninf\n", "inf in row 2"),
        (b"a\n1\n<0.05\n", "'<0.05' in row 2"),
    ],
)
def test_bad_files(command, content, message):
    assert message in command.error(*arguments(content))


def test_omitted_rows_are_counted(command):
    (result,) = command.results(
        *arguments(b"\xef\xbb\xbfa\r\n1\r\nNA\r\n2\r\n\r\n", "nan_policy=omit")
    )
    assert (result["n"], result["details"]["rows_omitted"]) == (2, 1)
