"""Pairing the rows of long data by their subject."""

from collections.abc import Iterable
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Labels, listing


def paired_rows(
    groups: Labels, subjects: Labels, order: Iterable[Any] | None
) -> tuple[rc.Integers, tuple[Any, ...]]:
    """Return each subject's row in the first group and in the second, and those groups."""
    groups = groups.arrange(order)
    if len(groups.levels) != 2:
        raise rc.DataError(
            f"Pairs need two groups, but {groups.name!r} has {len(groups.levels)}: "
            f"{listing(map(repr, groups.levels))}. For more, give the subjects as the blocks of groups."
        )
    cells = subjects.codes * 2 + groups.codes
    counts = np.bincount(cells, minlength=2 * len(subjects.levels)).reshape(-1, 2)
    wrong = np.argwhere((counts != 1) & counts.any(axis=1, keepdims=True))
    if len(wrong):
        subject, group = wrong[0]
        count, others = counts[subject, group], len(np.unique(wrong[:, 0])) - 1
        raise rc.DataError(
            f"The subject {subjects.levels[subject]!r} has {f'{count} rows' if count else 'no row'} in "
            f"the group {groups.levels[group]!r}; each needs one in each group."
            + (f" {others} more subject(s) lack that." if others else "")
        )
    return np.argsort(cells).reshape(-1, 2), groups.levels
