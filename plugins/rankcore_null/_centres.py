"""A test of spreads assumes equal centres. This looks for plain evidence against that."""

import itertools

import attrs
import numpy as np

from rankcore import Design, Floats, Score, Statistic, evaluate
from rankcore.data import listing
from rankcore.null import Evaluation, Family, Way
from rankcore_null._families.outcome import findings_of
from rankcore_null._functions import pvalue

# Both must reject. Unequal spreads mislead the first, which has more power, far more than the second.
_LEVEL_OF_SCORE = {"wilcoxon": 0.01, "sign": 0.05}


def centre_warnings(test: Statistic, design: Design, alternative: str) -> tuple[str, ...]:
    """Warn where the same test finds a difference of location, by the ranks and by the median."""
    alternative = "two-sided" if "two-sided" in design.alternatives else alternative
    differs = np.array([True])
    for name, level in _LEVEL_OF_SCORE.items():
        try:
            evaluation = evaluate(test, design, Score.resolve(name), alternative)
            pvalues = _pvalues(evaluation, design.usual_alternative(alternative))
        except Exception:  # A plugin's test may take only scores of spreads, and say so in any way.
            return ()
        differs = differs & (pvalues * len(pvalues) <= level)  # By Bonferroni's bound.
        if not differs.any():
            return ()
    where = ""
    if isinstance(evaluation, Family):
        names = ["/".join(map(str, own)) for own in zip(*evaluation.members.values(), strict=True)]
        where = f" (for {listing(itertools.compress(names, differs))})"
    return (
        f"The centres plainly differ{where}: the same test finds a shift with scores of location. A test "
        "of spreads assumes that there is none, so this p-value can be far off either way. Subtracting "
        "estimated centres first mends that only for symmetric distributions.",
    )


def _pvalues(evaluation: Evaluation, alternative: str) -> Floats:
    """Return each member's own p-value, from its limit law if it has one."""
    method = "asymptotic" if evaluation.limit else "auto"
    if isinstance(evaluation, Family):
        unadjusted = attrs.evolve(evaluation, adjust="none")
        return findings_of(unadjusted, alternative, Way(method)).pvalues
    return np.array([pvalue(evaluation, alternative, method=method, refine_below=0)])
