"""What a statistic with named members hands to the core."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from rankcore._arrays import Floats
from rankcore._errors import PluginError
from rankcore.null._adjustment import Adjustment
from rankcore.null._evaluation import Evaluation
from rankcore.null._limits import LimitLaw
from rankcore.null._way import PValue, Way


class Findings(NamedTuple):
    """A family's p-values, for the columns that depend on them.

    Attributes
    ----------
    pvalues, adjusted : ndarray, shape (m,)
    methods : tuple of str
        The method that each member got.
    critical : callable
        Takes a level, and returns for each member the largest value, turned towards the alternative,
        that it would not reject at. That is under the law of the largest for a joint adjustment, and
        else at `Adjustment.level_of_each`. So intervals from it hold together.
    bounds, adjusted_bounds : ndarray of bool, or False
        Which of the p-values are only bounds.
    own_methods : tuple of str
        Those of `pvalues`, where they may differ from those of `adjusted`.
    """

    pvalues: Floats
    adjusted: Floats
    methods: tuple[str, ...]
    critical: Callable[[float], Floats]
    bounds: Any = False
    adjusted_bounds: Any = False
    own_methods: tuple[str, ...] = ()


def _floats(values: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _marks(marks: ArrayLike) -> NDArray[np.bool_]:
    return np.asarray(marks, dtype=bool)


@attrs.frozen(kw_only=True, eq=False)
class Family(Evaluation):
    """The observed values of m members, and the ways to their joint null distribution.

    It has the fields of `Evaluation`, except that ``rearranged`` returns the shape (B, m), ``limit``
    is each member's law, and ``value`` and ``exact`` are not used.

    Parameters
    ----------
    values : array_like, shape (m,)
        On one scale, so that the largest has a meaning.
    members : mapping of str to sequence
        The columns of the result's table that name each member.
    adjust : str, Adjustment or callable
        By default each member is referred to the law of the largest (Westfall and Young, 1993). A
        function takes the p-values and returns the adjusted ones.
    loadings : callable, optional
        For the limit law of ``max`` and ``step-down``. It returns a matrix ``L`` with a row for each
        member, such that they are in the limit jointly normal with the correlations of ``L L'``.
        With none, `parts` are joined by Bonferroni's bound.
    largest : LimitLaw, optional
        The limit law of the largest member, turned towards the alternative, if it is known better.
    parts : sequence of Evaluation, optional
        Each member as a test of its own, which gives its p-value; no adjusted one is smaller. With no
        ``rearranged``, ``max`` and ``step-down`` join those p-values by the limit law. A part is looked
        up only when it is needed.
    alone : callable, optional
        Where there are no `parts`, it returns the member at a place as a test of its own, for a far tail.
    own_pvalues : callable, optional
        A quicker way to what `parts` give. It takes a `Way`, and returns a `PValue` or None for each.
    void : array_like of bool, shape (m,), optional
        The members that cannot be tested. They get the p-value 1, and count in the family.
    columns : mapping or callable, optional
        Further columns of the table, or a function from the `Findings` to them.
    remarks : callable, optional
        A function from the `Findings` to further details, and warnings.
    level : float
        The result warns if no rearrangement of the data could give an adjusted p-value this small.
    is_one_test : bool
        Whether the members all test one hypothesis, as the scores of ``max-score`` do. Among other
        tests the family then counts once, with its smallest adjusted p-value.
    sizes : array_like, shape (m,), optional
        Each member's number of rows, where they differ and there are no `parts`. The largest members
        are among those examined for that warning.
    """

    values: Floats = attrs.field(converter=_floats)
    members: Mapping[str, Sequence[Any]]
    adjust: str | Callable[[Floats], Floats] = "max"
    loadings: Callable[[], Floats] | None = None
    largest: LimitLaw | None = None
    parts: Sequence[Evaluation | None] = ()
    alone: Callable[[int], Evaluation | None] | None = None
    own_pvalues: Callable[[Way], Sequence[PValue | None]] | None = None
    void: NDArray[np.bool_] = attrs.field(
        default=attrs.Factory(lambda self: np.zeros(len(self.values)), takes_self=True),
        converter=_marks,
    )
    columns: Mapping[str, Any] | Callable[[Findings], Mapping[str, Any]] = attrs.field(factory=dict)
    remarks: Callable[[Findings], tuple[Mapping[str, Any], tuple[str, ...]]] | None = None
    level: float = 0.05
    is_one_test: bool = False
    sizes: ArrayLike | None = None
    value: float = attrs.field(default=0.0, converter=float)

    def __attrs_post_init__(self) -> None:
        _ = self.adjustment  # It refuses a name that is not known.
        lengths = {
            len(column) for column in (*self.members.values(), self.void, self.parts or self.void)
        }
        if lengths != {len(self.values)} or not self.members or not len(self.values):
            raise PluginError("A family needs columns that name its members, with a row for each.")
        if not np.isfinite(self.values[~self.void]).all():
            raise PluginError(
                "A member of a family must have a finite value, or be marked as void."
            )

    @property
    def adjustment(self) -> Adjustment:
        """The component that `adjust` stands for."""
        is_a_function = callable(self.adjust) and not isinstance(self.adjust, Adjustment | type)
        return _OwnRule(self.adjust) if is_a_function else Adjustment.resolve(self.adjust)  # type: ignore[arg-type]


@attrs.frozen
class _OwnRule(Adjustment):
    """A statistic's own rule, such as stepping down from the highest dose. Its intervals are Bonferroni's."""

    function: Callable[[Floats], Floats]

    def adjust(self, pvalues: Floats) -> Floats:
        return self.function(pvalues)

    def level_of_each(self, alpha: float, count: int) -> float:
        return alpha / count
