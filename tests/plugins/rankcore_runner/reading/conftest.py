import functools
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from rankcore_runner._reading.files import read_table
from rankcore_runner._reading.source import Source


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Write rows in the format of a file's ending; in text, ' / ' stands for a line break."""
    monkeypatch.chdir(tmp_path)

    def write(name, rows, change=lambda sheet: None):
        if isinstance(rows, str):
            Path(name).write_text(rows.replace(" / ", "\n") + "\n", encoding="utf-8")
        elif name.endswith(".xlsx"):
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            change(book.active)
            book.save(name)
        else:
            table = pd.DataFrame(rows[1:], columns=rows[0])
            write = functools.partial(table.to_csv, index=False)
            (table.to_parquet if name.endswith(".parquet") else write)(name)
        return name

    return write


@pytest.fixture
def read():
    return lambda name, **options: read_table(Source(Path(name), **options))
