"""The public interface, a stored plan and a stored result stay as they were released.

To record an addition to the interface, run this file as a script. Never remove a stored line.
"""

import importlib
import inspect
import json
from pathlib import Path

import attrs
import pytest
from click.testing import CliRunner

import rankcore as rc
from rankcore._plugins.guards import Precedence
from rankcore_runner._command import main

STORED = Path(__file__).parent / "stored"
MODULES = [
    "rankcore",
    "rankcore.data",
    "rankcore.null",
    "rankcore.testing",
    "rankcore_runner.hookspecs",
    "rankcore_runner.plots",
]
MODULES += [
    f"rankcore_{name}"
    for name in [
        "association",
        "comparisons",
        "designs",
        "interdirection",
        "planning",
        "regression",
        "scatter",
        "scores",
        "spatial",
        "trend",
        "univariate",
    ]
]


def describe(path, thing):
    yield path
    if isinstance(thing, type) and issubclass(thing, BaseException):
        yield from (
            f"{path} is a {b.__name__}"
            for b in thing.__mro__[1:]
            if b in (ValueError, rc.RankcoreError)
        )
    elif inspect.isroutine(thing) or (isinstance(thing, type) and not issubclass(thing, rc.Result)):
        for place, p in enumerate(inspect.signature(thing).parameters.values()):
            default = "" if p.default is p.empty else f"={p.default!r}"
            yield f"{path}({'*' if p.kind is p.KEYWORD_ONLY else place} {p.name}{default})"


def members(path, cls):
    bases = [base for base in cls.__mro__ if base.__module__.startswith("rankcore")]
    exported = [
        b
        for b in bases[1:]
        if getattr(rc, b.__name__, None) is b or getattr(rc.null, b.__name__, None) is b
    ]
    names = (
        {name for base in bases for name in vars(base)} | {f.name for f in attrs.fields(cls)}
        if attrs.has(cls)
        else {n for b in bases for n in vars(b)}
    )
    for name in names - {name for base in exported for name in dir(base)}:
        if not name.startswith("_"):
            yield from describe(
                f"{path}.{name}",
                member
                if inspect.isfunction(member := getattr(cls, name, None))
                or inspect.ismethod(member)
                else None,
            )


def interface():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing = getattr(module, name)
            yield from describe(f"{module.__name__}.{name}", thing)
            if isinstance(thing, type) and thing.__module__.startswith("rankcore"):
                yield from members(f"{module.__name__}.{name}", thing)
    yield from members("rankcore.registry", type(rc.registry))
    for name, hook in vars(rc.registry.hook).items():
        yield from describe(f"hook {name}", hook.spec.function)
    for plugin in rc.registry.plugins():
        for component in plugin.components:
            yield from describe(f"{component.kind} {component.name}", component)
    for name, command in {"": main, **main.commands}.items():
        yield from (
            f"command {name} {option}" for parameter in command.params for option in parameter.opts
        )


def test_the_interface_is_as_recorded():
    stored, current = set((STORED / "interface.txt").read_text().splitlines()), set(interface())
    assert stored - current == set(), "This would break programs."
    assert current - stored == set(), "Record what is new: it is a promise from now on."


FIRST_RELEASE = {
    "score": "normal optimal sign student wilcoxon",
    "design": "groups linear one-sample ordered paired signal",
    "density": "contaminated-normal laplace logistic normal power-exponential scipy student",
    "scatter": "covariance identity moments s-estimator tyler",
    "statistic": "adjacent contrast dispersion hotelling interdirection isotonic jonckheere rank-sum "
    "score signal signed-rank spatial wald",
    "estimator": "hodges-lehmann isotonic jaeckel linearized spatial",
}


def test_every_name_since_the_first_release_yields_to_a_plugins():
    usual = [o.cls for o in rc.registry._loaded().offers if o.precedence > Precedence.TRYLAST]
    released = [(kind, name) for kind, names in FIRST_RELEASE.items() for name in names.split()]
    assert sorted((cls.kind, cls.name) for cls in usual) == sorted(released)


def assert_holds_all(stored, current):
    if isinstance(stored, dict):
        for key in stored.keys() - {"versions", "hypothesis", "warnings"}:
            assert_holds_all(stored[key], current[key])
    elif isinstance(stored, list):
        for pair in zip(stored, current, strict=True):
            assert_holds_all(*pair)
    else:
        assert current == (pytest.approx(stored) if isinstance(stored, float) else stored)


@pytest.mark.parametrize("plan", sorted(STORED.glob("*.toml")), ids=lambda plan: plan.stem)
def test_a_stored_plan_gives_its_stored_results(plan):
    outcome = CliRunner().invoke(main, ["run", str(plan), "--format", "json"])
    assert_holds_all(json.loads(plan.with_suffix(".json").read_text()), json.loads(outcome.stdout))


if __name__ == "__main__":
    (STORED / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(set(interface()))))
