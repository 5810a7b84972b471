"""The checks of an adjustment."""

import numpy as np

import rankcore as rc
from rankcore_testing._level import expect_the_level
from rankcore_testing._shared import NotCheckedError, agree, expect

_REPLICATES, _FAMILIES = 2000, 300
_SIZES = (2, 5, 40)


def order_of_the_tests_does_not_matter(adjustment: rc.Adjustment) -> None:
    rng = np.random.default_rng(0)
    for m in (1, *_SIZES):
        pvalues, order = rng.random(m) ** 4, rng.permutation(m)
        expect(
            agree(adjustment(pvalues)[order], adjustment(pvalues[order])),
            "Its answers are not in the order of the p-values. Undo any sorting.",
        )


def smaller_pvalues_stay_smaller(adjustment: rc.Adjustment) -> None:
    for m in _SIZES:
        rising = np.sort(np.random.default_rng(m).random(m) ** 2)
        expect(
            np.diff(adjustment(rising)) >= -1e-12,
            "It puts a larger p-value below a smaller one. Take a running maximum, or minimum.",
        )


def null_pvalues_hold_their_level(adjustment: rc.Adjustment) -> None:
    if not adjustment.holds_the_level:
        raise NotCheckedError("it does not claim to")
    rng = np.random.default_rng(0)
    for m in _SIZES:
        least = (adjustment(pvalues).min() for pvalues in rng.random((_REPLICATES, m)))
        expect_the_level(
            least,
            f"with {m} independent tests it",
            "If it is meant to, set holds_the_level to False.",
        )


def joint_pvalues_hold_their_level(adjustment: rc.Adjustment) -> None:
    if not isinstance(adjustment, rc.JointAdjustment):
        raise NotCheckedError("it is not joint")
    rng, groups, rows = np.random.default_rng(0), 4, 80

    def least(method: str, seed: int) -> float:
        scheme = rc.null.Permutations(rng.permutation(np.arange(rows) % groups))
        family = rc.null.LinearStatistic(np.arange(rows), scheme).family(
            None, {"group": range(groups)}, adjust=adjustment
        )
        return float(
            rc.null.findings_of(family, "two-sided", rc.null.Way(method, 39, seed)).adjusted.min()
        )

    expect_the_level((least("permutation", i) for i in range(_FAMILIES)), "it", "Check counter.")
    if adjustment.needs:
        expect_the_level(
            (least("asymptotic", i) for i in range(_FAMILIES // 4)), "it", "Check in_the_limit."
        )


CHECKS = (
    order_of_the_tests_does_not_matter,
    smaller_pvalues_stay_smaller,
    null_pvalues_hold_their_level,
    joint_pvalues_hold_their_level,
)
