"""The questions that a table's layout suggests."""

import re
from typing import Any, NamedTuple

from rankcore_runner._plans.starter.profiles import Profile, in_order
from rankcore_runner._reading.spelling import fold

_MOST_ASKED = 2
_FEWEST_SUBJECTS = 3
_OCCASION = re.compile(
    r"(?<![a-z])(pre|post|before|after|baseline|followup|left|right|day|week|month|visit|time)(test|op)?(?![a-z])"
)
_NUMBERED = re.compile(r"([a-z_ ]*?)[\W_]*\d+[a-z]*")
_OF_GROUPS = ("group", "grp", "sample", "arm", "treatment", "strain")
_OF_VARIABLES = ("x", "v", "var", "y")
_CONDITION = re.compile(
    r"(?<![a-z])(wt|ko|control|ctrl|placebo|vehicle|sham|(un)?treated|mutant|drug)(?![a-z])"
)
_VARIABLE = re.compile(
    r"(?<![a-z])(age|height|weight|length|width|mass|size|temp|temperature|rate|dose|price|income)(?![a-z])"
)


class Question(NamedTuple):
    """A comment, a design, and further keys of a test."""

    words: str
    design: dict[str, Any]
    keys: dict[str, Any]


def questions(profiles: list[Profile]) -> list[Question]:
    """Return the likeliest first; none if nothing can be ranked."""

    def of(*kinds: str) -> list[Profile]:
        return [profile for profile in profiles if profile.kind in kinds]

    if tallied := _of_a_tally(profiles):
        return tallied
    values = of("measurement", "labels", "rating", "counts")
    has_names = any(profile.values.is_unique for profile in of("identifier"))
    are_numbers = len(values) > 1 and all(profile.is_numeric for profile in values)
    if are_numbers and (_are_ragged(values) or _are_occasions(values)):
        return _of_columns(values, has_names)
    if repeated := _of_occasions(of("measurement", "rating", "labels")):
        return repeated
    responses = (
        of("measurement", "counts")
        or of("rating")[-1:]
        or [p for p in of("labels") if p.is_numeric][-1:]
    )
    if not responses:
        return []
    n = len(responses[0].values)
    steps = [p for p in responses[:-1] if p.is_a_quantity and 3 * p.values.nunique() <= n]
    responses = [p for p in responses if p.name not in {step.name for step in steps}]
    y = responses[0]
    labels = [profile for profile in [*of("labels", "rating"), *steps] if profile.name != y.name]
    numbered = [p._replace(kind="labels") for p in responses[:-1] if not (p.values % 1).any()]
    candidates = [
        *of("identifier", "text"),
        *(p for p in labels if not (p.words or p.is_a_quantity)),
        *numbered,
    ]
    if subjects := _subjects(candidates, labels, n):
        responses = [p for p in responses if p.name != subjects.name]
        varying = [p for p in responses if _distinct_rows(subjects, p) > subjects.values.nunique()]
        return _of_subjects(
            (varying or responses)[0], subjects, [p for p in labels if p.name != subjects.name]
        )
    if not labels and len(responses) == 1:  # The rows of one subject are no independent sample.
        labels = [p for p in of("identifier") if 2 * p.values.nunique() <= n]
    if labels:
        return [_of_groups(y, profile) for profile in labels[:_MOST_ASKED]]
    return _of_columns(responses, has_names)


def _of_occasions(profiles: list[Profile]) -> list[Question]:
    """Recognise a row for each subject, with a column for each occasion among others."""
    occasions = [p for p in profiles if _OCCASION.search(fold(p.name)) and p.kind != "labels"]
    kinds = {profile.kind for profile in occasions}
    if len(occasions) < 2 or len(kinds) > 1:
        return []
    names = [profile.name for profile in occasions]
    if kinds == {"rating"}:
        words = in_order(list({word for profile in occasions for word in profile.words}))
        keys = {"levels": dict.fromkeys(names, words)} if words else {}
        design = {"kind": "groups", "repeated": names}
        return [Question("Do the ratings change? Each row is taken for one subject.", design, keys)]
    groups = [p for p in profiles if p.kind == "labels" and not _OCCASION.search(fold(p.name))]
    return [*_of_columns(occasions, True), *(_of_groups(occasions[-1], p) for p in groups[:1])]


def _levels(*profiles: Profile) -> dict[str, Any]:
    words = {profile.name: profile.words for profile in profiles if profile.words}
    return {"levels": words} if words else {}


def _distinct_rows(*profiles: Profile) -> int:
    return len(set(zip(*(profile.values.astype(str) for profile in profiles), strict=True)))


def _of_a_tally(profiles: list[Profile]) -> list[Question]:
    """Recognise a row for each group and value, with its count."""
    counts = [profile for profile in profiles if profile.kind == "counts"]
    others = [profile for profile in profiles if profile.kind not in ("counts", "constant")]
    ranked = [profile for profile in others if profile.is_numeric or profile.words]
    if any(profile.kind in ("identifier", "replicate") for profile in others):
        return []  # The counts are what was measured.
    if len(counts) != 1 or len(others) < 2 or not ranked or any(p.values.is_unique for p in others):
        return []
    if _distinct_rows(*others) < len(counts[0].values):
        return []
    question = _of_groups(ranked[-1], next(p for p in others if p.name != ranked[-1].name))
    return [question._replace(keys=question.keys | {"counts": counts[0].name})]


def _of_groups(y: Profile, groups: Profile, **design: Any) -> Question:
    levels = sorted(groups.values.dropna().unique()) if groups.is_numeric else []
    are_codes = not groups.is_a_quantity and levels in (
        [*range(len(levels))],
        [*range(1, len(levels) + 1)],
    )
    is_ordered = groups.kind != "identifier" and (
        bool(groups.words) or (len(levels) > 2 and not are_codes)
    )
    words = f"Does {y.name} {'rise or fall with' if is_ordered else 'differ by'} {groups.name}"
    within = f", within each {design['blocks']}" if design else ""
    design = {
        "kind": "ordered" if is_ordered else "groups",
        "y": y.name,
        "groups": groups.name,
    } | design
    return Question(
        f"{words}{within}?",
        design,
        _levels(y, groups) | ({"alternative": "two-sided"} if is_ordered else {}),
    )


def _subjects(candidates: list[Profile], labels: list[Profile], n: int) -> Profile | None:
    """Find a column whose values recur, and which is called an identifier or has each label once."""
    for candidate in sorted(
        candidates, key=lambda p: (p.kind != "identifier", -p.values.nunique())
    ):
        count = candidate.values.nunique()
        others = [p for p in labels if p.name != candidate.name]
        if not _FEWEST_SUBJECTS <= count <= 0.75 * n or not others:
            continue
        is_crossed = any(
            count > p.values.nunique() and _distinct_rows(candidate, p) == n for p in others
        )
        is_nested = any(_distinct_rows(candidate, p) == count for p in others)
        if candidate.kind != "labels" or is_crossed or (is_nested and count > 2 * _FEWEST_SUBJECTS):
            return candidate
    return None


def _of_subjects(y: Profile, subjects: Profile, labels: list[Profile]) -> list[Question]:
    """Compare within subjects what varies within them. Never take their rows to be independent."""
    count, n = subjects.values.nunique(), len(y.values)
    within = [p for p in labels if _distinct_rows(subjects, p) > count]
    occasion = next((p for p in within if _distinct_rows(subjects, p) == n), None)
    found = []
    for groups in ([occasion] if occasion else within)[:_MOST_ASKED]:
        question = _of_groups(y, groups, blocks=subjects.name)
        if occasion and groups.values.nunique() == 2 and n == 2 * count:
            design = {
                "kind": "paired",
                "y": y.name,
                "groups": groups.name,
                "subjects": subjects.name,
            }
            question = question._replace(design=design)
        found.append(question)
    for groups in [p for p in labels if _distinct_rows(subjects, p) == count][:1]:
        question = _of_groups(y, groups)
        if occasion:
            words = f"{question.words[:-1]}, at each {occasion.name}?"
            found.append(
                Question(
                    words, question.design, question.keys | {"by": occasion.name, "adjust": "holm"}
                )
            )
        else:
            first, second = ("`{}`".format(p.name.replace("`", "``")) for p in (y, groups))
            design = {
                "kind": "linear",
                "formula": f"{first} ~ C({second})",
                "clusters": subjects.name,
            }
            found.append(
                Question(
                    f"{question.words} The rows of one {subjects.name} are not independent.",
                    design,
                    {},
                )
            )
    return found


def _stems(profiles: list[Profile]) -> set[str | None]:
    matches = (_NUMBERED.fullmatch(fold(profile.name)) for profile in profiles)
    return {match[1].strip("_ ") if match else None for match in matches}


def _are_occasions(profiles: list[Profile]) -> bool:
    stems = _stems(profiles)
    are_numbered = len(stems) == 1 and stems.isdisjoint([None, *_OF_GROUPS, *_OF_VARIABLES])
    return are_numbered or all(_OCCASION.search(fold(profile.name)) for profile in profiles)


def _are_ragged(profiles: list[Profile]) -> bool:
    """Say whether some columns end early, and none has a gap above its last value."""
    gaps = [profile.values.isna() for profile in profiles]
    return any(gap.any() for gap in gaps) and all(gap.is_monotonic_increasing for gap in gaps)


def _of_columns(profiles: list[Profile], has_names: bool) -> list[Question]:
    """Ask of measurements that no column of labels divides."""
    names = [profile.name for profile in profiles]
    if len(names) == 1:
        words = f"Is {names[0]} centred at mu? Set mu to your null value."
        mu = profiles[0].words[len(profiles[0].words) // 2] if profiles[0].words else 0
        return [
            Question(words, {"kind": "one-sample", "x": names[0], "mu": mu}, _levels(profiles[0]))
        ]
    lows, highs = ([getattr(p.values, end)() for p in profiles] for end in ("min", "max"))
    is_one_scale = max(lows) - min(highs) < min(
        high - low for low, high in zip(lows, highs, strict=True)
    )
    are_groups = _stems(profiles) <= set(_OF_GROUPS)
    are_conditions = any(_CONDITION.search(fold(name)) for name in names)
    are_variables = _stems(profiles) <= set(_OF_VARIABLES) or (
        len({match and match[0] for match in map(_VARIABLE.search, map(fold, names))}) > 1
    )
    is_one_scale = are_conditions or (is_one_scale and not are_variables)
    if _are_occasions(profiles) or (has_names and is_one_scale and not are_groups):
        words = (
            "Do the columns differ? Each row is taken for one subject; if it is not, write samples."
        )
        if len(names) == 2:
            words = f"Does {names[1]} differ from {names[0]}? Each row is taken for one subject."
            return [Question(words, {"kind": "paired", "x": names[1], "y": names[0]}, {})]
        return [Question(words, {"kind": "groups", "repeated": names}, {})]
    if are_groups or is_one_scale or (_are_ragged(profiles) and not (has_names or are_variables)):
        words = "Do the columns differ? Each is taken for a group; if a row is one subject, write repeated."
        return [Question(words, {"kind": "groups", "samples": names}, {})]
    return [
        Question(
            f"Does {names[1]} go with {names[0]}? If each column is a group, use groups, with samples.",
            {"kind": "association", "x": names[0], "y": names[1]},
            {},
        )
    ]
