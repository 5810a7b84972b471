"""A response of several columns, which may be short floats or sparse, and have gaps."""

from collections.abc import Mapping
from typing import Any, TypeVar

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore.data import Columns, Numbers, listing, place, read_only
from rankcore_designs._admission import require

_Design = TypeVar("_Design", bound=rc.Design)


def is_sparse(data: Any) -> bool:
    """Say whether data are one of scipy's sparse matrices, without importing them if they are not."""
    return hasattr(data, "tocsc") and bool(scipy.sparse.issparse(data))


def read_response(y: Any, labels: Mapping[str, Any], nan_policy: str) -> Columns:
    """Check a response with its labels. Several columns keep their gaps, and floats their type."""
    is_plain = type(y) is np.ndarray and y.ndim == 2 and y.dtype in (np.float32, np.float64)
    if is_sparse(y) and y.shape[1:] in ((), (1,)):
        y = y.toarray().ravel()
    if not ((is_plain or is_sparse(y)) and y.shape[1] > 1):
        return rc.check_columns(
            {"y": y}, labels, nan_policy=nan_policy, wide=["y"], ranked=["y"], gappy=["y"]
        )
    one_of_its_type = np.zeros(y.shape[0], dtype=y.dtype)
    columns = rc.check_columns({"y": one_of_its_type}, labels, nan_policy=nan_policy)
    if columns.omitted:
        y = (y if is_plain else y.tocsr())[np.delete(np.arange(y.shape[0]), columns.omitted)]
    matrix = read_only(y.copy(order="K")) if is_plain else _by_columns(y)
    names = tuple([f"y{j}" for j in range(1, y.shape[1] + 1)])
    response = Numbers(matrix, names, columns.numbers["y"].precision)
    return attrs.evolve(columns, numbers={"y": response})


def _by_columns(matrix: Any) -> Any:
    columns = scipy.sparse.csc_array(matrix, copy=matrix.format == "csc")
    columns.sum_duplicates()
    return columns


def rows_present(values: rc.Floats, name: str) -> Any:
    """Mark the rows of one column that are not missing."""
    is_present = ~np.isnan(values)
    if not is_present.any():
        raise rc.DataError(f"Every value of {name!r} is missing.")
    return is_present


def omitted_with(omitted: tuple[int, ...], is_kept: Any) -> tuple[int, ...]:
    """Add to the rows that were left out those of the rest that are not kept."""
    rows = np.delete(np.arange(len(is_kept) + len(omitted)), omitted)
    return tuple(sorted((*omitted, *rows[~is_kept].tolist())))


def altered(design: _Design, **fields: Any) -> _Design:
    """Copy a design, with whatever a subclass has added to it, and replace some fields."""
    copy, kind = object.__new__(type(design)), type(design)
    own = {name: getattr(design, name) for name in attrs.fields_dict(kind)}  # type: ignore[arg-type]
    for name, value in (own | getattr(design, "__dict__", {}) | fields).items():
        object.__setattr__(copy, name, value)
    return copy


def require_own_rows(design: rc.Design, name: str) -> None:
    """Refuse to take rows from a subclass, which may hold more about them."""
    if not type(design).__module__.startswith(f"{__package__}."):
        raise rc.DataError(
            f"{name!r} has missing values, which {type(design).__name__} cannot omit."
        )


def admit_columns(design: rc.Design, method: Any, matrix: Any, names: tuple[str, ...]) -> None:
    """Refuse a method for one column; and where there are gaps, one that needs every cell."""
    require(design, method, "columns", f"the response has {len(names)} columns", rc.OptionError)
    if is_sparse(matrix):
        require(design, method, "sparse", "the response is a sparse matrix", rc.OptionError)
    elif "missing" not in method.handles:
        admit_gaps(method, matrix, names)
        _require_room(matrix, names, getattr(design, "blocks", None))


def _require_room(matrix: rc.Floats, names: tuple[str, ...], blocks: rc.Integers | None) -> None:
    """Refuse what a test of all the columns together cannot use."""
    rows = len(matrix) - (1 if blocks is None else blocks.max() + 1)
    if rows <= len(names):
        raise rc.DataError(
            f"{len(matrix)} rows cannot carry {len(names)} columns together. To test the columns one by "
            "one, use 'each-column'."
        )
    if (is_constant := matrix.min(axis=0) == matrix.max(axis=0)).any():
        name = names[is_constant.argmax()]
        raise rc.DataError(
            f"{name!r} is constant: all its values are equal. Leave that column out."
        )


def admit_gaps(method: Any, matrix: rc.Floats, names: tuple[str, ...]) -> None:
    """Refuse missing values that were kept for a method that takes each column alone."""
    if "missing" in method.handles or not np.isnan(matrix.max()):
        return
    row, column = np.argwhere(np.isnan(matrix))[0]
    raise rc.DataError(
        f"{names[column]!r} has a missing value (NaN) in {place(row)}. Mend it; or set nan_policy to "
        "'omit', which needs enough complete rows; or use 'each-column', which needs none."
    )


def named(names: tuple[str, ...]) -> str:
    """Write the names of the response, or of very many the first few."""
    return names[0] if len(names) == 1 else listing(names)


def column_sums(design: rc.Design, score: rc.Score, alternative: str, **options: Any) -> Any:
    """Ask the plugin that tests each column for its engine; None if it is not installed."""
    hook = getattr(rc.registry.hook, "rankcore_column_sums", None)
    alternative = design.usual_alternative(alternative)
    return hook and hook(design=design, score=score, alternative=alternative, options=options)
