"""The check of a scheme of rearrangements: its listing, its count and its samples must agree."""

import collections
import math
from collections.abc import Iterable

import numpy as np
import scipy

from rankcore.null import Rearrangements
from rankcore_testing._shared import NotCheckedError, expect

_BATCH = 500
_MOST_LISTED = 50_000
_DRAWS = 20_000
_BY_CHANCE = 1e-6


def check_schemes(schemes: Iterable[Rearrangements]) -> None:
    """Check the first scheme that can be listed in full, from schemes for fewer and fewer rows."""
    if not any(map(_is_listed_and_true, schemes)):
        raise NotCheckedError(f"even its smallest example has over {_MOST_LISTED} rearrangements")


def _is_listed_and_true(scheme: Rearrangements) -> bool:
    sample = scheme.sample(np.random.default_rng(0), _DRAWS)
    expect(
        sample.shape == (_DRAWS, *scheme.observed.shape), "sample must return rows like observed."
    )
    if scheme.log_count > math.log(2.0**62):  # Too many to number, and so for a draw to recur.
        expect(
            len(set(_keys(sample))) > _DRAWS / 2,
            f"log_count is {scheme.log_count:.6g}, but sample keeps drawing the same rearrangements.",
        )
        return False
    listed: collections.Counter[bytes] = collections.Counter()
    for batch in scheme.batches(_BATCH):
        expect(
            batch.shape[1:] == scheme.observed.shape and len(batch) <= _BATCH,
            "Each batch must have at most size rows, each with the shape of observed.",
        )
        listed.update(_keys(batch))
        if listed.total() > _MOST_LISTED:
            expect(
                scheme.log_count > math.log(_MOST_LISTED), _miscount(scheme, f"over {_MOST_LISTED}")
            )
            return False
    total = listed.total()
    expect(
        total and math.isclose(math.log(total), scheme.log_count, abs_tol=1e-6),
        _miscount(scheme, total),
    )
    expect(_keys(scheme.observed[None])[0] in listed, "batches never yields the data as observed.")
    _compare(listed, collections.Counter(_keys(sample)))
    return True


def _keys(rows: np.ndarray) -> list[bytes]:
    return [row.tobytes() for row in np.asarray(rows, dtype=float) + 0.0]


def _miscount(scheme: Rearrangements, found: object) -> str:
    return f"log_count says {math.exp(scheme.log_count):.6g} rearrangements, but batches yields {found}."


def _compare(listed: collections.Counter[bytes], drawn: collections.Counter[bytes]) -> None:
    expect(drawn.keys() <= listed.keys(), "sample draws a rearrangement that batches never yields.")
    # In a few hundred classes, each is drawn often enough for a chi-square test.
    classes = np.arange(len(listed)) * min(len(listed), _DRAWS // 50) // len(listed)
    expected = np.bincount(classes, list(listed.values())) * _DRAWS / listed.total()
    found = np.bincount(classes, [drawn[key] for key in listed])
    misfit = np.sum((found - expected) ** 2 / expected)
    expect(
        len(expected) == 1 or scipy.special.chdtrc(len(expected) - 1, misfit) > _BY_CHANCE,
        "sample does not draw the rearrangements of batches equally often.",
    )
