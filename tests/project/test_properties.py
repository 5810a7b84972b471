"""What must hold for every registered design and method, on awkward data.

A method comes under these checks by being registered. `make properties` runs them on many more data sets;
the environment variable RANKCORE_SEEDS gives their range, such as ``0:500``, or ``17:18`` for one.
"""

import contextlib
import json
import os
import re
import zlib

import attrs
import numpy as np
import pandas as pd
import pytest

import awkward
import rankcore as rc

SEEDS = range(*map(int, os.environ.get("RANKCORE_SEEDS", "0:12").split(":")))
RESAMPLES, LEVEL = 199, 0.05
TRIES = 3  # For data of a shape that the method takes. The rest try its refusals.
SAMPLED = {"permutation", "splitting"}
SUBJECTS = [
    (design, method)
    for design in rc.registry.components("design")
    for kind in ("statistic", "estimator")
    for method in rc.registry.components(kind, design=design)
]


def suits(design, method, data):
    with contextlib.suppress(rc.RankcoreError, TypeError), rc.data.without_warnings():
        return method().suits(design(**data, nan_policy="omit"))
    return True


@attrs.frozen
class Case:
    design: type
    method: type
    data: dict
    options: dict

    @classmethod
    def draw(cls, rng, design, method):
        for _ in range(TRIES):
            data = awkward.draw_data(rng, design, many_columns="missing" in method.handles)
            if suits(design, method, data):
                break
        options = awkward.draw_options(rng, method, design) | {"scores": awkward.draw_score(rng)}
        if method.kind == "statistic":
            options["n_resamples"] = RESAMPLES
            options["method"] = awkward.pick(
                rng, ["auto", "auto", "auto", "asymptotic", "permutation", "saddlepoint"]
            )
            if rng.random() < 0.25:
                options["alternative"] = awkward.pick(rng, design.alternatives)
        return cls(design, method, data, options)

    def run(self, data=None):
        """Return a result or a RankcoreError. Anything else, or another library's warning, is a fault."""
        analyse = rc.rank_test if self.method.kind == "statistic" else rc.rank_estimate
        try:
            with rc.data.without_warnings():
                design = self.design(**(data or self.data), nan_policy="omit")
                result = analyse(design, self.method.name, **self.options)
                json.dumps(result.to_dict(), allow_nan=False)
                str(result)
        except rc.PluginError:  # A broken contract is our fault, not the data's.
            raise
        except rc.RankcoreError as error:
            return error
        return result


def rows_of(test):
    if isinstance(test, rc.FamilyResult):
        return test.table
    return pd.DataFrame({"statistic": [test.statistic], "pvalue": [test.pvalue]})


def pvalues_of(result):
    if isinstance(result, rc.FamilyResult):
        return result.table[["pvalue", "adjusted_pvalue"]].to_numpy()
    return np.atleast_1d(getattr(result, "pvalue", getattr(result, "pvalues", [])))


def check_the_numbers(result):
    pvalues = pvalues_of(result)
    if isinstance(result, rc.EstimateResult):
        low, high = result.confidence_interval()
        assert result.warnings or not np.isnan([result.estimate, result.stderr, low, high]).any()
        assert not np.any(low > high)
        pvalues = pvalues[np.isfinite(result.stderr)] if len(pvalues) else pvalues
    assert ((pvalues >= 0) & (pvalues <= 1)).all()


def check_the_intervals_of_a_family(result):
    """Only a stepwise adjustment, or a joint ranking, may disagree with them, and then it must warn."""
    if not isinstance(result, rc.FamilyResult) or "low" not in result.table:
        return
    table, said = result.table, " ".join(result.warnings)
    known = table.dropna(subset="estimate")
    is_relative = len(known) and np.allclose(2 * known.estimate - 1, known.effect)
    low, high = (table[end] - (0.5 if is_relative else 0) for end in ("low", "high"))
    differs = table.adjusted_pvalue <= LEVEL * (1 + 1e-9)
    disagrees = np.where(differs, (low < 0) & (high > 0), (low > 0) | (high < 0))
    is_unbounded = differs & np.isinf(low) & np.isinf(high)
    assert "bounded interval" in said or not is_unbounded.any()
    if (disagrees & ~is_unbounded).any():
        assert "disagrees" in said or "bounded interval" in said
        assert re.search("holm|bh|step-down|joint", result.test)


def check_the_advice(case, outcome):
    """A method that a message recommends must take the design, though it may find too little in the data."""
    said = str(outcome) if isinstance(outcome, Exception) else " ".join(outcome.warnings)
    advised = re.findall(r"[Uu]se (?:the )?(?:estimator |test )?'([\w-]+)'", said)
    for listed in re.findall(r"Use one of: (.*?)\.", said):
        advised += listed.split(", ")
    kinds = sorted(("statistic", "estimator"), key=lambda kind: kind != case.method.kind)
    if "test" in case.method.parameters():  # An estimator would be for one member's data.
        kinds.remove("estimator")
    methods = [m for kind in kinds for m in rc.registry.components(kind, design=case.design)]
    for name in advised:
        if method := next((method for method in methods if method.name == name), None):
            options = (
                {"n_resamples": RESAMPLES, "refine_below": 0} if method.kind == "statistic" else {}
            )
            followed = attrs.evolve(case, method=method, options=options).run()
            if (
                is_refusal(followed) and "test" in case.method.parameters()
            ):  # It is the inner test's.
                followed = attrs.evolve(case, options=options | {"test": name}).run()
            assert not is_refusal(followed), f"{said}\nBut {name}: {followed}"
    for option, name in re.findall(
        r"(?:[Uu]se|[Tt]ry|for) (?:the )?(method|scatter|test)[ =]'([\w-]+)'", said
    ):
        if option == "method" or option in case.method.parameters():
            followed = attrs.evolve(case, options=case.options | {option: name}).run()
            if is_refusal(followed) and option == "scatter":  # Another option may be at fault too.
                followed = attrs.evolve(
                    case, options={option: name, "n_resamples": RESAMPLES}
                ).run()
            assert not is_refusal(followed), f"{said}\nBut {name}: {followed}"


def is_refusal(outcome):
    is_error = isinstance(outcome, Exception)
    return is_error and (
        isinstance(outcome, rc.OptionError | rc.MethodError) or "cannot be used" in str(outcome)
    )


def check_alike(first, second, unit=1.0):
    """Compare two outcomes for the same data."""
    if isinstance(first, Exception) or isinstance(second, Exception):
        assert isinstance(first, Exception), second
        assert isinstance(second, Exception), first
    elif isinstance(first, rc.EstimateResult):
        for key in ("estimate", "stderr"):
            ours, theirs = (np.atleast_1d(getattr(result, key)) for result in (first, second))
            are_close = [
                np.isclose(theirs / u, ours, 1e-4, 1e-5, equal_nan=True) for u in (1, unit)
            ]
            assert np.any(are_close, axis=0).all(), f"{key}: {ours} and {theirs}"
    else:
        check_alike_tests(first, second)


def check_alike_tests(first, second):
    """Rows in another order may meet other resamples, so those p-values agree only within their error."""
    ours, theirs = (rows_of(result) for result in (first, second))
    np.testing.assert_allclose(theirs.statistic, ours.statistic, 1e-4, 1e-5)
    methods = {first.method, second.method, *ours.get("method", ()), *theirs.get("method", ())}
    if SAMPLED.isdisjoint(methods):
        # The saddlepoint of a lumpy law comes from 4,000 draws or more, and so may the correlations
        # of a joint limit law.
        tolerance = 5 / np.sqrt(4000) if "saddlepoint" in methods else 1e-4
        np.testing.assert_allclose(theirs.pvalue, ours.pvalue, tolerance, 1e-9)
        if first.details.get("adjust") in ("max", "step-down"):
            tolerance = max(tolerance, 0.05)
        np.testing.assert_allclose(pvalues_of(second), pvalues_of(first), tolerance, 1e-9)
    else:
        middle = (ours.pvalue + theirs.pvalue) / 2
        error = np.sqrt(2 * middle * (1 - middle) / RESAMPLES) + 1 / RESAMPLES
        np.testing.assert_array_less(abs(theirs.pvalue - ours.pvalue), 5 * error)


def check_other_writings(rng, case, outcome):
    yield "the order of the rows"
    check_alike(outcome, case.run(awkward.shuffled(rng, case.data)))

    yield f"units of {(unit := awkward.pick(rng, [1e-9, 0.3, 7.0, 1e12]))}"
    check_alike(outcome, case.run(awkward.in_other_units(case.data, unit)), unit=unit)

    yield f"units of {(unit := awkward.pick(rng, [1e-200, 1e-160, 1e154, 1e200]))}"
    extreme = case.run(awkward.in_other_units(case.data, unit))
    if not isinstance(extreme, rc.DataError) and not getattr(extreme, "warnings", ()):
        check_alike(outcome, extreme, unit=unit)

    container = awkward.pick(rng, list(awkward.CONTAINERS))
    dtype = "float64" if container == "list" else awkward.pick(rng, ["float32", "float64"])
    yield f"the container {container}, of {dtype}"
    check_alike(outcome, case.run(awkward.in_container(case.data, container, dtype)))

    if case.data.keys() & set(case.design.label_arguments) and "control" not in case.options:
        yield "the names of the labels"
        check_alike(outcome, case.run(awkward.renamed(rng, case.design, case.data)))


def faults_of(design, method, seed):
    """Return whether the case has a result, and what is wrong with it."""
    rng = np.random.default_rng([zlib.crc32(f"{design.name} {method.name}".encode()), seed])
    case, step, outcome = Case.draw(rng, design, method), "the call", None
    try:
        outcome = case.run()
        if not isinstance(outcome, Exception):
            check_the_numbers(outcome)
            check_the_intervals_of_a_family(outcome)
        step = "the advice"
        check_the_advice(case, outcome)
        for step in check_other_writings(rng, case, outcome):  # noqa: B007
            pass
    except Exception as error:
        return outcome, [f"seed {seed}, {step}, {case.options}: {type(error).__name__}: {error}"]
    return outcome, []


@pytest.mark.parametrize(
    ("design", "method"), SUBJECTS, ids=[f"{d.name}-{m.kind}-{m.name}" for d, m in SUBJECTS]
)
def test_on_awkward_data(design, method):
    outcomes, faults = zip(*(faults_of(design, method, seed) for seed in SEEDS), strict=True)
    assert not any(faults), "\n".join(fault for found in faults for fault in found)
    assert len(SEEDS) == 1 or any(isinstance(outcome, rc.Result) for outcome in outcomes)
