"""How many observations must be replaced to force a rejection."""

import bisect
import functools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_planning import _checks as check

TESTS = ("sign", "wilcoxon", "mood")

# Whether the test rejects for two samples; the second is empty for a one-sample test.
Rejects = Callable[[rc.Floats, rc.Floats], bool]


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class Resistance(rc.Result):
    """The result of `resistance`. It also has the attributes of `rankcore.Result`.

    Attributes
    ----------
    count : int
        The fewest observations that must be replaced; 0 if the test rejects already.
    rows : tuple of int
        The indices of such observations, in the data as given.
    replacements : tuple of float
        Values that force the rejection; for pairs, differences.
    test, alternative : str
    alpha : float
    """

    count: int
    rows: tuple[int, ...]
    replacements: tuple[float, ...]
    test: str
    alternative: str
    alpha: float

    def summary(self) -> rc.Summary:
        facts = [
            ("level", f"{self.alpha} ({self.alternative})"),
            ("count", self.count),
            ("indices", self.rows),
        ]
        return self.summarize(f"resistance of the {self.test} test", facts)

    def to_dict(self) -> dict[str, Any]:
        keys = ("test", "alternative", "alpha", "count", "rows", "replacements")
        return self.record("resistance", **{key: getattr(self, key) for key in keys})


def resistance(
    design: rc.OneSample | rc.Paired | rc.Groups,
    test: str,
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> Resistance:
    """Find the fewest observations whose replacement makes a test reject, and which they are.

    For one sample, the lowest observations are sent above all the others. For two groups, the best
    mix of the first's lowest, sent above all, and the second's highest, sent below. The test is
    `rankcore.rank_test` as it stands. The replacements are distinct: with ties in the data, it is
    possible that tied ones would do with fewer.

    Parameters
    ----------
    design : OneSample, Paired or Groups
    test : {"sign", "wilcoxon", "mood"}
        The sign and the Wilcoxon signed-rank test take one column; Mood's takes two groups.
    alpha : float
    alternative : {"two-sided", "less", "greater"}

    Returns
    -------
    Resistance

    References
    ----------
    Preston, S. R. (1993), Proposition 5.1 and Section 6.2.
    """
    check.choice("test", test, *TESTS)
    check.number("alpha", alpha, 0, 1)
    check.choice("alternative", alternative, "two-sided", "less", "greater")
    if test == "mood" and isinstance(design, rc.Groups) and len(design.labels) == 2:
        values, is_x, origin = design.values, design.codes == 0, 0.0
    elif test != "mood" and isinstance(design, rc.OneSample | rc.Paired) and design.dim == 1:
        sizes = rc.Ranking(np.abs(design.centered), design.round_off).assign(
            np.sort(np.abs(design.centered))
        )
        values, is_x, origin = (
            np.sign(design.centered) * sizes,
            np.ones(design.n, dtype=bool),
            float(design.mu),
        )
    else:
        raise rc.OptionError(
            f"The {test} test takes {'two groups' if test == 'mood' else 'one column'}."
        )

    def rejects(x: rc.Floats, y: rc.Floats) -> bool:
        if not len(y) and not x.any():
            return False
        data = rc.Groups.from_samples(x, y) if len(y) else rc.OneSample(x)
        scores, side = (
            "wilcoxon" if test == "wilcoxon" else "sign",
            "two-sided" if alternative == "two-sided" else "greater",
        )
        return rc.rank_test(data, scores=scores, alternative=side).pvalue <= alpha * (1 + 1e-12)

    places = np.delete(np.arange(design.n + len(design.omitted)), design.omitted)
    found = []
    for sign in directions(alternative):
        order = np.argsort(sign * values, kind="stable")
        first, second = order[is_x[order]], order[~is_x[order]]
        x, y = sign * values[first], sign * values[second]
        if counts := fewest(x, y, rejects):
            (a, b), (new_x, new_y) = counts, replaced(x, y, *counts)
            rows = np.append(first[:a], second[len(y) - b :])
            found.append((places[rows], origin + sign * np.append(new_x[:a], new_y[len(y) - b :])))
    if not found:
        raise rc.DataError(
            f"With {design.n} observations, the test cannot reject at the level {alpha}."
        )
    rows, replacements = min(found, key=lambda pair: len(pair[0]))
    return Resistance(
        count=len(rows),
        rows=tuple(rows.tolist()),
        replacements=tuple(replacements.tolist()),
        test=test,
        alternative=alternative,
        alpha=alpha,
        design=design.name,
        data=design.describe(),
        n=design.n,
    )


def directions(alternative: str) -> tuple[int, ...]:
    """Return the signs of the shifts that an alternative includes."""
    return {"greater": (1,), "less": (-1,), "two-sided": (1, -1)}[alternative]


def replaced(x: rc.Floats, y: rc.Floats, a: int, b: int) -> tuple[rc.Floats, rc.Floats]:
    """Send the a lowest of the sorted x above everything, and the b highest of y below."""
    far = max(-x[0], x[-1], *np.abs(y[:: max(1, len(y) - 1)])) or 1.0
    return np.append(far * np.arange(2, a + 2), x[a:]), np.append(
        y[: len(y) - b], -far * np.arange(2, b + 2)
    )


def fewest(x: rc.Floats, y: rc.Floats, rejects: Rejects) -> tuple[int, int] | None:
    """Return the counts (a, b) of least sum at which the test rejects; None if it never does."""

    def does_reject(a: int, b: int) -> bool:
        return rejects(*replaced(x, y, a, b))

    if does_reject(0, 0):
        return 0, 0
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
    return best
