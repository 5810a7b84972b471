"""The same test of many columns, described so that a p-value method can do them all at once."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs

from rankcore._arrays import Floats, Integers
from rankcore.null._evaluation import Evaluation
from rankcore.null._limits import LimitLaw
from rankcore.null._rearrangements import Rearrangements


@attrs.frozen(kw_only=True, eq=False)
class ManyTests:
    """What is known of every column before any p-value. A column may have several members, such as groups.

    Attributes
    ----------
    values : ndarray, shape (columns, members)
    form : {"signed", "omnibus"}
    limit : LimitLaw
    is_void, n, effective_n : ndarray, shape (columns,)
        Whether a column cannot be tested, its sample size, and its size as in `Evaluation`.
    patterns : ndarray, shape (columns,)
        Columns with the same pattern of ties have the same number, and share their null laws.
    variance_left : ndarray, shape (columns,)
        The share of the scores' variance that the ties leave.
    alone : callable
        Takes a column and a member, and returns its `Evaluation`.
    resamplings : callable
        Takes some columns, and yields parts of them, each with a scheme and the function from its
        batches to the statistics, in the shape (B, columns, members).
    """

    values: Floats
    form: str
    limit: LimitLaw
    is_void: Any
    n: Integers
    effective_n: Floats
    patterns: Floats
    variance_left: Floats
    alone: Callable[[int, int], Evaluation]
    resamplings: Callable[
        [Integers], Iterator[tuple[Integers, Rearrangements, Callable[[Any], Floats]]]
    ]
