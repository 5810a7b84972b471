"""The densities."""

import rankcore as rc
from rankcore_scores._densities.closed_form import (
    LaplaceDensity,
    NormalDensity,
    PowerExponentialDensity,
    StudentDensity,
)
from rankcore_scores._densities.contaminated import ContaminatedNormalDensity
from rankcore_scores._densities.from_scipy import ScipyDensity
from rankcore_scores._densities.logistic import LogisticDensity


@rc.hookimpl
def rankcore_densities() -> list[type[rc.Density]]:
    return [
        ContaminatedNormalDensity,
        LaplaceDensity,
        LogisticDensity,
        NormalDensity,
        PowerExponentialDensity,
        ScipyDensity,
        StudentDensity,
    ]
