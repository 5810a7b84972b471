"""The result of an estimate of a correlation, with Fisher's interval."""

import math

import attrs
import numpy as np
import scipy

import rankcore as rc

_FEWEST_ROWS = 5
_FEWEST_BLOCKS = 15  # With so many, a block's rows count as one observation.
_STEP_OF_HALVES = 4  # Over n, for two variables that are split at their medians.


def widest_gap(centred: rc.Floats) -> float:
    """Return the largest step between neighbouring scores, over the length of them all."""
    return float(np.diff(np.sort(centred)).max() / np.linalg.norm(centred))


def correlation_result(
    design: rc.Association,
    estimate: float,
    influences: rc.Floats,
    variance_of_z: float,
    *,
    gaps: tuple[float, float],
    counts_pairs: bool = False,
) -> rc.EstimateResult:
    """Build it from each row's influence on the estimate.

    That variance is noisy where a few rows decide it, and 0 if the ranks agree. So on the scale of
    ``artanh(r)`` it is at least `variance_of_z`, the value for normal data, over ``n - 3``.

    `gaps` has the `widest_gap` of each variable's scores. Their product is the most that exchanging two
    neighbours moves the estimate. Between rare events that is much, and the few rows that have both say
    little of their variance, so the interval allows for one more such row.
    """
    blocks = 1 if design.blocks is None else int(design.blocks.max()) + 1
    if (n := design.n - blocks + 1) < _FEWEST_ROWS:
        raise rc.DataError(f"An interval for a correlation needs at least {_FEWEST_ROWS} rows.")
    df = n - 2
    if design.blocks is not None and blocks >= _FEWEST_BLOCKS:
        influences, df = np.asarray(np.bincount(design.blocks, influences), dtype=float), blocks - 1
        influences /= 1 + counts_pairs  # Both rows of a pair are in the block.
    units, step = len(influences), gaps[0] * gaps[1]
    variance = float(np.var(influences)) * units * units / (units - 1)
    nearest = 1 - min(max(4 / (n * (n - 1)), step), 0.5)  # With one pair out of order.
    inner = math.copysign(nearest, estimate) if abs(estimate) > 1 - 1e-12 else estimate
    stretch = 1 / (1 - inner * inner)
    variance = max(variance, variance_of_z / (n - 3) / stretch**2)
    of_one_more = max(step * step - (_STEP_OF_HALVES / n) ** 2, 0.0)
    error_of_z = math.sqrt(variance * stretch**2 + of_one_more)
    return rc.EstimateResult(
        estimate=estimate,
        covariance=np.array([[variance]]),
        names=(f"{design.names[0][0]} with {design.names[1][0]}",),
        df=df,
        interval=_FisherInterval(estimate, math.atanh(inner), error_of_z, df),
    )


@attrs.frozen
class _FisherInterval:
    estimate: float
    centre: float
    stderr: float
    df: int

    def __call__(self, level: float) -> tuple[float, float]:
        reach = self.stderr * float(scipy.special.stdtrit(self.df, (1 + level) / 2))
        low, high = math.tanh(self.centre - reach), math.tanh(self.centre + reach)
        return min(low, self.estimate), max(high, self.estimate)
