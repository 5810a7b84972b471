"""Refusing data whose squares a float cannot hold. Variances and the search for a minimum need them."""

import numpy as np

import rankcore as rc
from rankcore.data import place
from rankcore_regression._dispersion import spread_of

_LARGEST = 1e140  # Its square leaves room for sums over the rows.


def require_moderate_units(design: rc.Linear) -> None:
    """Refuse a response, a predictor or a slope whose typical size is beyond 1e140 or below 1e-140."""
    of_response = np.log10(spread_of(design.values))
    of_predictors = -np.log10(np.abs(design.basis.inverse_root).max(axis=1))
    names = (design.response, *design.names, *(f"the slope of {name}" for name in design.names))
    exponents = np.concatenate(([of_response], of_predictors, of_response - of_predictors))
    for j in np.flatnonzero(np.abs(exponents) > np.log10(_LARGEST)):
        raise rc.DataError(
            f"The size of {names[j]} is about 1e{exponents[j]:+.0f}, and a float cannot hold its "
            "variance. Express the data in other units."
        )


def require_no_huge_value(design: rc.Linear) -> None:
    """Refuse an outlier beyond 1e140, for a method that squares the residuals."""
    row = int(np.abs(design.values).argmax())
    if abs(design.values[row]) > _LARGEST:
        raise rc.DataError(
            f"{design.response!r} has {design.values[row]:g} in {place(row)}, whose square a float "
            "cannot hold. If it is a code for a missing value, mark it as missing."
        )
