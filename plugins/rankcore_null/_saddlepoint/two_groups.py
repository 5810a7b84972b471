"""The sum of the first of two groups, under permutations within strata."""

import functools

import numpy as np

from rankcore import Floats, Integers
from rankcore_null._lattice import lattice_step, with_ties_restored
from rankcore_null._saddlepoint.counts import FEWEST_DRAWS, FixedTotal, log_binomial
from rankcore_null._saddlepoint.large_strata import LargeStrata
from rankcore_null._saddlepoint.random_sum import RandomSum, Tilt, has_no_lumps
from rankcore_null._saddlepoint.small_strata import SmallStrata

_LARGEST_SMALL = 40  # Rows of a stratum.
_MOST_EXACT_CELLS = 4e6  # Rows times the number picked, over the distinct small strata.
_MOST_SAMPLED = 60  # Strata. More blur each other's lumps.


class TwoGroups(RandomSum):
    """The sum of `picked[b]` of the scores of each stratum b, less its mean."""

    def __init__(self, scores: Floats, strata: Integers | None, picked: Integers) -> None:
        strata = np.zeros(len(scores), dtype=np.intp) if strata is None else strata
        sizes = np.bincount(strata)
        is_mixed = (picked > 0) & (picked < sizes)
        if len(sizes) == 1:
            scores = np.sort(scores)
        else:
            order = np.lexsort((scores, strata))
            scores = scores[order[is_mixed.repeat(sizes)]]
        self._set(with_ties_restored(scores), sizes[is_mixed], picked[is_mixed])

    def _set(self, scores: Floats, sizes: Integers, picked: Integers) -> None:
        """Take the scores sorted within their strata."""
        starts, strata = sizes.cumsum() - sizes, np.arange(len(sizes)).repeat(sizes)
        above = scores - scores[starts][strata]
        scores = above - (np.add.reduceat(above, starts) / sizes)[strata]
        self._scores, self._sizes, self._picked, self._strata = scores, sizes, picked, strata
        places = np.arange(len(scores)) - starts[strata]
        is_top = places >= (sizes - picked)[strata]
        self.largest = float(scores @ is_top)
        self.smallest = float(scores @ (places < picked[strata]))
        self._firsts = np.flatnonzero((places == 0) | (np.diff(scores, prepend=0) != 0))
        self._ties = np.diff(self._firsts, append=len(scores))
        tops = np.add.reduceat(is_top.astype(np.intp), self._firsts)
        is_cut = (tops > 0) & (tops < self._ties)
        self.log_chance_of_largest = float(
            log_binomial(self._ties[is_cut], tops[is_cut]).sum() - log_binomial(sizes, picked).sum()
        )
        self.step = lattice_step(np.unique(above[self._firsts]))

    def negated(self) -> RandomSum:
        """Turn the scores round."""
        other = TwoGroups.__new__(TwoGroups)
        other._set(-self._scores[::-1], self._sizes[::-1], self._picked[::-1])
        return other

    def _as_large(self, is_kept: Integers) -> LargeStrata:
        strata = self._strata[self._firsts]
        rows = is_kept[strata]
        values, renumbered = self._scores[self._firsts[rows]], is_kept.cumsum() - 1
        return LargeStrata(
            values, self._ties[rows], renumbered[strata[rows]], self._picked[is_kept]
        )

    @functools.cached_property
    def _whole(self) -> LargeStrata:
        return self._as_large(np.ones(len(self._sizes), dtype=bool))

    @functools.cached_property
    def _parts(self) -> list[SmallStrata | LargeStrata]:
        sizes, picked, cells = self._sizes, self._picked, 0
        parts: list[SmallStrata | LargeStrata] = []
        is_large, lasts = np.ones(len(sizes), dtype=bool), sizes.cumsum() - 1
        kinds = sizes * _LARGEST_SMALL + picked
        for kind in np.unique(kinds[sizes <= _LARGEST_SMALL]).tolist():
            (n, m), alike = (
                divmod(kind, _LARGEST_SMALL),
                (kinds == kind) & (sizes <= _LARGEST_SMALL),
            )
            rows, repeats = distinct_rows(self._scores[lasts[alike, None] - np.arange(n)])
            cells += rows.size * min(m, n - m)
            if cells > _MOST_EXACT_CELLS:
                break
            parts.append(SmallStrata(rows, repeats, m))
            is_large[alike] = False
        if is_large.any():
            parts.append(self._whole if is_large.all() else self._as_large(is_large))
        return parts

    def tilted(self, s: float) -> Tilt:
        """The strata are independent, so their cumulants add up."""
        return Tilt(*np.sum([part.tilted(s) for part in self._parts], axis=0).tolist())

    def is_smooth(self, s: float) -> bool:
        """Look at the gaps within each stratum."""
        if len(self._sizes) > _MOST_SAMPLED:
            return True
        whole = self._whole
        chances = whole.multipliers(s)[1]
        variances = whole.ties * chances * (1 - chances)
        parts = zip(
            *(np.split(c, whole.starts[1:]) for c in (whole.values, variances)), strict=True
        )
        return float(variances.sum()) > 1 and has_no_lumps(parts, s, self.step)

    def sample(
        self, s: float, rng: np.random.Generator, draws: int, budget: float
    ) -> tuple[Floats, Floats] | None:
        """Draw each stratum on its own."""
        whole = self._whole
        u, chances = whole.multipliers(s)
        columns = (np.split(c, whole.starts[1:]) for c in (whole.values, whole.ties, chances))
        strata = list(map(FixedTotal, *columns, self._picked.tolist()))
        draws = min(draws, int(budget / sum(stratum.work for stratum in strata)))
        if draws < FEWEST_DRAWS:
            return None
        exponents = s * whole.values + u[self._strata[self._firsts]]
        cumulant = whole.ties @ np.logaddexp(0, exponents) - u @ self._picked
        cumulant += np.log([stratum.chance for stratum in strata]).sum()
        cumulant -= log_binomial(self._sizes, self._picked).sum()
        sums = np.sum([stratum.sums(rng, draws) for stratum in strata], axis=0)
        return sums, cumulant - s * sums


def distinct_rows(rows: Floats) -> tuple[Floats, Floats]:
    """Merge equal rows, which a sort by any projection brings together."""
    rows = rows[np.argsort(rows @ np.sqrt(np.arange(2.0, rows.shape[1] + 2)))]
    firsts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    return rows[firsts], np.diff(firsts, append=len(rows)).astype(float)
