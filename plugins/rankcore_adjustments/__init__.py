"""Adjustments for multiple tests."""

import rankcore as rc
from rankcore_adjustments._joint import Largest, StepDown
from rankcore_adjustments._marginal import (
    BenjaminiHochberg,
    BenjaminiYekutieli,
    Bonferroni,
    Hochberg,
    Holm,
    Unadjusted,
    adjust_pvalues,
)

__all__ = ["ADJUSTMENTS", "adjust_pvalues"]

_OWN: list[type[rc.Adjustment]] = [
    Largest,
    StepDown,
    Holm,
    Bonferroni,
    BenjaminiHochberg,
    Unadjusted,
    Hochberg,
    BenjaminiYekutieli,
]
ADJUSTMENTS = tuple(adjustment.name for adjustment in _OWN)


@rc.hookimpl(trylast=True)
def rankcore_adjustments() -> list[type[rc.Adjustment]]:
    return _OWN
