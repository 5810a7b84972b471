"""The Brunner-Munzel test."""

import math
from types import MappingProxyType
from typing import Any

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_univariate._placements import Placements

_FEWEST_FOR_T, _FEWEST_UNCORRECTED = 20, 100  # In the smaller sample.
_FEWEST_TO_SEPARATE = 6  # Fewer fall on one side of a narrow group in over 5% of studies.
_NO_OVERLAP = 1e-7  # The root of round-off.


@attrs.frozen
class BrunnerMunzel(rc.Statistic):
    """The test that neither of two samples tends to be larger, whatever their spreads and shapes.

    ``t = (p - 1/2) / s``, for the relative effect ``p = P(first > second) + P(equal) / 2``. For groups,
    ``s² = v_1 / n_1 + v_2 / n_2``, where ``v`` is the variance of a group's placements among the other;
    the limit law is Satterthwaite's t. For pairs, ``s`` is the standard error of the differences of
    the placements. Rearrangements are of ``t`` itself. Where the samples do not overlap, ``s`` is that
    of the least overlap, and the p-value is at least the chance of one rearrangement.

    The default p-value is the larger of the two, since rearrangements reject too often where the spreads
    differ. For groups with m < 100 in the smaller, t does so in the far tail, because ``s`` shrinks as ``p``
    nears 0 or 1. So the p-value is also at least the normal one of ``min(t sqrt(4 p (1 - p)), sqrt(m))``.
    That takes the variance to ``p = 1/2``, as Wilson's test of a share does; and ``sqrt(m)`` is its value
    for samples that do not overlap, with the largest variance that ``p`` can have (Birnbaum and Klose,
    1957).

    References
    ----------
    Birnbaum, Z. W. and Klose, O. M. (1957). Annals of Mathematical Statistics 28, 933-945.

    Brunner, E. and Munzel, U. (2000). Biometrical Journal 42, 17-25.

    Neubert, K. and Brunner, E. (2007). Computational Statistics and Data Analysis 51, 5192-5204.

    Konietschke, F. and Pauly, M. (2012). Electronic Journal of Statistics 6, 1358-1372.
    """

    name = "brunner-munzel"
    designs = ("groups", "paired")
    reference = "Birnbaum and Klose, 1957"
    effect_sizes = MappingProxyType({"rank_biserial": "rank-biserial r"})
    handles = ("ratings", "infinity")
    uses_scores = False
    familiar = tuple(
        rc.Familiar("brunner-munzel", "Brunner-Munzel test", design) for design in designs
    )
    estimators = ("relative-effect",)

    def suits(self, design: Any) -> bool:
        return bool(design.dim == 1 and len(getattr(design, "labels", ())) <= 2)

    def evaluate(
        self, design: rc.Groups | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        placements = Placements(design, self.name)

        def studentized(batch: rc.Floats) -> rc.Floats:
            estimate, variance, _ = placements(batch)
            return np.asarray(
                (estimate - 0.5) / np.sqrt(np.maximum(variance, placements.least_variance))
            )

        scheme, (estimate, variance, df) = placements.rearrangements, placements.observed()
        rough = f"With under {_FEWEST_FOR_T} in a sample, this p-value runs small. Use the method 'auto'."
        first, second = design.labels if isinstance(design, rc.Groups) else design.sides
        value = studentized(scheme.observed[None])[0]
        limit = _FlooredT(float(df[0]), math.exp(-scheme.log_count))
        corrected, notes = None, []
        if isinstance(design, rc.Groups) and placements.size < _FEWEST_UNCORRECTED:
            corrected = _OrNormal(
                limit, _z_over_t(value, estimate[0], placements.size), placements.size
            )
            turned = {"greater": value, "less": -value}.get(alternative, abs(value))
            notes = _doubts(corrected.sf(turned), placements.size)
        return rc.null.Evaluation(
            value=value,
            form="signed",
            symbol="t",
            limit=limit,
            corrected_limit=corrected,
            warnings=tuple(notes),
            limit_warning=rough if placements.size < _FEWEST_FOR_T else None,
            limit_is_floor=True,
            rearranged=studentized,
            rearrangements=scheme,
            effective_n=placements.size,
            work=placements.work,
            hypothesis=f"neither {first} nor {second} tends to be larger",
            details={
                "relative_effect": estimate[0],
                "stderr": math.sqrt(max(variance[0], placements.least_variance)),
                "rank_biserial": 2 * estimate[0] - 1,
            },
        )


@attrs.frozen
class _FlooredT(rc.null.LimitLaw):
    """Student's law, with no tail below the least that the data could show."""

    degrees: float
    floor: float

    def sf(self, t: float) -> float:
        return max(float(scipy.special.stdtr(self.degrees, -t)), self.floor)

    @property
    def df(self) -> float:
        return self.degrees


@attrs.frozen
class _OrNormal(rc.null.LimitLaw):
    """The larger of Student's tail and the normal tail of a multiple."""

    student: _FlooredT
    factor: float
    size: int

    def sf(self, t: float) -> float:
        normal = float(scipy.special.ndtr(-self.factor * t)) if t > 0 else 0.0
        return max(self.student.sf(t), normal)

    @property
    def df(self) -> float:
        return self.student.df

    @property
    def least_tail(self) -> float:
        return float(scipy.special.ndtr(-math.sqrt(self.size)))


def _z_over_t(t: float, effect: float, size: int) -> float:
    """Return the factor that takes the variance of t to an effect of 1/2."""
    shrinkage = math.sqrt(max(4 * effect * (1 - effect), 0.0))
    most = math.sqrt(size) / abs(t) if t else math.inf
    return min(shrinkage, most) if shrinkage > _NO_OVERLAP else most


def _doubts(one_sided: float, size: int) -> list[str]:
    """Warn of a p-value below the chance that so few values all fall on one side."""
    on_one_side = 2.0**-size
    if size >= _FEWEST_TO_SEPARATE or one_sided >= on_one_side:
        return []
    return [
        f"If a group of {size} has by far the larger spread, it falls wholly on one side of the "
        f"other in {2 * on_one_side:.0%} of studies. This p-value holds only if the spreads are alike."
    ]
