"""From many columns' statistics to a family, and to each member's own p-value."""

import abc
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore.data import progress
from rankcore.null import Evaluation, PValue, Rearrangements, Way

_MOST_LAWS = 64  # Under auto, at most so many are worked out one by one,
_FEWEST_SHARING = 5  # and if there are more, only those that so many columns share.
_TRUSTED_N, _DOUBTFUL_N = 100, 30
_QUICKLY_RESAMPLED, _MOST_RESAMPLED = 6000, 25_000  # Rows.
_NOISY = 0.02  # Below it, resamples give a p-value only to about a tenth of itself.
_SUSPECT = 0.15  # Above it, even a rough limit law misleads no one.
_ALIKE = 0.99  # Ties that leave this share of the variance hardly change the far tail.
_ROUND_OFF = 1e-9
_MOST_VALUES = 2**21
_ROUGH = (
    "The asymptotic p-values of columns with few distinct values are rough, and resampling them is "
    "slow. For p-values that hold their level, ask for the method 'permutation'."
)

Rearranged = Callable[[Any], rc.Floats]


class Resampling(NamedTuple):
    """Some columns, a scheme, and the function from its batches to the shape (B, columns, members)."""

    columns: rc.Integers
    scheme: Rearrangements
    statistic: Rearranged


@attrs.frozen(kw_only=True, eq=False)
class Observed:
    """What is known of every column before any p-value.

    Attributes
    ----------
    values, effects : ndarray, shape (columns, members)
    df : int or None
        Of a quadratic form; None for signed statistics.
    is_void, patterns, effective_n, variance_left, n : ndarray, shape (columns,)
        Columns with one pattern of ties share their null laws. `variance_left` is the share of the
        scores' variance that the ties leave.
    """

    values: rc.Floats
    effects: rc.Floats
    df: int | None
    is_void: Any
    patterns: rc.Floats
    effective_n: rc.Floats
    variance_left: rc.Floats
    n: rc.Integers


class ColumnFamily(abc.ABC):
    """One reading of the sums of many columns."""

    def __init__(self, observed: Observed, alternative: str) -> None:
        self._observed, self._alternative = observed, alternative
        self._is_signed = observed.df is None
        self._is_two_sided = self._is_signed and alternative == "two-sided"
        self._sign = -1 if self._is_signed and alternative in ("less", "decreasing") else 1

    @abc.abstractmethod
    def alone(self, column: int, member: int) -> Evaluation:
        """Return one member as a test of its own."""

    @abc.abstractmethod
    def each_on_its_own(self, columns: rc.Integers) -> Iterator[Resampling]:
        """Rearrange the columns' sorted scores, as each one's own test would."""

    @abc.abstractmethod
    def together(self) -> dict[str, Any]:
        """Return the family's fields for its joint law, with no work done yet."""

    def family(self, members: Mapping[str, Sequence[Any]]) -> rc.null.Family:
        """Return all the members, a column at a time."""
        observed = self._observed
        count, m = observed.values.shape
        names = {key: list(labels) * count for key, labels in members.items()}
        return rc.null.Family(
            values=observed.values.ravel(),
            members={"place": np.arange(count).repeat(m), **names},  # type: ignore[dict-item]
            form="signed" if observed.df is None else "omnibus",
            limit=rc.null.Normal() if observed.df is None else rc.null.ChiSquare(observed.df),
            void=observed.is_void.repeat(m),
            columns={"effect": observed.effects.ravel(), "n": observed.n.repeat(m)},
            effective_n=float(observed.effective_n[~observed.is_void].min(initial=np.inf)),
            own_pvalues=self._pvalues,
            **self.together(),
        )

    def _pvalues(self, way: Way) -> list[PValue | None]:
        found: Any = np.full(self._observed.values.shape, None, dtype=object)
        live = np.flatnonzero(~self._observed.is_void)
        sharing = _grouped(live, self._observed.patterns[live])
        if way.method == "asymptotic":
            self._in_the_limit(live, found)
        elif way.method == "permutation":
            self._resample(live, way, found)
        elif way.method != "auto":
            self._by_laws(sharing, way, found)
        else:
            most = max(_MOST_LAWS // found.shape[1], 1)
            count = len(sharing)
            if count > most:
                count = sum(len(columns) >= _FEWEST_SHARING for columns in sharing[:most])
            self._by_laws(sharing[:count], way, found)
            if count < len(sharing):
                self._in_bulk(np.sort(np.concatenate(sharing[count:])), way, found)
        return list(found.ravel())

    def _by_laws(self, sharing: list[rc.Integers], way: Way, found: Any) -> None:
        way = way.shared_by(len(sharing) * found.shape[1])
        for columns in progress(sharing, len(sharing), "Null laws"):
            for member in range(found.shape[1]):
                _put(found, columns, member, self._by_law(columns, member, way))

    def _by_law(self, columns: rc.Integers, member: int, way: Way) -> list[PValue]:
        law, values = self.alone(int(columns[0]), member), self._observed.values[columns, member]
        return rc.null.pvalues(law, values, self._alternative, way)

    def _turned(self, values: rc.Floats) -> rc.Floats:
        return np.abs(values) if self._is_two_sided else self._sign * values

    def _in_the_limit(self, columns: rc.Integers, found: Any) -> rc.Floats:
        observed = self._observed
        turned = self._turned(observed.values[columns])
        if observed.df is None:
            limits = (1 + self._is_two_sided) * scipy.special.ndtr(-turned)
        else:
            limits = scipy.special.chdtrc(observed.df, turned)
        for member, pvalues in enumerate(limits.T.tolist()):
            _put(found, columns, member, [PValue(p, "asymptotic") for p in pvalues])
        return np.asarray(limits)

    def _in_bulk(self, columns: rc.Integers, way: Way, found: Any) -> None:
        """Take the limit law or resample them all at once; then work out the small p-values."""
        sizes, rows = self._observed.effective_n[columns], self._observed.n[columns]
        limits = self._in_the_limit(columns, found)
        is_resampled = rows <= _QUICKLY_RESAMPLED
        if not self._is_signed:
            is_resampled |= (rows <= _MOST_RESAMPLED) & (limits.min(axis=1) < _SUSPECT)
        is_resampled &= sizes < _TRUSTED_N
        is_rough = (sizes < _DOUBTFUL_N) & (limits[:, 0] < _SUSPECT) & (not self._is_signed)
        for column in columns[is_rough].tolist():
            found[column, 0] = found[column, 0]._replace(warnings=(_ROUGH,))
        self._resample(columns[is_resampled], way, found)
        levels = np.where(is_resampled, _NOISY * bool(way.refine_below), _SUSPECT)
        levels = levels * ((sizes < _TRUSTED_N) & self._is_signed)
        far = [
            (column, member)
            for column, level in zip(columns.tolist(), levels.tolist(), strict=True)
            for member, p in enumerate(found[column])
            if p.value < max(level, way.refine_below) and p.method != "exact"
        ]
        self._work_out(far, way.shared_by(len(far)), found)

    def _work_out(self, far: list[tuple[int, int]], way: Way, found: Any) -> None:
        left = self._observed.variance_left
        alike = (
            []
            if self._is_signed
            else [c for c, _ in far if left[c] > _ALIKE and found[c, 0].method == "permutation"]
        )
        if len(alike) > _FEWEST_SHARING:
            _put(found, np.array(alike), 0, self._by_law(np.array(alike), 0, way))
            far = [(c, member) for c, member in far if c not in set(alike)]
        ways = [attrs.evolve(way, method="saddlepoint")] * self._is_signed
        for column, member in progress(far, len(far), "Far tails"):
            for attempt in (*ways, way):
                try:
                    (found[column, member],) = self._by_law(np.array([column]), member, attempt)
                except rc.MethodError:
                    continue
                if not found[column, member].warnings:
                    break

    def _resample(self, columns: rc.Integers, way: Way, found: Any) -> None:
        """Count, over one set of rearrangements for many columns; under auto, over all if they are few."""
        for part, scheme, statistic in self.each_on_its_own(columns) if len(columns) else ():
            is_exact = way.method == "auto" and scheme.log_count <= np.log(way.n_resamples)
            observed = self._turned(self._observed.values[part])
            thresholds = observed - _ROUND_OFF * np.maximum(np.abs(observed), 1)
            hits: Any = np.zeros(observed.shape, dtype=np.intp)
            total = 0
            rows = max(1, _MOST_VALUES // observed.size)
            batches = scheme.batches(rows) if is_exact else way.draws(scheme)
            pieces = (b[i : i + rows] for b in batches for i in range(0, len(b), rows))
            for piece in progress(pieces, -(-way.n_resamples // rows) + 1, "Resampling"):
                hits += (self._turned(statistic(piece)) >= thresholds).sum(axis=0)
                total += len(piece)
            of_hits = functools.cache(
                lambda b, n=total, exact=is_exact: (
                    PValue(b / n, "exact") if exact else PValue.of_hits(b, n)
                )
            )
            for member, counts in enumerate(hits.T.tolist()):
                _put(found, part, member, list(map(of_hits, counts)))


def _put(found: Any, columns: rc.Integers, member: int, pvalues: list[PValue]) -> None:
    found[columns, member] = np.fromiter(pvalues, dtype=object, count=len(pvalues))


def _grouped(columns: rc.Integers, patterns: rc.Floats) -> list[rc.Integers]:
    """Group the columns by their pattern, the largest group first."""
    order = np.argsort(patterns, kind="stable")
    groups = np.split(columns[order], np.flatnonzero(np.diff(patterns[order])) + 1)
    return sorted(groups, key=len, reverse=True) if len(columns) else []


def root_of(matrix: rc.Floats) -> rc.Floats:
    """Return ``L`` with ``L L' = matrix' matrix``, and no more columns than that needs."""
    triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
    return np.asarray(
        triangle.T * np.copysign(1, np.diag(triangle))
    )  # QR's signs go by the rows' order.
