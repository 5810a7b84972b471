"""The familiar names of the rank-sum and signed-rank tests."""

from collections.abc import Callable

import rankcore as rc


def _independent(most: float) -> Callable[[rc.Groups], bool]:
    return lambda design: design.dim == 1 and design.blocks is None and len(design.labels) <= most


def _in_blocks(fewest: int, most: float, groups: float) -> Callable[[rc.Groups], bool]:
    def fits(design: rc.Groups) -> bool:
        if design.dim > 1 or design.blocks is None or len(design.labels) > groups:
            return False
        counts = design.cell_counts()
        return bool(fewest <= counts.min() and counts.max() <= most)

    return fits


def _of_groups(
    name: str, title: str, reference: str, scores: str = "wilcoxon", most: float = float("inf")
) -> rc.Familiar:
    needs = f"{'two ' * (most == 2)}independent groups, and no blocks"
    return rc.Familiar(
        name,
        title,
        "groups",
        scores=scores,
        reference=reference,
        fits=_independent(most),
        needs=needs,
    )


_ANY = float("inf")
OF_RANK_SUMS = (
    _of_groups("mann-whitney", "Mann-Whitney test", "Mann and Whitney, 1947", most=2),
    _of_groups("kruskal-wallis", "Kruskal-Wallis test", "Kruskal and Wallis, 1952"),
    _of_groups("median", "Median test", "Brown and Mood, 1951", "sign"),
    _of_groups("van-der-waerden", "Van der Waerden test", "van der Waerden, 1952", "normal"),
    _of_groups(
        "ansari-bradley", "Ansari-Bradley test", "Ansari and Bradley, 1960", "ansari-bradley"
    ),
    rc.Familiar(
        "friedman",
        "Friedman test",
        "groups",
        reference="Friedman, 1937",
        fits=_in_blocks(1, 1, _ANY),
        needs="blocks, or repeated, with each group once. With gaps, use durbin; with repeats, groups",
    ),
    rc.Familiar(
        "durbin",
        "Durbin test",
        "groups",
        reference="Durbin, 1951",
        fits=_in_blocks(0, 1, _ANY),
        needs="blocks that have no group twice",
    ),
    rc.Familiar(
        "van-elteren",
        "Van Elteren test",
        "groups",
        reference="van Elteren, 1960",
        fits=_in_blocks(0, _ANY, 2),
        needs="two groups in blocks",
    ),
)
OF_SIGNED_RANKS = tuple(
    rc.Familiar(
        name,
        title,
        design,
        scores=name,
        reference=reference,
        fits=lambda d: d.dim == 1,
        needs="one column",
    )
    for name, title, reference in (
        ("wilcoxon", "Wilcoxon signed-rank test", "Wilcoxon, 1945"),
        ("sign", "Sign test", "Dixon and Mood, 1946"),
    )
    for design in ("one-sample", "paired")
)
