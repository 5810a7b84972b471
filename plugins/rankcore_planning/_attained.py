"""The power that the default p-value attains, by a seeded simulation."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

import rankcore as rc
from rankcore.null import Evaluation, Family, Way
from rankcore_planning._study import Study

MOST_ROWS = 4000  # A larger study is shrunk to this, and its effect magnified to match.
_FEWEST_IN_A_GROUP = 40
_FEWEST_AT_ONCE, _MOST_AT_ONCE, _ENTRIES, _BATCH_ENTRIES = 4000, 20_000, 6e6, 2**20
_ONE_BY_ONE = 2500
_QUICK_RESAMPLES, _MOST_LISTED = 399, 2000
_AGREEING = 5  # Data sets with one critical value, before it is taken to be that of all.


class Attained(NamedTuple):
    """The share of the data sets on which the test rejected, and their number."""

    share: float
    replicates: int

    @property
    def stderr(self) -> float:
        """Its Monte Carlo error."""
        return math.sqrt(self.share * (1 - self.share) / self.replicates)


class Trial:
    """A study at some sizes, with the test that it would use."""

    def __init__(self, study: Study, sizes: rc.Floats, statistic: Any) -> None:
        unit = study.of_simulation.get("per_block", 1)
        total = sizes.sum() * (len(study.effect) if len(sizes) == 1 < len(study.effect) else 1)
        shrinking = max(min(total / MOST_ROWS, sizes.min() / _FEWEST_IN_A_GROUP), 1.0)
        self._study, self._sizes = study, np.ceil(sizes).astype(np.intp)
        if shrinking > 1:
            self._sizes = (unit * np.ceil(sizes / shrinking / unit)).astype(np.intp)
            self._study = study.magnified(math.sqrt(sizes.sum() / self._sizes.sum()))
        self._rng, self._score = np.random.default_rng(study.seed), rc.Score.resolve(study.scores)
        self._example = self._draw()
        spec = statistic or rc.registry.default("statistic", self._example)
        self._test = cast(rc.Statistic, rc.registry.resolve("statistic", spec, design=study.design))
        self._at_once = int(np.clip(_ENTRIES / self._example.n, _FEWEST_AT_ONCE, _MOST_AT_ONCE))

    def _draw(self) -> rc.Design:
        study = self._study
        return study.design.simulated(
            self._rng, self._sizes, study.effect, 1.0, study.density, **study.of_simulation
        )

    def _evaluate(self, design: rc.Design) -> Evaluation:
        return rc.evaluate(self._test, design, self._score, self._study.alternative)

    def _turned(self, values: Any, evaluation: Evaluation) -> Any:
        alternative = self._study.alternative
        if evaluation.form != "signed" or alternative in ("greater", "increasing"):
            return values
        return np.abs(values) if alternative == "two-sided" else -values

    def _critical(self, evaluation: Evaluation) -> Any:
        alternative, alpha = self._study.alternative, self._study.alpha
        way = Way(n_resamples=int(min(max(1000 / alpha, 20_000), 10**6)), refine_below=0)
        if isinstance(evaluation, Family):
            return rc.null.findings_of(evaluation, alternative, way).critical(alpha)
        return rc.null.critical_of(evaluation, alternative, alpha, way)

    def _passes(self, values: Any, evaluation: Evaluation, critical: Any) -> Any:
        passed = self._turned(values, evaluation) > critical
        return passed.any(axis=-1) if isinstance(evaluation, Family) else passed

    def at_once(self) -> Attained | None:
        """Use that untied data share one null law; None where the design or the test does not allow it."""
        study, rows = self._study, max(_BATCH_ENTRIES // self._example.n, _AGREEING)
        if study.shares is not None:
            return self._of_ratings(study.shares)
        nearest = next(
            c for c in study.design.__mro__ if vars(c).keys() & {"simulated", "simulated_ranks"}
        )
        if "simulated_ranks" not in vars(nearest):
            return None

        def draw(count: int) -> Any:
            return study.design.simulated_ranks(
                self._rng, count, self._sizes, study.effect, study.density, **study.of_simulation
            )

        if (first := draw(_AGREEING)) is None or not (evaluation := self._for_all(*first)):
            return None
        critical, statistic = (
            self._critical(evaluation),
            cast(Callable[[Any], Any], evaluation.rearranged),
        )
        counts = (min(rows, self._at_once - start) for start in range(0, self._at_once, rows))
        hits = sum(
            self._passes(statistic(draw(count)[1]), evaluation, critical).sum() for count in counts
        )
        return Attained(float(hits / self._at_once), self._at_once)

    def _for_all(self, designs: list[rc.Design], batch: Any) -> Evaluation | None:
        """Return the first one's evaluation, if its batch form gives the statistics of the others."""
        first, *others = evaluations = list(map(self._evaluate, designs))
        observed = getattr(first.rearrangements, "observed", ())
        if (
            first.rearranged is None
            or first.limit_is_floor
            or not np.array_equal(observed, batch[0])
        ):
            return None
        own = [getattr(evaluation, "values", evaluation.value) for evaluation in evaluations]
        return first if others and np.allclose(first.rearranged(batch[: len(own)]), own) else None

    def _of_ratings(self, shares: rc.Floats) -> Attained:
        """Each data set is a column, since each has its own ties."""
        example: Any = self._example
        uniform = self._rng.random((example.n, _FEWEST_AT_ONCE), dtype=np.float32)
        ratings = sum(
            uniform > edge[:, None] for edge in shares.cumsum(axis=1)[example.codes].T[:-1]
        )
        more = {} if example.blocks is None else {"blocks": example.blocks}
        design = self._study.design(np.asarray(ratings, dtype=np.float32), example.codes, **more)  # type: ignore[call-arg]
        test = rc.registry.resolve(
            "statistic", "each-column", options={"test": self._test, "adjust": "none"}
        )
        family = cast(
            Family,
            rc.evaluate(cast(rc.Statistic, test), design, self._score, self._study.alternative),
        )
        if len(family.values) > _FEWEST_AT_ONCE:
            raise rc.OptionError("For ratings, the statistic must be one test and not a family.")
        way = Way(n_resamples=max(int(100 / self._study.alpha) - 1, 999), refine_below=0)
        pvalues = rc.null.findings_of(family, self._study.alternative, way).pvalues
        return Attained(float(np.mean(pvalues <= self._study.alpha)), _FEWEST_AT_ONCE)

    def one_by_one(self) -> Attained:
        """Test each data set. One that the test cannot take does not reject."""
        evaluations = (self._attempt() for _ in range(_ONE_BY_ONE))
        firsts = [
            evaluation for evaluation in itertools.islice(evaluations, _AGREEING) if evaluation
        ]
        if not firsts:
            self._evaluate(self._example)  # It raises the reason.
        rejects = self._rule(firsts)
        hits = sum(bool(e and rejects(e)) for e in itertools.chain(firsts, evaluations))
        return Attained(hits / _ONE_BY_ONE, _ONE_BY_ONE)

    def _attempt(self) -> Evaluation | None:
        try:
            return self._evaluate(self._draw())
        except (rc.DataError, rc.ConvergenceError):
            return None

    def _rule(self, firsts: list[Evaluation]) -> Callable[[Evaluation], Any]:
        """Use one critical value if it serves all; else fewer resamples, which cost little power."""
        alternative, alpha, first = self._study.alternative, self._study.alpha, firsts[0]
        criticals = [self._critical(evaluation) for evaluation in firsts]
        if all(np.allclose(critical, criticals[0], rtol=1e-7) for critical in criticals):
            return lambda e: self._passes(getattr(e, "values", e.value), e, criticals[0])
        way = Way(n_resamples=max(_QUICK_RESAMPLES, round(20 / alpha) - 1), refine_below=0)
        is_listed = first.rearrangements and first.rearrangements.log_count <= math.log(
            _MOST_LISTED
        )
        if not is_listed and _pvalue(first, alternative, way)[1] == "exact" and first.rearranged:
            way = Way("permutation", way.n_resamples)
        return lambda evaluation: _pvalue(evaluation, alternative, way)[0] <= alpha


def _pvalue(evaluation: Evaluation, alternative: str, way: Way) -> tuple[float, str]:
    if isinstance(evaluation, Family):
        found = rc.null.findings_of(evaluation, alternative, way)
        return float(found.adjusted.min()), found.methods[0]
    (p,) = rc.null.pvalues(evaluation, [evaluation.value], alternative, way)
    return p.value, p.method
