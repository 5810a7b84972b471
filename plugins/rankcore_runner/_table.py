"""Reading a data file."""

import collections
import io
from pathlib import Path
from typing import Any

import rankcore as rc

_MISSING = ("", "NA", "NaN", "nan")


def read_table(path: Path) -> Any:
    """Read a UTF-8, comma-separated file with a header into a pandas data frame."""
    import pandas as pd

    shared: dict[str, Any] = {"encoding": "utf-8-sig", "keep_default_na": False}
    try:
        text = path.read_bytes().strip(b"\r\n")
        # With no header, pandas neither renames a repeated name nor takes a column for an index.
        header = (
            pd.read_csv(io.BytesIO(text), header=None, nrows=2, dtype=str, **shared)
            .iloc[0]
            .tolist()
        )
        repeated = [
            name for name, count in collections.Counter(header).items() if name and count > 1
        ]
        if repeated:
            raise rc.DataError(f"{path} has more than one column named {repeated[0]!r}.")
        table = pd.read_csv(
            io.BytesIO(text),
            na_values=_MISSING,
            skip_blank_lines=False,
            low_memory=False,
            **shared,
        )
    except OSError as error:
        raise rc.DataError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise rc.DataError(f"{path} is not UTF-8 text. Save it as CSV in UTF-8.") from None
    except pd.errors.EmptyDataError:
        raise rc.DataError(f"{path} is empty.") from None
    except pd.errors.ParserError as error:
        reason = str(error).strip().rpartition("error: ")[2]
        raise rc.DataError(f"{path} is not a well-formed CSV file: {reason}.") from None
    if table.empty:
        raise rc.DataError(f"{path} is empty: it has a header, but no rows.")
    return table
