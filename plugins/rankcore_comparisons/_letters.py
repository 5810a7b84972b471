"""The letter display of all pairs."""

import string
from collections.abc import Sequence
from typing import Any

import numpy as np


def letters(
    k: int, differing: Sequence[tuple[int, int]], untested: Sequence[tuple[int, int]] = ()
) -> list[str]:
    """Give each group letters, so that two groups share one just if they are not found to differ.

    Each pair that has no common letter yet starts a new one, which every group joins that can. Letters
    cannot show that a pair was not tested, so the groups in most such pairs get none.
    """
    is_shown = _fully_compared(k, untested)
    is_alike, is_joined = np.outer(is_shown, is_shown), np.zeros((k, k), dtype=bool)
    for i, j in differing:
        is_alike[i, j] = is_alike[j, i] = False
    sets = []
    for i in range(k):
        for j in (*range(i + 1, k), i):
            if is_alike[i, j] and not is_joined[i, j]:
                members = [i, j]
                for g in range(k):
                    if is_alike[g, members].all():
                        members.append(g)
                is_joined[np.ix_(members, members)] = True
                sets.append(set(members))
    alphabet = string.ascii_lowercase
    names = [alphabet[s % 26] + (str(s // 26) if s >= 26 else "") for s in range(len(sets))]
    return [
        "".join(n for n, members in zip(names, sets, strict=True) if g in members) for g in range(k)
    ]


def _fully_compared(k: int, untested: Sequence[tuple[int, int]]) -> Any:
    """Mark the groups that are left when those in most untested pairs are left out, until none is."""
    is_shown, pairs = np.ones(k, dtype=bool), np.array(untested, dtype=np.intp).reshape(-1, 2)
    while len(pairs := pairs[is_shown[pairs].all(axis=1)]):
        counts = np.bincount(pairs.ravel(), minlength=k)
        is_shown[counts == counts.max()] = False
    return is_shown
