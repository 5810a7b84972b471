"""The search for the fewest replacements that force a rejection.

The samples x and y are sorted, and y is empty for a one-sample test. A replaced member of x goes
above everything, and one of y below.
"""

import bisect
import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

import rankcore as rc

# Whether the test rejects for two samples.
Rejects = Callable[[rc.Floats, rc.Floats], bool]


def directions(alternative: str) -> tuple[int, ...]:
    """Return the signs of the shifts that an alternative includes."""
    return {"greater": (1,), "less": (-1,), "two-sided": (1, -1)}[alternative]


def turned(rejects: Rejects, sign: int) -> Rejects:
    """Return the test for samples that were multiplied by a sign. A score need not treat both ends alike."""
    return lambda x, y: rejects(sign * x, sign * y)


def replaced(x: rc.Floats, y: rc.Floats, rows: rc.Integers) -> tuple[rc.Floats, rc.Floats]:
    """Replace some rows of x followed by y with distinct outliers."""
    values = np.append(x, y)
    far = np.abs(values).max() or 1.0
    values[rows] = np.where(rows < len(x), far, -far) * np.arange(2, len(rows) + 2)
    return values[: len(x)], values[len(x) :]


def _ends(a: int, b: int, n: int) -> rc.Integers:
    """Return the rows of the a lowest of x and the b highest of y."""
    return np.append(np.arange(a), np.arange(n - b, n))


def fewest(x: rc.Floats, y: rc.Floats, rejects: Rejects) -> rc.Integers | None:
    """Return the rows to replace, which are the fewest if there are no ties; None if none do."""
    n = len(x) + len(y)

    def does_reject(a: int, b: int) -> bool:
        return rejects(*replaced(x, y, _ends(a, b, n)))

    if does_reject(0, 0):
        return _ends(0, 0, n)
    best, a = None, len(x)
    for b in range(len(y) + 1):  # More of one never needs more of the other: walk the staircase.
        if best is None and does_reject(a, b):
            a = bisect.bisect(range(a), False, key=functools.partial(does_reject, b=b))
            best = a, b
        elif best is not None:
            if b >= sum(best):
                break
            while (a := sum(best) - b - 1) >= 0 and does_reject(a, b):
                best = a, b
    return None if best is None else _ends(*best, n)


def fewer_with_ties(
    x: rc.Floats, y: rc.Floats, rejects: Rejects, below: int, budget: int
) -> tuple[rc.Integers | None, bool]:
    """Look for fewer than `below` rows that do, and say whether the budget of tests was enough.

    Breaking a tie changes the null distribution. So one more replacement can undo a rejection, and
    the lowest rows need not be the best.
    """
    n, best, tests = len(x) + len(y), None, itertools.count(1)
    for total in range(below - 1, 0, -1):  # The likeliest first.
        for a in range(max(0, total - len(y)), min(total, len(x)) + 1):
            if next(tests) > budget:
                return best, False
            if rejects(*replaced(x, y, rows := _ends(a, total - a, n))):
                best, below = rows, total
                break
    is_first = np.append(np.diff(x, prepend=-np.inf), np.diff(y, prepend=-np.inf)) > 0
    for total in range(1, below):
        for choice in _choices(is_first.tolist(), total):
            if next(tests) > budget:
                return best, False
            if rejects(*replaced(x, y, rows := np.array(choice))):
                return rows, True
    return best, True


def _choices(is_first: list[bool], count: int, start: int = 0) -> Iterator[tuple[int, ...]]:
    """Yield each set of rows once, taking equal rows from the first."""
    if count == 0:
        yield ()
        return
    for row in range(start, len(is_first) - count + 1):
        if row == start or is_first[row]:
            yield from ((row, *rest) for rest in _choices(is_first, count - 1, row + 1))
