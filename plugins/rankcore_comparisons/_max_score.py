"""The largest of one test's statistics under several scores."""

import functools
from typing import Any, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore.null import Evaluation

_USUAL = ("normal", "wilcoxon", "sign", "student(df=1)", "winsorized(upper=0.5)")
_MOST_SCORES = 50
_SPREADS = {"compares": "with a scale score, spreads, and assumes equal centres"}
_FEWEST_DRAWS, _MOST_DRAWS, _WORK = 40, 1000, 1e9  # For the members' correlations.


def _as_scores(given: Any) -> tuple[rc.Score, ...]:
    listed = given if isinstance(given, list | tuple) else [given]
    if not 0 < len(listed) <= _MOST_SCORES:
        raise rc.OptionError(f"among takes from 1 to {_MOST_SCORES} scores; found {len(listed)}.")
    return tuple(map(rc.Score.resolve, listed))


@attrs.frozen
class MaxScore(rc.Statistic):
    """The largest standardised statistic among several scores, for those who do not know their tails.

    Its p-value is ``P(max_j |Z_j| >= the largest observed)``, over one set of rearrangements. The limit
    law is that of the largest of normals, with the correlations of the statistics over some seeded
    rearrangements. The table has each score's own test. The argument ``scores`` is not used.

    Parameters
    ----------
    among : sequence of Score or str
        By default, scores for normal, logistic, Laplace, Cauchy and right-skewed errors.
    test : str, optional
        A name or a spec string; by default the design's own. If its scores cannot be rearranged
        together, they are joined by Bonferroni's bound.

    References
    ----------
    Neuhäuser, M., Büning, H. and Hothorn, L. A. (2004). Journal of Applied Statistics 31, 215-227.
    """

    name = "max-score"
    designs = ("*",)
    reference = "Neuhäuser, Büning and Hothorn, 2004"
    uses_scores = False
    # The inner test is held to each of these.
    handles = ("columns", "blocks", "rearrangements", "ratings", "infinity", "clusters")
    among: tuple[rc.Score, ...] = attrs.field(default=_USUAL, converter=_as_scores)
    test: Any = None

    def evaluate(self, design: rc.Design, score: rc.Score, alternative: str) -> Evaluation:
        test = self._inner(design)
        parts = self._parts(test, design, alternative)
        live = [part for part in parts if part]
        if not test.uses_scores or any(isinstance(part, rc.null.Family) for part in live):
            raise rc.OptionError(
                f"test must be one test that uses scores, and {test.name!r} is not."
            )
        fields = _together(parts, live) if len(live) > 1 and _share_a_scheme(live) else {}
        return rc.null.Family(
            values=[part.value if part else 0.0 for part in parts],
            members={"scores": [member.spec for member in self.among]},
            form=live[0].form,
            parts=parts,
            void=[part is None for part in parts],
            adjust="max" if len(parts) > 1 else "none",
            is_one_test=True,
            n=live[0].n,
            hypothesis=live[0].hypothesis,
            details={"inner_test": test.spec}
            | (_SPREADS if any(s.is_even() for s in self.among) else {}),
            warnings=tuple(dict.fromkeys(note for part in live for note in part.warnings)),
            **fields,
        )

    def test_of_spreads(self, design: rc.Design, score: rc.Score) -> rc.Statistic | None:
        return self._inner(design) if all(member.is_even() for member in self.among) else None

    def _inner(self, design: rc.Design) -> rc.Statistic:
        spec = self.test or rc.registry.default("statistic", design)
        return cast(rc.Statistic, rc.registry.resolve("statistic", spec, design=type(design)))

    def _parts(
        self, test: rc.Statistic, design: rc.Design, alternative: str
    ) -> list[Evaluation | None]:
        """A score that cannot tell these data apart is void, unless all are."""
        parts: list[Evaluation | None] = []
        for member in self.among:
            try:
                parts.append(rc.evaluate(test, design, member, alternative))
            except rc.DataError:
                if member is self.among[-1] and not any(parts):
                    raise
                parts.append(None)
        return parts


def _share_a_scheme(parts: list[Evaluation]) -> bool:
    first = parts[0].rearrangements
    return first is not None and all(
        part.rearranged
        and part.limit == parts[0].limit
        and type(part.rearrangements) is type(first)
        and np.array_equal(cast(Any, part.rearrangements).observed, first.observed)
        for part in parts
    )


def _together(parts: list[Evaluation | None], live: list[Evaluation]) -> dict[str, Any]:
    scheme = cast(rc.null.Rearrangements, live[0].rearrangements)
    work = sum(part.work or 20.0 * scheme.observed.size for part in live)

    def rearranged(batch: Any) -> rc.Floats:
        values = (
            part.rearranged(batch) if part and part.rearranged else np.zeros(len(batch))
            for part in parts
        )
        return np.column_stack(list(values))

    @functools.cache
    def loadings() -> rc.Floats:
        way = rc.null.Way(n_resamples=int(np.clip(_WORK / work, _FEWEST_DRAWS, _MOST_DRAWS)))
        sample = np.vstack([rearranged(batch) for batch in way.draws(scheme)])
        sample = sample[np.isfinite(sample).all(axis=1)]
        if live[0].form != "signed":  # The cube root of a chi-square is about normal.
            sample = np.cbrt(sample) - np.cbrt(sample).mean(axis=0)
        return np.asarray(np.linalg.qr(sample, mode="r")).T

    sizes = [part.effective_n for part in live if part.effective_n is not None]
    return {
        "rearranged": rearranged,
        "rearrangements": scheme,
        "work": work,
        "limit": live[0].limit,
        "loadings": loadings,
        "effective_n": min(sizes, default=None),
    }
