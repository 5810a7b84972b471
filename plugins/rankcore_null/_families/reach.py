"""Whether a family could reject at all. With few rows, even the most extreme data may not."""

from collections.abc import Iterator

import numpy as np

from rankcore import Floats, MethodError, PluginError
from rankcore.null import Evaluation, Family, Way, slack
from rankcore_null._auto.method import Auto
from rankcore_null._families.adjusting import Adjuster
from rankcore_null._families.members import member_of
from rankcore_null._families.routes import FamilyPValues
from rankcore_null._functions import distribution_of
from rankcore_null._methods.permutation import Permutation

_MOST_EXAMINED = 20  # Members with the smallest p-values, and as many of the largest.


def least_pvalue(evaluation: Evaluation, alternative: str, way: Way) -> float:
    """Return the least p-value that any rearrangement of the data could get, before any adjustment.

    Where the rearrangements are too many to find the most extreme, it is a lower bound. It leaves out the
    floor that a number of resamples sets.

    Parameters
    ----------
    evaluation : Evaluation
        Such as `rankcore.evaluate` returns. Of a `Family`, the most promising members are examined.
    alternative : str
    way : Way
    """
    if not isinstance(evaluation, Family):
        return distribution_of(evaluation, alternative, way).least_pvalue()
    return min(_of_members(evaluation, -np.abs(evaluation.values), alternative, way), default=1.0)


def reach_warnings(
    family: Family, alternative: str, way: Way, found: FamilyPValues, adjuster: Adjuster
) -> tuple[str, ...]:
    """Warn if no adjusted p-value could reach the family's level, whatever the data's order."""
    level = family.level * (1 + slack(1.0))
    if found.findings.adjusted.min() <= level:
        return ()

    def suffices(pvalue: float) -> bool:
        """Say whether the family would reject if every member had this p-value of its own."""
        if found.least_adjusted is not None:
            return bool(max(pvalue, found.least_adjusted) <= level)
        return bool(adjuster.adjusted(np.where(family.void, 1.0, pvalue)).min() <= level)

    cannot = f"for any adjusted p-value to reach {family.level:.3g}"
    if not any(map(suffices, _of_members(family, found.findings.pvalues, alternative, way))):
        is_of_some = np.count_nonzero(~family.void) > _MOST_EXAMINED
        basis = ", to judge by the largest and the most extreme of them" if is_of_some else ""
        return (f"The samples are too small, or too tied, {cannot}{basis}.",)
    floor = 1 / (way.n_resamples + 1)
    is_refined = isinstance(way.chosen, Auto) and floor < way.refine_below
    if set(found.findings.methods) == {Permutation.name} and not is_refined and not suffices(floor):
        return (f"There are too few resamples {cannot}. Raise n_resamples.",)
    return ()


def _of_members(family: Family, pvalues: Floats, alternative: str, way: Way) -> Iterator[float]:
    """Yield the least p-value of the members that are likeliest to have a small one.

    Those are the ones with the smallest p-values, and the largest ones.
    """
    places = [j for j in np.argsort(pvalues, kind="stable").tolist() if not family.void[j]]

    def least(place: int) -> float:
        member = member_of(family, place)
        try:
            return distribution_of(member, alternative, way).least_pvalue() if member else 0.0
        except (MethodError, PluginError):  # The member alone offers no such way to its law.
            return 0.0

    yield from map(least, places[:_MOST_EXAMINED])
    others = places[_MOST_EXAMINED:]
    if others and (sizes := _sizes(family)) is not None:
        others.sort(key=lambda place: -sizes[place])
        yield from map(least, others[:_MOST_EXAMINED])


def _sizes(family: Family) -> Floats | None:
    """Return the members' sizes, or the logarithms of their numbers of rearrangements, if known."""
    if len(family.parts):
        schemes = (part.rearrangements if part else None for part in family.parts)
        return np.array([scheme.log_count if scheme else np.inf for scheme in schemes])
    return None if family.sizes is None else np.asarray(family.sizes, dtype=float)
