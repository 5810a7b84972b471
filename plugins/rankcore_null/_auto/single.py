"""The null distribution of one test under ``auto``."""

from collections.abc import Sequence

from rankcore.null import Evaluation, NullDistribution, PValue, Way, slack
from rankcore_null._auto.rule import EXACT_WORK_FOR_A_TAIL, first_method, limit_method
from rankcore_null._methods.exact import Exact, exact_work, least_pvalue
from rankcore_null._methods.limit import InTheLimit
from rankcore_null._methods.permutation import Sampled
from rankcore_null._methods.saddlepoint import Saddlepoint
from rankcore_null._methods.splitting import split_pvalues
from rankcore_null._resampling import resampler_of

_NO_WAY_FURTHER = {"far_tail": "the limit law's; to work it out would cost too much"}


class AutoDistribution(NullDistribution):
    """The distribution by the method that the size rule chooses, with small p-values refined.

    Attributes
    ----------
    first : NullDistribution
        That of the chosen method.
    """

    def __init__(self, evaluation: Evaluation, alternative: str, way: Way) -> None:
        super().__init__(evaluation, alternative, way)
        method, doubts = first_method(evaluation)
        self.first = method.required(evaluation, alternative, way)
        self.warnings = self.first.warnings = self.first.warnings or doubts
        self._is_exact = isinstance(method, Exact)
        self._floor = None  # The law below whose p-values it may not go.
        if evaluation.limit_is_floor:
            self._floor = limit_method(evaluation).required(evaluation, alternative, way)

    def observed(self) -> float:
        return self.first.observed()

    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        found = self.first.pvalues(sizes)
        floors = self._floor.probabilities(sizes) if self._floor else found
        if not self._is_exact:
            larger = (max(p.value, floor.value) for p, floor in zip(found, floors, strict=True))
            if small := sum(p < self.way.refine_below for p in larger):
                found = found[:-small] + self.refined(sizes[-small:], found[-small:])
        return list(map(_at_least, found, floors)) if self._floor else found

    def refined(self, sizes: Sequence[float], rough: list[PValue]) -> list[PValue]:
        """Find small p-values again: by the exact law, else the saddlepoint, else splitting."""
        evaluation, alternative, way = self.evaluation, self.alternative, self.way
        resampler = resampler_of(evaluation)
        if evaluation.prefers_limit or not (resampler or evaluation.exact):
            return rough
        if exact_work(evaluation, resampler) <= EXACT_WORK_FOR_A_TAIL * way.effort:
            return Exact().required(evaluation, alternative, way).probabilities(sizes)
        if saddlepoint := Saddlepoint().distribution(evaluation, alternative, way):
            return self._checked_by_splitting(sizes, saddlepoint.probabilities(sizes), rough)
        if split := self._split(sizes, rough[-1].value, rough):
            # A search that stopped early tells less than the first method did.
            are_weak = [p.is_bound and p.value > way.refine_below / 10 for p in split]
            return [
                old if is_weak else new
                for old, new, is_weak in zip(rough, split, are_weak, strict=True)
            ]
        if isinstance(self.first, Sampled):
            return rough
        return [p._replace(details=_NO_WAY_FURTHER) for p in rough]

    def _checked_by_splitting(
        self, sizes: Sequence[float], approximate: list[PValue], rough: list[PValue]
    ) -> list[PValue]:
        """Replace saddlepoint p-values that come with a warning, as far as splitting reaches."""
        if not any(p.warnings for p in approximate):
            return approximate
        split = self._split(sizes, approximate[-1].value, rough) or approximate
        return [old if new.is_bound else new for old, new in zip(approximate, split, strict=True)]

    def _split(
        self, sizes: Sequence[float], guess: float, rough: list[PValue]
    ) -> list[PValue] | None:
        floor = self._floor.probabilities(sizes)[-1].value if self._floor else 0.0
        return split_pvalues(self, sizes, guess / 2 if rough[-1].is_bound else guess, floor)

    def critical_value(self, alpha: float) -> float:
        critical = self.first.critical_value(alpha)
        return max(critical, self._floor.critical_value(alpha)) if self._floor else critical

    def least_pvalue(self) -> float:
        limits = [law for law in (self.first, self._floor) if isinstance(law, InTheLimit)]
        floor = max((law.floor for law in limits), default=0.0)
        if isinstance(self.first, Sampled):
            return least_pvalue(self, floor)
        if self._is_exact and self._floor:
            return max(least_pvalue(self, floor), least_pvalue(self, floor, is_limit=True))
        return least_pvalue(self, floor, is_limit=not self._is_exact)


def _at_least(p: PValue, floor: PValue) -> PValue:
    return PValue(floor.value, floor.method) if floor.value > p.value * (1 + slack(1.0)) else p
