"""Running the checks of a component."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankcore import Component, OptionError, RankcoreError, parse_spec, registry, within_an_analysis
from rankcore_testing import (
    _adjustment,
    _density,
    _design,
    _estimator,
    _method,
    _scatter,
    _score,
    _statistic,
)
from rankcore_testing._quiet import without_any_warnings
from rankcore_testing._shared import BreachError, NotCheckedError, it_pickles

_CHECKS: dict[str, tuple[Callable[[Any], None], ...]] = {
    "score": (*_score.CHECKS, it_pickles),
    "density": (*_density.CHECKS, it_pickles),
    "scatter": (*_scatter.CHECKS, it_pickles),
    "statistic": (*_statistic.CHECKS, it_pickles),
    "estimator": (*_estimator.CHECKS, it_pickles),
    "design": _design.CHECKS,
    "method": (*_method.CHECKS, it_pickles),
    "adjustment": (*_adjustment.CHECKS, it_pickles),
}


class ConformanceError(RankcoreError, AssertionError):
    """A component fails some of its checks."""


class Outcome(NamedTuple):
    """One check of one component; `failure` says what to mend, or is None."""

    component: str
    check: str
    failure: str | None

    @property
    def skipped(self) -> str | None:
        """Why the check had nothing that it could have failed; None if it was made."""
        return getattr(self, "_reason", None)


class _Skipped(Outcome):
    _reason: str


def run_checks(component: Any) -> list[Outcome]:
    """Run every check of a component's kind.

    Parameters
    ----------
    component : Component, type or str
        A name or a spec string stands for each registered component of that name. A statistic or
        an estimator of another plugin's design needs that design to be registered, and to define
        ``example``.

    Returns
    -------
    list of Outcome
    """
    outcomes = []
    for subject in _subjects(component):
        label = f"{subject.kind} {subject.name if subject.kind == 'design' else subject.spec}"
        for function in _CHECKS[subject.kind]:
            outcomes.append(_run(function, subject, label))
    return outcomes


def _run(function: Callable[[Any], None], subject: Any, label: str) -> Outcome:
    name = function.__name__.replace("_", " ")
    try:
        with without_any_warnings(), within_an_analysis(), np.errstate(all="ignore"):
            function(subject)
    except NotCheckedError as reason:
        return _skipped(label, name, str(reason))
    except (BreachError, RankcoreError) as error:
        return Outcome(label, name, str(error))
    except Exception as error:
        return Outcome(label, name, f"It raised {type(error).__name__}: {error}")
    return Outcome(label, name, None)


def _skipped(label: str, name: str, reason: str) -> Outcome:
    outcome = _Skipped(label, name, None)
    outcome._reason = reason
    return outcome


def check(component: Any) -> None:
    """Raise `ConformanceError`, with what to mend, unless a component passes `run_checks`.

    Parameters
    ----------
    component : Component, type or str
    """
    __tracebackhide__ = True  # For pytest.
    if failures := [outcome for outcome in run_checks(component) if outcome.failure]:
        raise ConformanceError(
            "\n".join(f"{o.component}, {o.check}: {o.failure}" for o in failures)
        )


def _subjects(component: Any) -> list[Any]:
    if isinstance(component, str):
        name, arguments, options = parse_spec(component)
        known = [c for kind in registry.kinds() for c in registry.components(kind)]
        if not any(c.name == name for c in known):
            raise OptionError.unknown("component", name, sorted(c.name for c in known))
        return [
            c if c.kind == "design" else _built(c, arguments, options)
            for c in known
            if c.name == name
        ]
    cls = type(component) if isinstance(component, Component) else component
    registry.check(cls)
    return [cls if cls.kind == "design" else registry.resolve(cls.kind, component)]


def _built(
    component: type[Component], arguments: Sequence[Any], options: dict[str, Any]
) -> Component:
    names = list(component.parameters())
    if len(arguments) > len(names):
        raise OptionError(
            f"{component.name} has {len(names)} option(s), but was given {len(arguments)}."
        )
    return registry.resolve(
        component.kind, component, options=dict(zip(names, arguments, strict=False)) | options
    )
