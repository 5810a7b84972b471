"""From many columns' statistics to a family."""

import abc
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

import rankcore as rc
from rankcore.null import Evaluation, PValue, Rearrangements, Way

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
        self._form = "signed" if observed.df is None else "omnibus"
        self._limit = rc.null.Normal() if observed.df is None else rc.null.ChiSquare(observed.df)

    @abc.abstractmethod
    def alone(self, column: int, member: int) -> Evaluation:
        """Return one member as a test of its own."""

    @abc.abstractmethod
    def resamplings(self, columns: rc.Integers) -> Iterator[Resampling]:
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
            form=self._form,
            limit=self._limit,
            void=observed.is_void.repeat(m),
            columns={"effect": observed.effects.ravel(), "n": observed.n.repeat(m)},
            effective_n=float(observed.effective_n[~observed.is_void].min(initial=np.inf)),
            own_pvalues=self._pvalues,
            **self.together(),
        )

    def _pvalues(self, way: Way) -> list[PValue | None]:
        """Describe the columns to the p-value method, which may do them all at once."""
        observed = self._observed
        tests = rc.null.ManyTests(
            values=observed.values,
            form=self._form,
            limit=self._limit,
            is_void=observed.is_void,
            n=observed.n,
            effective_n=observed.effective_n,
            patterns=observed.patterns,
            variance_left=observed.variance_left,
            alone=self.alone,
            resamplings=self.resamplings,
        )
        return list(way.chosen.pvalues_of_many(tests, self._alternative, way).ravel())


def root_of(matrix: rc.Floats) -> rc.Floats:
    """Return ``L`` with ``L L' = matrix' matrix``, and no more columns than that needs."""
    triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
    return np.asarray(
        triangle.T * np.copysign(1, np.diag(triangle))
    )  # QR's signs go by the rows' order.
