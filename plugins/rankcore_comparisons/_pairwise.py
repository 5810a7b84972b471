"""Comparisons of pairs of groups."""

import itertools
from typing import Any

import attrs

import rankcore as rc
from rankcore_comparisons._adjust_option import adjust_option
from rankcore_comparisons._inner_test import inner_test
from rankcore_comparisons._pair_family import PairFamily
from rankcore_comparisons._pairs import Pairs

_DEFAULT_TEST = "rank-sum"
_MOST_PAIRS = 20_000


def _are_independent(design: rc.Groups) -> bool:
    return design.blocks is None and design.dim == 1


@attrs.frozen
class Pairwise(rc.Statistic):
    """The test of each pair of groups, or of each group against a control.

    With the defaults it is the test of Steel, Dwass, Critchlow and Fligner: each pair's rank-sum z,
    referred to the law of the largest ``|z|``. Where the blocks that hold both groups have one row of
    each, a pair gets the signed-rank test. The table also has each pair's shift, with intervals that hold
    together, and its rank-biserial correlation. A pair that cannot be tested has the p-value 1, a
    ``reason``, and no estimate. For ordered groups, ``increasing`` is that the later group is larger.

    Parameters
    ----------
    control : label, optional
        Compare every other group with this one only.
    ranking : {"pairwise", "joint"}
        Rank each pair alone, so that no other group can change its z; or all rows together, as in the
        tests of Dunn and Nemenyi.
    adjust : str or Adjustment
        Under a subclass's own rearrangements, each pair is tested under those that move only its two
        groups, a joint adjustment is Bonferroni's bound, and there are no intervals.
    test : str
        Any test of two groups. With another than the default, ``max`` and ``step-down`` join the pairs'
        own p-values by their limit law. If it reports a ``relative_effect`` and its ``stderr``, as
        ``brunner-munzel`` does, that is the estimate.
    confidence_level : float
        Of the intervals; and one less it is the level of the letters.
    intervals : bool
        False leaves out the estimates and intervals, which take most of the time.

    References
    ----------
    Critchlow, D. E. and Fligner, M. A. (1991). Communications in Statistics - Theory and Methods 20,
    127-139.

    Dunn, O. J. (1964). Technometrics 6, 241-252.
    """

    name = "pairwise"
    designs = ("groups", "ordered")
    reference = "Critchlow and Fligner, 1991"
    handles = ("blocks", "columns", "absent groups", "rearrangements")
    familiar = (
        rc.Familiar(
            "steel-dwass", "Steel-Dwass test", "groups", fits=_are_independent, needs="no blocks"
        ),
        rc.Familiar(
            "dunn",
            "Dunn test",
            "groups",
            reference="Dunn, 1964",
            options={"ranking": "joint", "adjust": "holm"},
            fits=_are_independent,
            needs="no blocks",
        ),
    )
    control: Any = None
    ranking: str = attrs.field(default="pairwise", validator=rc.one_of("pairwise", "joint"))
    adjust: str = adjust_option("max")
    test: Any = _DEFAULT_TEST
    confidence_level: float = attrs.field(default=0.95, validator=rc.between(0, 1))
    intervals: bool = attrs.field(default=True, validator=attrs.validators.instance_of(bool))

    def evaluate(self, design: rc.Groups, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        is_default = self.test == _DEFAULT_TEST and design.dim == 1
        if self.ranking == "joint" and not is_default:
            raise rc.OptionError("ranking='joint' goes only with the default test, on one column.")
        has_usual_scheme = design.permutes_within_blocks()
        test = None
        if not is_default or not (has_usual_scheme or self.ranking == "joint"):
            test = inner_test(self.test, rc.Groups, score)
        shown, differences = self._pairs(design), None
        if has_usual_scheme and _may_be_paired(design, score, test):
            differences = design.pair_differences(score.signed_rank_scores)
        pairs = Pairs(design, shown, score, alternative, differences)
        family = PairFamily(pairs, self.adjust, 1 - self.confidence_level, self.intervals)
        if test is None:
            return family.ranked_jointly() if self.ranking == "joint" else family.ranked_in_pairs()
        if not pairs.is_paired.any():
            design.admit(test)
        return family.of_any_test(test)

    def _pairs(self, design: rc.Groups) -> list[tuple[int, int]]:
        k = len(design.labels)
        count = k * (k - 1) // 2 if self.control is None else k - 1
        if count > _MOST_PAIRS:
            raise rc.DataError(
                f"'pairwise' takes at most {_MOST_PAIRS} pairs; {k} groups make {count}."
            )
        if self.control is None:
            return list(itertools.combinations(range(k), 2))
        control = _place_of(self.control, design.labels)
        return [(g, control) for g in range(k) if g != control]


def _may_be_paired(design: rc.Groups, score: rc.Score, test: rc.Statistic | None) -> bool:
    """Say whether groups that share their blocks get a test of pairs: the one given, or signed ranks."""
    if design.blocks is None or design.dim > 1:
        return False
    if test is not None:
        return "paired" in test.designs
    return design.checked_response().scale.categories is None and not score.is_even()


def _place_of(control: Any, labels: tuple[Any, ...]) -> int:
    """Find a label by its value, or else by its text, as a plan or the command line gives it."""
    texts = list(map(str, labels))
    if control in labels:
        return labels.index(control)
    if str(control) in texts:
        return texts.index(str(control))
    raise rc.OptionError.unknown("control", str(control), texts)
