"""What a statistic hands to the core."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs
from numpy.typing import NDArray

from rankcore._arrays import Floats
from rankcore._options import one_of
from rankcore.null._exact_law import ExactLaw, LinearForm
from rankcore.null._limits import ChiSquare, FisherF, LimitLaw, Normal
from rankcore.null._rearrangements import Rearrangements


@attrs.frozen(kw_only=True, eq=False)
class Evaluation:
    """A statistic's observed value, and the ways to its null distribution.

    Give at least one of `limit`, `rearranged` and `exact`.

    Parameters
    ----------
    value : float
        The observed statistic, on the scale of a z or a chi-square.
    form : {"signed", "omnibus", "directed"}
        A signed statistic has null mean zero, and its sign tells the direction. An omnibus one
        is large for a departure in any direction, so it takes only ``two-sided``. A directed one
        was computed for the alternative at hand, and is large under it.
    limit : LimitLaw, optional
        Gives the asymptotic p-value.
    rearranged : callable, optional
        Takes a batch of rearrangements, shape (B, n), and returns the B values of the statistic.
        Gives the Monte Carlo p-value, and the exact one by enumeration. Where the statistic is
        undefined it returns infinity, which counts against rejection.
    rearrangements : Rearrangements, optional
        By default, the design's.
    exact : ExactLaw, optional
        A faster way to the exact p-value.
    effective_n : float, optional
        How many equally weighted observations stand behind the limit law, which the ``auto``
        rule trusts from 100. By default a tenth of `n`.
    limit_warning : str, optional
        Why the limit law misleads for these data. The result shows it if that law is used uncorrected.
    prefers_limit : bool
        Whether ``auto`` always takes the limit law, as it should for a classical test.
    work : float, optional
        The cost of one rearranged value, in additions of two floats. By default 20 for each
        entry of a rearrangement.
    n : int, optional
        The number of observations used. By default, the design's.
    hypothesis : str, optional
        The null hypothesis in words, where it is not the design's.
    details : mapping, optional
        Numbers, text and arrays for the result's ``details``.
    warnings : tuple of str, optional
        What a reader of the result must know.
    exchanged_rows : int, optional
        How many rows it takes to be freely exchangeable. If that is all of the design's, and the
        design has other rearrangements, the statistic is refused.
    corrected_limit : LimitLaw, optional
        The limit law with a correction, as for a small sample. Where ``auto`` would take the limit law it
        takes this, and the result's method is ``"corrected"``.
    limit_is_floor : bool
        Whether ``auto`` takes the larger of the p-values from the rearrangements and from the limit law,
        corrected if there is a correction. That suits a hypothesis under which the rows need not be
        exchangeable.
    symbol : str, optional
        What a report calls the value. By default ``z``, ``chi-square`` or ``F``, as its limit law says.
    scores : str, optional
        The spec string of the score that `rankcore.evaluate` used, which an adaptive one may have chosen.
    """

    value: float = attrs.field(converter=float)
    form: str = attrs.field(validator=one_of("signed", "omnibus", "directed"))
    limit: LimitLaw | None = None
    rearranged: Callable[[NDArray[Any]], Floats] | None = None
    rearrangements: Rearrangements | None = None
    exact: ExactLaw | None = None
    effective_n: float | None = None
    limit_warning: str | None = None
    prefers_limit: bool = False
    work: float | None = None
    n: int | None = None
    hypothesis: str | None = None
    details: Mapping[str, Any] = attrs.field(factory=dict)
    warnings: tuple[str, ...] = ()
    exchanged_rows: int | None = None
    corrected_limit: LimitLaw | None = None
    limit_is_floor: bool = False
    symbol: str | None = None
    scores: str | None = None

    def linear_form(self) -> LinearForm | None:
        """Describe a signed linear statistic by its scores, regressors and scheme; None for any other."""
        return self.exact.linear_form() if self.exact else None


def symbol_of(evaluation: Evaluation) -> str:
    """Name the statistic."""
    limit = evaluation.limit
    usual = {Normal: "z", ChiSquare: "chi-square", FisherF: "F"}.get(type(limit))  # type: ignore[arg-type]
    return evaluation.symbol or (getattr(limit, "scale", 1) == 1 and usual) or "statistic"
