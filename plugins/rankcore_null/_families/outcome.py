"""A family's p-values, for a result or for use within a method."""

from typing import Any

import rankcore as rc
from rankcore.null import Family, Findings, Way, slack
from rankcore_null._families.reach import reach_warnings
from rankcore_null._families.routes import Routes


def findings_of(family: Family, alternative: str, way: Way) -> Findings:
    """Return a family's p-values, with no result and no warnings, for use within a method.

    Parameters
    ----------
    family : Family
        Such as `rankcore.evaluate` returns.
    alternative : str
    way : Way
    """
    return Routes(family, alternative, way).pvalues().findings


def family_outcome(
    family: Family, alternative: str, way: Way
) -> tuple[Findings, dict[str, Any], tuple[str, ...]]:
    """Return a family's checked p-values, with the details and the warnings for its result."""
    routes = Routes(family, alternative, way)
    found = routes.pvalues()
    for pvalues in (found.findings.pvalues, found.findings.adjusted):
        if not (is_valid := (pvalues >= 0) & (pvalues <= 1 + slack(1.0))).all():
            raise rc.PluginError(f"The family's laws gave the probability {pvalues[~is_valid][0]}.")
    out_of_reach = reach_warnings(family, alternative, way, found, routes.adjuster)
    return found.findings, found.details, (*found.warnings, *out_of_reach)
