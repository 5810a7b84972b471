"""How many observations must be replaced to force a rejection."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import warn
from rankcore_planning import _checks as check
from rankcore_planning._replacing import (
    Rejects,
    directions,
    fewer_with_ties,
    fewest,
    replaced,
    turned,
)

_OF_TWO_GROUPS = {"mood": "sign", "mann-whitney": "wilcoxon"}
_MOST_TESTS, _MOST_ROWS_TESTED = 2000, 50_000
_NOT_PROVEN = (
    "The count is an upper bound: with ties other rows can do with fewer, and there are too many "
    "choices to try."
)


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


def score_of(test: Any) -> tuple[rc.Score, bool]:
    """Return the score that a test's name stands for, and whether it is only for two groups."""
    needs_groups = isinstance(test, str) and test in _OF_TWO_GROUPS
    score = rc.Score.resolve(_OF_TWO_GROUPS[test] if needs_groups else test)
    if not score.is_monotone():
        raise rc.OptionError(f"Resistance needs a monotone score, and {score.spec} is not one.")
    return score, needs_groups


def resistance(
    design: rc.OneSample | rc.Paired | rc.Groups,
    test: Any,
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> Resistance:
    """Find the fewest observations whose replacement makes a test reject, and which they are.

    For one sample, the lowest observations are sent above all the others. For two groups, the best
    mix of the first's lowest, sent above all, and the second's highest, sent below. The test is
    `rankcore.rank_test` as it stands. With ties in the data every other choice of rows is tried too;
    where there are too many, the result warns that its count is an upper bound.

    The replacements are distinct outliers. Tied ones would change the test's null distribution,
    and can at times do with fewer.

    Parameters
    ----------
    design : OneSample, Paired or Groups
    test : Score or str
        Any monotone score, such as ``"sign"`` or ``"wilcoxon"``, for the signed-rank test of one column
        or the rank-sum test of two groups. For two groups, also ``"mood"`` and ``"mann-whitney"``.
    alpha : float
    alternative : {"two-sided", "less", "greater"}

    Returns
    -------
    Resistance

    References
    ----------
    Preston, S. R. (1993), Proposition 5.1, Section 6.2 and Chapter 7.
    """
    score, needs_groups = score_of(test)
    test = test if isinstance(test, str) else score.spec
    check.number("alpha", alpha, 0, 1)
    check.choice("alternative", alternative, "two-sided", "less", "greater")
    is_plain = isinstance(design, rc.Groups) and design.dim == 1 and design.blocks is None
    if isinstance(design, rc.Groups) and is_plain and len(design.labels) == 2:
        values, is_x, origin = design.values, design.codes == 0, 0.0
    elif not needs_groups and isinstance(design, rc.OneSample | rc.Paired) and design.dim == 1:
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
            f"The {test} test takes two groups with no blocks{'' if needs_groups else ', or one column'}."
        )

    def rejects(x: rc.Floats, y: rc.Floats) -> bool:
        if not len(y) and not x.any():
            return False
        data = rc.Groups.from_samples(x, y) if len(y) else rc.OneSample(x)
        with rc.within_an_analysis():
            found = rc.rank_test(
                data, scores=score, alternative=alternative, refine_below=0.001 * (alpha < 0.01)
            )
        return found.pvalue <= alpha * (1 + 1e-12)

    # The sign test's null distribution does not depend on the ties.
    are_signs = is_x.all() and not np.ptp(score.signed_rank_scores(design.n))
    distinct = np.unique(np.abs(values[values != 0]) if is_x.all() else values)
    is_tied = not are_signs and len(distinct) < design.n
    rows, new, is_least = _search(values, is_x, rejects, directions(alternative), is_tied=is_tied)
    if rows is None:
        raise rc.DataError(
            f"With {design.n} observations, the test cannot reject at the level {alpha}."
        )
    places = np.delete(np.arange(design.n + len(design.omitted)), design.omitted)
    notes = () if is_least else (_NOT_PROVEN,)
    for note in notes:
        warn(note, stacklevel=2)
    return Resistance(
        count=len(rows),
        rows=tuple(places[rows].tolist()),
        replacements=tuple((origin + new).tolist()),
        test=test,
        alternative=alternative,
        alpha=alpha,
        design=design.name,
        data=design.describe(),
        n=design.n,
        warnings=notes,
    )


def _search(
    values: rc.Floats, is_x: Any, rejects: Rejects, signs: tuple[int, ...], *, is_tied: bool
) -> tuple[rc.Integers | None, rc.Floats, bool]:
    """Return the rows to replace, their new values, and whether they are surely the fewest."""
    sides = []
    for sign in signs:
        order = np.lexsort((sign * values, ~is_x))
        x, y = np.split(sign * values[order], [is_x.sum()])
        sides.append((sign, order, x, y))
    found = [fewest(x, y, turned(rejects, sign)) for sign, _, x, y in sides]
    counts = [len(values) + 1 if rows is None else len(rows) for rows in found]
    is_least, budget = True, min(_MOST_TESTS, _MOST_ROWS_TESTED // len(values))
    for side, (sign, _, x, y) in enumerate(sides if is_tied else ()):
        better, is_complete = fewer_with_ties(x, y, turned(rejects, sign), min(counts), budget)
        is_least &= is_complete
        if better is not None:
            found[side], counts[side] = better, len(better)
    best = int(np.argmin(counts))
    if (rows := found[best]) is None:
        return None, np.zeros(0), is_least
    sign, order, x, y = sides[best]
    return order[rows], sign * np.append(*replaced(x, y, rows))[rows], is_least
