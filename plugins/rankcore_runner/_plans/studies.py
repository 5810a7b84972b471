"""Efficiency tables, power calculations and simulations: the requests that need no data."""

import contextlib
import inspect
import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

import rankcore as rc
import rankcore_planning as planning
from rankcore_runner._extras import require
from rankcore_runner._plans.entries import Entry, Failure, Success, TableResult, classes_in
from rankcore_runner._plans.mistakes import Mistakes, as_list
from rankcore_runner._plans.warnings import collected_warnings

_WHERE_IT_RUNS = ("workers", "executor", "progress")  # A plan has no say in that.
STUDY_KEYS = {
    "efficiency": ["scores", "densities", "dims", "relative_to", "signed"],
    "power": [*inspect.signature(planning.power).parameters, "power", "allocation"],
    "simulate": [
        p for p in inspect.signature(planning.simulate).parameters if p not in _WHERE_IT_RUNS
    ],
}
_REQUIRED = {"efficiency": [], "power": ["design", "effect"], "simulate": ["design", "n"]}


@attrs.frozen
class Study:
    """A checked request."""

    kind: str
    arguments: Mapping[str, Any]
    name: str | None
    place: str

    def run(self, *, workers: int = 1, scheduler: str | None = None) -> list[Entry]:
        """Return its table, or its failure."""
        try:
            with (
                _executor(scheduler if self.kind == "simulate" else None) as executor,
                collected_warnings() as notes,
            ):
                result = self.compute(workers=workers, executor=executor)
            result = attrs.evolve(result, warnings=tuple(notes))
        except Exception as error:
            return [Failure.of(self.place, error)]
        seed = self.arguments.get("seed", 0) if self.kind == "simulate" else None
        return [Success(result, seed=seed, components=self._classes(result))]

    def _classes(self, result: TableResult) -> frozenset[type[rc.Component]]:
        """Return the classes of the scores, the densities and the statistics that the study names."""
        tests = as_list(self.arguments.get("tests", "wilcoxon")) if self.kind == "simulate" else []
        tests = [test if isinstance(test, Mapping) else {"scores": test} for test in tests]
        entries = [
            *result.rows,
            result.details,
            *({"scores": "wilcoxon", **test} for test in tests),
        ]
        kinds = {"scores": "score", "density": "density", "statistic": "statistic"}
        named = {(kinds[k], e[k]) for e in entries for k in kinds if isinstance(e.get(k), str)}
        found = []
        for kind, spec in named:
            with contextlib.suppress(rc.OptionError):  # Least squares is no component.
                found.append(rc.registry.resolve(kind, spec, design=self.arguments.get("design")))
        return classes_in(*found)

    def compute(self, **where: Any) -> TableResult:
        """Return its table."""
        given = dict(self.arguments)
        rows: list[Any]
        if self.kind == "efficiency":
            yardstick = given.get("relative_to", "least-squares")
            title, rows = (
                f"asymptotic efficiency, relative to {yardstick}",
                list(_efficiencies(**given)),
            )
        elif self.kind == "power":
            title, rows = "power", list(_powers(**given))
        else:
            title, rows = (
                "simulated level and power",
                planning.simulate(**given, **where).to_dict("records"),
            )
        in_rows = (
            "scores",
            "densities",
            "dims",
            "n",
            "power",
            "tests",
            "shifts",
            "relative_to",
            "replicates",
        )
        details = {key: value for key, value in given.items() if key not in in_rows}
        return TableResult(
            kind=self.kind, title=title, rows=tuple(rows), name=self.name, details=details
        )


def check_study(kind: str, entry: Mapping[str, Any], mistakes: Mistakes) -> Study | None:
    """Record every mistake in a request, and return it if it can be run."""
    before = len(mistakes.found)
    arguments = mistakes.known_keys(entry, ["name", *STUDY_KEYS[kind]])
    arguments.pop("name", None)
    for key in _REQUIRED[kind]:
        if key not in arguments:
            mistakes.add(f"It needs {key}.")
    if kind == "power" and ("n" in arguments) == ("power" in arguments):
        mistakes.add("Give n, to get the power, or power, to get the sample size.")
    for key, base in (("scores", rc.Score), ("densities", rc.Density), ("density", rc.Density)):
        for spec in as_list(arguments.get(key, [])):
            with mistakes.caught():
                _ = spec == "least-squares" or base.resolve(spec)
    for key in (key for key, value in arguments.items() if value == []):
        mistakes.add(f"The list {key} is empty.")
    study = Study(kind, arguments, mistakes.text(entry, "name"), mistakes.place)
    if len(mistakes.found) == before and mistakes.place and kind != "efficiency":
        quickly = {"replicates": 1, "shifts": 0} if kind == "simulate" else {}
        rehearsal = {"method": "asymptotic"} | arguments if kind == "power" else arguments | quickly
        excused = (rc.DataError, rc.MethodError) if kind == "power" else (rc.DataError,)
        with mistakes.caught(), contextlib.suppress(*excused):
            attrs.evolve(study, arguments=rehearsal).compute(progress=False)
    return study if len(mistakes.found) == before else None


def _efficiencies(
    scores: Any = None,
    densities: Any = ("normal", "logistic", "student(df=3)", "laplace"),
    dims: Any = 1,
    **options: Any,
) -> Iterator[dict[str, Any]]:
    if scores is None:
        classes = rc.registry.components("score")
        scores = [
            c.name
            for c in classes
            if all(p.default is not p.empty for p in c.parameters().values())
            and not rc.Score.resolve(c.name).is_even()
        ]
    for spec, dim in itertools.product(as_list(scores), as_list(dims)):
        values = [
            planning.efficiency(spec, density, dim, **options) for density in as_list(densities)
        ]
        is_monotone = spec != "least-squares" and rc.Score.resolve(spec).is_monotone(dim)
        breakdown = planning.breakdown_point(spec, dim) if is_monotone else None
        for density, value in zip(as_list(densities), values, strict=True):
            yield {
                "scores": spec,
                "density": density,
                "dim": dim,
                "efficiency": value,
                "breakdown": breakdown,
            }


def _powers(
    design: str,
    effect: Any,
    scores: Any = "wilcoxon",
    n: Any = None,
    power: Any = None,
    allocation: Any = 1,
    **options: Any,
) -> Iterator[dict[str, Any]]:
    if n is not None and allocation != 1:
        raise rc.OptionError(
            "allocation goes with power. For unequal groups, write n as [[30, 10]]."
        )
    for spec, wanted in itertools.product(as_list(scores), as_list(power if n is None else n)):
        size = wanted
        if n is None:
            size = planning.sample_size(
                design, effect, wanted, allocation=allocation, scores=spec, **options
            )
        found = planning.power(design, effect, size, scores=spec, **options)
        yield {"scores": spec, "n": size, "power": float(found), "method": found.method}


@contextlib.contextmanager
def _executor(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise rc.OptionError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise rc.OptionError(
                f"The scheduler has no worker. Start one: dask worker {scheduler}"
            ) from None
        yield client.get_executor()
