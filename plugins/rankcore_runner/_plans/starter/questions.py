"""The questions that a table's structure suggests, and the other readings that it allows."""

from typing import Any, NamedTuple

from rankcore_runner._plans.starter.profiles import Profile, in_order
from rankcore_runner._plans.starter.structure import (
    Structure,
    are_ragged,
    go_together,
    is_once_within,
    on_one_scale,
    structure_of,
    subjects_among,
)

_MOST_ASKED = 2
_GROUPS = "each column is a group"
_REPEATED = "each row is one subject, measured several times"
_VARIABLES = "the columns are different variables"
_FREQUENCIES = ("n", "N", "Freq")  # A tally has the structure of any two-way table.


class Question(NamedTuple):
    """A comment, a design, and further keys of a test. An alternative is written as a comment."""

    words: str
    design: dict[str, Any]
    keys: dict[str, Any]
    is_alternative: bool = False

    def instead(self, condition: str) -> "Question":
        """Return it as the reading for when a condition holds."""
        return self._replace(words=f"If {condition}: {self.words}", is_alternative=True)


def questions(profiles: list[Profile]) -> list[Question]:
    """Return the likeliest first; none if nothing can be ranked."""
    structure = structure_of(profiles) if profiles else Structure([], [], [])
    if not structure.measured:
        return []
    if _are_samples(profiles, structure):
        return _of_columns(Structure([], [], profiles))
    if not structure.factors:
        return _of_columns(structure)
    subjects = subjects_among(structure.factors)
    if subjects:  # What a subject has only one of, such as an age, is no outcome.
        varying = [p for p in structure.measured if not p.is_constant_within(subjects)]
        structure = structure._replace(measured=varying or structure.measured)
    if structure.is_a_matrix and not subjects:
        return of_many_outcomes([p.name for p in structure.measured], structure.factors)
    occasions = [] if subjects else on_one_scale(structure.measured)
    y = occasions[-1] if occasions else structure.response
    found = _of_factors(y, structure.factors, subjects)
    if occasions and (structure.identifiers or go_together(occasions)):
        found = [_of_repeated(occasions), *found]
    elif occasions:
        found.append(_of_repeated(occasions).instead("these columns measure the same thing"))
    if len(structure.measured) > 1:
        found += _of_each_outcome(structure.measured, found)
    for first in structure.identifiers[:1]:
        if first.is_numeric and not first.values.is_monotonic_increasing:
            other = _of_factors(first, structure.factors, subjects)[0]
            found.append(other.instead(f"{first.name} was measured"))
    return _with_tally(found, profiles)


def _are_samples(profiles: list[Profile], structure: Structure) -> bool:
    """Recognise columns of numbers of different lengths, however often their values recur."""
    are_numbers = len(profiles) > 1 and all(profile.is_numeric for profile in profiles)
    return are_numbers and not structure.identifiers and are_ragged(profiles)


def _of_each_outcome(measured: list[Profile], found: list[Question]) -> list[Question]:
    """Offer the first comparison of groups for every measured column."""
    for words, design, keys, is_alternative in found:
        if "groups" in design and not is_alternative:
            rest = {key: value for key, value in design.items() if key != "y"}
            keys = keys | _levels(*measured, also=keys) | {"outcomes": [p.name for p in measured]}
            words = words.replace(f"Does {design['y']} ", "Does each ", 1)
            return [
                Question(words, rest, keys).instead("the other measured columns are outcomes too")
            ]
    return []


def of_many_outcomes(columns: list[str] | str, factors: list[Profile]) -> list[Question]:
    """Screen all the columns, by each factor."""
    found: list[Question] = []
    screen = {"statistic": "each-column", "adjust": "bh"}
    subjects = subjects_among(factors)
    for groups in (p for p in factors if p is not subjects and p.has_few_levels):
        design = {"kind": "groups", "y": columns, "groups": groups.name}
        question = Question(f"Which variables differ by {groups.name}?", design, screen)
        if subjects and groups.is_constant_within(subjects):
            question = question.instead(f"the rows of one {subjects.name} are independent")
        elif subjects:
            question = question._replace(design=design | {"blocks": subjects.name})
        found.append(question._replace(is_alternative=question.is_alternative or bool(found)))
    return found


def _of_factors(y: Profile, factors: list[Profile], subjects: Profile | None) -> list[Question]:
    """Compare within blocks what varies within them. Never take a subject's rows to be independent."""
    compared = [p for p in factors if p is not subjects]
    compared = [
        p for p in compared if p.has_few_levels or (subjects and is_once_within(p, subjects))
    ] or compared
    within = [p for p in compared if subjects and not p.is_constant_within(subjects)]
    occasion = next((p for p in within if subjects and is_once_within(p, subjects)), None)
    between = sorted(
        (p for p in compared if p not in within),
        key=lambda p: p.is_numeric and p.levels > 2 and bool(subjects),
    )
    found = []
    if subjects:
        found += [
            _of_groups(y, groups, subjects) for groups in ([occasion] if occasion else within[:1])
        ]
        found += [_of_clusters(y, groups, subjects) for groups in between[:1]]
        if occasion and between:
            at_each = _of_groups(y, between[0])
            at_each = at_each._replace(keys=at_each.keys | {"by": occasion.name, "adjust": "holm"})
            found.append(at_each.instead(f"each {occasion.name} is of interest by itself"))
        elif occasion:
            found.append(
                _of_groups(y, occasion).instead(f"rows that share a {subjects.name} are unrelated")
            )
            found.append(
                _of_groups(y, subjects, occasion).instead(f"{subjects.name} is the treatment")
            )
        elif len(within) > 1:
            at_each = _of_groups(y, within[0])
            at_each = at_each._replace(keys=at_each.keys | {"by": within[1].name, "adjust": "holm"})
            found.append(
                at_each.instead(f"{subjects.name} is numbered anew in each {within[0].name}")
            )
        return found
    # Of crossed factors, the one with the most levels is the likeliest to be blocks.
    planned = sorted((p for p in factors if p.is_planned), key=lambda p: -p.levels)
    between.sort(key=lambda p: (not p.is_planned, len(planned) > 1 and p is planned[0]))
    for number, groups in enumerate(between[: 2 * _MOST_ASKED]):
        crossed = (
            p
            for p in planned
            if p is not groups and p.pairs_with(groups) == p.levels * groups.levels
        )
        blocks = next(crossed, None)
        question = _of_groups(y, groups, blocks)
        found.append(
            question if number < _MOST_ASKED else question.instead(f"{groups.name} is of interest")
        )
        if (
            not number
            and question.design["kind"] == "groups"
            and groups.is_numeric
            and groups.levels > 2
        ):
            trend = _of_groups(y, groups, blocks, is_ordered=True)
            found.append(trend.instead(f"the numbers in {groups.name} have an order"))
    return found


def _of_groups(
    y: Profile, groups: Profile, blocks: Profile | None = None, *, is_ordered: bool = False
) -> Question:
    if groups.is_numeric and groups.levels > 2:  # Codes count from 0 or 1, and doses seldom do.
        low, high = groups.values.min(), groups.values.max()
        is_ordered |= not (groups.is_whole and low in (0, 1) and high - low == groups.levels - 1)
    is_ordered |= bool(groups.words)
    words = f"Does {y.name} {'rise or fall with' if is_ordered else 'differ by'} {groups.name}"
    design = {"kind": "ordered" if is_ordered else "groups", "y": y.name, "groups": groups.name}
    if (
        blocks
        and groups.levels == 2
        and len(y.codes) == 2 * blocks.levels == groups.pairs_with(blocks)
    ):
        design |= {"kind": "paired", "subjects": blocks.name}
    elif blocks:
        design["blocks"] = blocks.name
    keys = _levels(y, groups) | ({"alternative": "two-sided"} if is_ordered else {})
    return Question(f"{words}, within each {blocks.name}?" if blocks else f"{words}?", design, keys)


def _of_clusters(y: Profile, groups: Profile, subjects: Profile) -> Question:
    response, factor = ("`{}`".format(p.name.replace("`", "``")) for p in (y, groups))
    design = {"kind": "linear", "formula": f"{response} ~ C({factor})", "clusters": subjects.name}
    words = f"Does {y.name} differ by {groups.name}? The rows of one {subjects.name} are not independent."
    return Question(words, design, _levels(y) | {"statistic": "score"})


def _levels(*profiles: Profile, also: dict[str, Any] | None = None) -> dict[str, Any]:
    words = (also or {}).get("levels", {}) | {p.name: p.words for p in profiles if p.words}
    return {"levels": words} if words else {}


def _with_tally(found: list[Question], profiles: list[Profile]) -> list[Question]:
    """Recognise three columns that may be a group, a value, and how many observations have both."""
    *labels, counts = varying = [p for p in profiles if p.levels > 1]
    if len(varying) != 3 or not (counts.is_whole and counts.values.min() >= 0):
        return found
    groups, y = sorted(labels, key=lambda p: (p.is_rating, p.is_numeric))
    if not (groups.recurs and (y.is_numeric or y.is_rating) and is_once_within(y, groups)):
        return found
    tally = _of_groups(y, groups)
    tally = tally._replace(keys=tally.keys | {"counts": counts.name})
    if y.is_rating or counts.name in _FREQUENCIES:
        return [tally, *(q.instead(f"{counts.name} was measured") for q in found[:1])]
    return [*found, tally.instead(f"{counts.name} counts the observations in each row")]


def _of_repeated(columns: list[Profile]) -> Question:
    names = [profile.name for profile in columns]
    if len(names) == 2 and columns[0].is_numeric:
        words = f"Does {names[1]} differ from {names[0]}? Each row is taken for one subject."
        return Question(words, {"kind": "paired", "x": names[1], "y": names[0]}, {})
    words = "Do the columns differ? Each row is taken for one subject."
    return Question(words, {"kind": "groups", "repeated": names}, _shared_levels(columns))


def _shared_levels(columns: list[Profile]) -> dict[str, Any]:
    words = in_order(list({word for profile in columns for word in profile.words}))
    return {"levels": {profile.name: words for profile in columns}} if words else {}


def _of_columns(structure: Structure) -> list[Question]:
    """Ask of measurements that no factor divides."""
    columns = structure.measured
    are_samples = _are_samples(columns, structure)
    numbered = [p for p in structure.identifiers if p.is_numeric]
    if len(columns) == 1:
        (x,) = columns
        mu = x.words[len(x.words) // 2] if x.words else 0
        words = f"Is {x.name} centred at mu? Set mu to your null value."
        centred = Question(words, {"kind": "one-sample", "x": x.name, "mu": mu}, _levels(x))
        return [
            centred,
            *(
                _of_association(p, x).instead(f"{p.name} is no mere number of the row")
                for p in numbered
            ),
        ]
    alike = columns if structure.is_a_matrix or are_samples else on_one_scale(columns)
    shown = alike or columns
    design = {"kind": "groups", "samples": [profile.name for profile in shown]}
    samples = Question(
        "Do the columns differ? Each is taken for a group.", design, _shared_levels(shown)
    )
    readings = {
        _GROUPS: samples,
        _REPEATED: _of_repeated(shown),
        _VARIABLES: _of_association(columns[-2], columns[-1]),
    }
    if are_samples:
        likeliest = _GROUPS
    elif structure.identifiers or go_together(shown):
        are_mostly_alike = 2 * len(alike) > len(columns) or (alike and structure.identifiers)
        likeliest = _REPEATED if are_mostly_alike else _VARIABLES
    else:
        likeliest = (
            _GROUPS if len(alike) == len(columns) or _have_one_spread(columns) else _VARIABLES
        )
    return [readings.pop(likeliest), *(other.instead(when) for when, other in readings.items())]


def _have_one_spread(columns: list[Profile]) -> bool:
    ranges = [p.values.max() - p.values.min() for p in columns if p.values.dtype.kind in "iuf"]
    return len(ranges) == len(columns) and bool(max(ranges) < 2 * min(ranges))


def _of_association(x: Profile, y: Profile) -> Question:
    design = {"kind": "association", "x": x.name, "y": y.name}
    return Question(f"Does {y.name} go with {x.name}?", design, _levels(x, y))
