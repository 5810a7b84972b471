"""A planned study: all that decides its power, except its size."""

import inspect
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check

_QUANTILES = 4000
_TO_ONE = 1e-6


@attrs.frozen(eq=False)
class Study:
    """Checked options. The effect is a shift, in units of the errors' scale; ratings have `shares`."""

    design: type[rc.Design]
    effect: rc.Floats
    shares: rc.Floats | None
    scores: Any
    density: rc.Density
    alpha: float
    alternative: str
    statistic: Any
    of_theory: Mapping[str, Any]
    of_simulation: Mapping[str, Any]
    method: str
    seed: int

    @classmethod
    def of(cls, design: Any, effect: Any, options: Mapping[str, Any]) -> "Study":
        """Check the arguments of `power`."""
        kind, density = check.design(design), rc.Density.resolve(options["density"])
        _require_its_own_law(kind)
        check.number("alpha", options["alpha"], 0, 1)
        check.number("scale", options["scale"], 0)
        check.number("seed", options["seed"], -1, whole=True)
        check.choice("method", options["method"], "auto", "asymptotic", "simulated")
        check.choice("effect_is", options["effect_is"], "shift", "relative", "shares")
        alternative = options["alternative"] or kind.alternatives[0]
        check.choice("alternative", alternative, *kind.alternatives)
        if options["per_block"] is not None:
            check.number("per_block", options["per_block"], 0, whole=True)
        spreads = (
            None
            if options["spreads"] is None
            else check.numbers("spreads", options["spreads"], positive=True)
        )
        dim = None if options["dim"] == 1 else options["dim"]
        shares = _shares(effect, kind) if options["effect_is"] == "shares" else None
        if shares is not None:
            shift = np.zeros(len(shares))
        elif options["effect_is"] == "relative":
            shift = _shift_of_relative(effect, density, kind)
        else:
            shift = check.numbers("effect", effect) / options["scale"]
        if spreads is not None and not shift.any():
            shift = np.zeros(len(spreads))
        return cls(
            kind,
            shift,
            shares,
            options["scores"],
            density,
            options["alpha"],
            alternative,
            options["statistic"],
            _taken_by(kind, "noncentrality", covariance=options["covariance"], dim=dim),
            _taken_by(kind, "simulated", per_block=options["per_block"], spreads=spreads),
            options["method"],
            options["seed"],
        )

    def magnified(self, factor: float) -> "Study":
        """Return the study with an effect so many times larger."""
        shares, more = self.shares, dict(self.of_simulation)
        if shares is not None:
            shares = np.maximum(shares.mean(axis=0) + factor * (shares - shares.mean(axis=0)), 0)
            shares /= shares.sum(axis=1, keepdims=True)
        if "spreads" in more:
            more["spreads"] = np.exp(
                np.clip(factor * np.log(more["spreads"] / more["spreads"][0]), -20, 20)
            )
        return attrs.evolve(self, effect=factor * self.effect, shares=shares, of_simulation=more)


def _require_its_own_law(kind: type[rc.Design]) -> None:
    """Refuse a design that has replaced its parent's rearrangements, and says nothing of its own data."""
    own = {"noncentrality", "simulated"}
    nearest = next(c for c in kind.__mro__ if vars(c).keys() & {"rearrangements", *own})
    inherits = any(vars(c).keys() & own for c in kind.__mro__ if c is not rc.Design)
    if inherits and not vars(nearest).keys() & own:
        raise rc.OptionError(
            f"{nearest.__name__} has its own rearrangements, so its parent's power does not hold for "
            "it. Define noncentrality() or simulated()."
        )


def _taken_by(kind: type[rc.Design], method: str, **options: Any) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    if foreign := sorted(given.keys() - inspect.signature(getattr(kind, method)).parameters.keys()):
        raise rc.OptionError(f"{foreign[0]} is for another design, not for {kind.name}.")
    return given


def _require_groups(kind: type[rc.Design], what: str) -> None:
    if not {"y", "groups"} <= kind.parameters().keys():
        raise rc.OptionError(f"{what} for groups, not for {kind.name}.")


def _shares(effect: Any, kind: type[rc.Design]) -> rc.Floats:
    _require_groups(kind, "Shares of ratings are")
    shares = check.numbers("effect", effect, ndim=2)
    if min(shares.shape) < 2 or shares.min() < 0 or np.abs(shares.sum(axis=1) - 1).max() > _TO_ONE:
        raise rc.OptionError(
            "The effect must have a row for each group, with the share of each rating; each row adds up to 1."
        )
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def _shift_of_relative(effect: Any, density: rc.Density, kind: type[rc.Design]) -> rc.Floats:
    """Find the shift of the first group at which ``P(first > second)`` is the effect."""
    _require_groups(kind, "A relative effect is")
    check.number("A relative effect", effect, 1 / _QUANTILES, 1 - 1 / _QUANTILES)
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    values = density.quantile(levels)

    def excess(shift: float) -> float:
        return float(np.interp(values + shift, values, levels, 0, 1).mean() - effect)

    reach = 2 * np.ptp(values)
    shift = 0.0 if effect == 0.5 else scipy.optimize.brentq(excess, -reach, reach)
    return np.array([shift, 0.0])
