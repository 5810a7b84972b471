"""How a table's columns relate: which name the rows, which are crossed or nested, and which were measured."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from rankcore_runner._plans.starter.profiles import Profile, in_order

_MOST_FACTORS = 12
_FEWEST_SUBJECTS = 3
_FEWEST_OF_A_MATRIX = 6  # Columns of numbers.


class Structure(NamedTuple):
    """The parts that the columns play.

    Attributes
    ----------
    identifiers : list of Profile
        Each row has a value of its own, which is no measurement.
    factors : list of Profile
        They put the rows into groups.
    measured : list of Profile
        They can be ranked. They are in the file's order.
    """

    identifiers: list[Profile]
    factors: list[Profile]
    measured: list[Profile]

    @property
    def is_a_matrix(self) -> bool:
        """Whether there are too many measured columns for one of them to be the outcome."""
        return len(self.measured) >= _FEWEST_OF_A_MATRIX

    @property
    def response(self) -> Profile:
        """The finest measurement; of equals, the last."""
        return max(self.measured[::-1], key=lambda p: (p.is_numeric and not p.is_whole, p.levels))


def structure_of(profiles: list[Profile]) -> Structure:
    """Give each column its part. A constant column, or free text, has none."""
    first, varying = profiles[0], [profile for profile in profiles if profile.levels > 1]
    ranked = [p for p in varying if p.is_numeric or p.is_rating]
    identifiers = [p for p in varying if p.is_unique and p not in ranked]
    if len(ranked) > 1 and _numbers_the_rows(first, profiles[1:]):
        identifiers.insert(0, first)
        ranked.remove(first)
    rated_alike = on_one_scale([p for p in ranked if p.words])
    some_repeated = [
        p for p in varying if _names_some_twice(p, varying, p is first and len(ranked) > 1)
    ]
    ranked = [p for p in ranked if p not in some_repeated]
    measured = [p for p in ranked if not p.is_planned or p in rated_alike] or ranked[-1:]
    if len(measured) < _FEWEST_OF_A_MATRIX:  # Beside a fine measurement, a few codes are groups.
        measured = [p for p in measured if not p.has_few_levels] or measured
    elif 2 * sum(p.has_few_levels for p in measured) < len(measured):
        measured = [p for p in measured if p not in (first, profiles[-1]) or not p.has_few_levels]
    else:  # In a matrix of counts or of ratings, a column is regular only by chance.
        start, end = (ranked.index(measured[place]) for place in (0, -1))
        measured = ranked[start : end + 1]
    is_measured = set(measured)
    factors = [p for p in varying if (p.recurs and p not in is_measured) or p in some_repeated]
    return Structure(identifiers, factors[:_MOST_FACTORS], measured)


def _numbers_the_rows(first: Profile, others: list[Profile]) -> bool:
    """Recognise whole numbers that are all different, and count up or come before labels or visits."""
    if not (first.is_whole and first.is_unique and first.levels >= _FEWEST_SUBJECTS):
        return False
    stems = [_stem(profile) for profile in (first, *others[:2])]
    precedes_visits = len(stems) > 2 and stems[0] != stems[1] == stems[2] is not None
    has_labels = any(not profile.is_numeric for profile in others)
    return bool((np.diff(first.values) == 1).all()) or has_labels or precedes_visits


def _names_some_twice(profile: Profile, others: list[Profile], may_be_numbers: bool) -> bool:
    """Recognise subjects of whom only some have a second row, in the same group as their first."""
    if profile.is_numeric and not (may_be_numbers and profile.is_whole):
        return False
    if profile.recurs or not (profile.sizes > 1).any() or (profile.codes < 0).any():
        return False
    is_numbered = not profile.is_numeric or np.ptp(profile.values) < profile.levels
    groups = (p for p in others[:_MOST_FACTORS] if p.has_few_levels)
    return bool(is_numbered) and any(p.is_constant_within(profile) for p in groups)


def subjects_among(factors: list[Profile]) -> Profile | None:
    """Find the factor whose rows belong together.

    It is nested in another, as chicks are in diets; or it has each level of another at most once, as
    subjects have visits; or it has too many levels to be a treatment.
    """
    candidates = [p for p in factors if p.levels >= _FEWEST_SUBJECTS and _could_be_names(p)]
    candidates.sort(key=lambda profile: -profile.levels)

    def is_nested(candidate: Profile) -> bool:
        return any(p.levels < candidate.levels and p.is_constant_within(candidate) for p in factors)

    def has_occasions(candidate: Profile) -> bool:
        return any(is_once_within(p, candidate) for p in factors if p is not candidate)

    def has_many_levels(candidate: Profile) -> bool:
        return not candidate.has_few_levels and len(factors) > 1

    tests = itertools.product((is_nested, has_occasions, has_many_levels), candidates)
    return next((candidate for test, candidate in tests if test(candidate)), None)


def _could_be_names(profile: Profile) -> bool:
    """Nobody is subject 0 or 2.5, but a dose or a day may be."""
    if profile.is_numeric:
        return profile.is_whole and bool(profile.values.min() > 0)
    return not profile.words and profile.values.dtype.kind != "M"


def is_once_within(factor: Profile, subjects: Profile) -> bool:
    """Say whether no subject has a level of the factor twice."""
    return factor.pairs_with(subjects) == np.count_nonzero(
        (factor.codes >= 0) & (subjects.codes >= 0)
    )


def on_one_scale(columns: list[Profile]) -> list[Profile]:
    """Return the longest run of neighbours that may measure the same thing; nothing if there is none."""
    runs = [columns[:1]]
    for left, right in itertools.pairwise(columns):
        if _are_alike(left, right):
            runs[-1].append(right)
        else:
            runs.append([right])
    longest = max(runs[::-1], key=len)
    return longest if len(longest) > 1 else []


def _are_alike(left: Profile, right: Profile) -> bool:
    """Compare the words of ratings, the names but for their numbers, or the middle halves of the values."""
    if not (
        left.is_numeric and left.values.dtype.kind in "iuf" and right.values.dtype.kind in "iuf"
    ):
        return left.values.dtype == right.values.dtype and bool(
            not left.words or in_order([*{*left.words, *right.words}])
        )
    (low, high), (other_low, other_high) = (
        np.nanquantile(p.values.astype(float), [0.25, 0.75], method="nearest")
        for p in (left, right)
    )
    ranges_overlap = max(left.values.min(), right.values.min()) <= min(
        left.values.max(), right.values.max()
    )
    if _stem(left) and _stem(left) == _stem(right):
        return bool(ranges_overlap)
    return bool(
        max(low, other_low) <= min(high, other_high)
        or (ranges_overlap and go_together([left, right]))
    )


def _stem(profile: Profile) -> str | None:
    """Return what day0 and day7 have in common; None for a name with no number."""
    stem = re.sub(r"\d+", "#", profile.name)
    return stem if stem != profile.name else None


def go_together(columns: list[Profile]) -> bool:
    """Say whether neighbours' rank correlation is two standard errors above 0, or perfect."""
    ranks = [p.values.rank() for p in columns if p.values.dtype.kind in "iuf"]
    with np.errstate(all="ignore"):
        correlations = [a.corr(b, min_periods=3) for a, b in itertools.pairwise(ranks)]
    return bool(correlations) and bool(
        np.mean(correlations) >= min(2 / np.sqrt(len(ranks[0]) - 1), 0.99)
    )


def are_ragged(columns: list[Profile]) -> bool:
    """Say whether some columns end early, and none has a gap above its last value."""
    gaps = [profile.values.isna() for profile in columns]
    return any(gap.any() for gap in gaps) and all(gap.is_monotonic_increasing for gap in gaps)
