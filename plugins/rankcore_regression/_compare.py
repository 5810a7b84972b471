"""Comparing candidate models."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

import rankcore as rc
from rankcore_regression._result import LinearFit
from rankcore_regression._terms import require_monotone

if TYPE_CHECKING:
    import pandas as pd


def compare_models(
    models: Iterable[str | rc.Linear], data: Any = None, *, scores: rc.Score | str = "wilcoxon"
) -> "pd.DataFrame":
    """Rank candidate models of one response by the robust coefficient of determination R2.

    Like the least-squares R², it tends to grow with the model, so compare models of one size.

    Parameters
    ----------
    models : iterable of str or Linear
        Formulas, or designs.
    data : DataFrame, optional
        For the formulas.
    scores : Score or str

    Returns
    -------
    DataFrame
        A row for each model, the best first: ``slopes``, ``r2``, ``r1`` and ``least_squares_r2``.

    References
    ----------
    Witt, L. D. (1989), Section 2.7.
    """
    import pandas as pd

    require_monotone(rc.Score.resolve(scores))
    models = [models] if isinstance(models, str) else models
    designs = [m if isinstance(m, rc.Linear) else rc.Linear.from_formula(m, data) for m in models]
    if not designs or not all(np.array_equal(d.values, designs[0].values) for d in designs):
        raise rc.DataError("Models can be compared only on one response and the same rows.")
    rows = []
    for design in designs:
        with rc.within_an_analysis():
            fit = rc.rank_estimate(design, "jaeckel", scores=scores)
        y = design.values - design.values.mean()
        assert isinstance(fit, LinearFit)
        explained = np.sum((y @ design.basis.z) ** 2) / (y @ y)
        rows.append((design.describe(), len(design.names), fit.r2, fit.r1, explained))
    table = pd.DataFrame(rows, columns=["model", "slopes", "r2", "r1", "least_squares_r2"])
    return table.set_index("model").sort_values("r2", ascending=False, kind="stable")
