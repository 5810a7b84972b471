"""The checks of a design."""

import pickle
from types import SimpleNamespace
from typing import Any

import numpy as np

from rankcore import DataError, Design, MethodError, OptionError, rank_test
from rankcore_testing._level import expect_the_level
from rankcore_testing._scheme import check_schemes
from rankcore_testing._shared import (
    BreachError,
    Example,
    NotCheckedError,
    Ranks,
    examples_of,
    expect,
    it_pickles,
)

_REPLICATES, _SIZES, _MOST_LISTED = 200, (24, 12, 8), 5000
_COMPLETE_COLUMNS = SimpleNamespace(kind="statistic", name="any", handles=("columns",))


def example_builds_and_pickles(design: type[Design]) -> None:
    for example in examples_of(design):
        built = example.build()
        expect(
            built.n > 0 and isinstance(built.describe(), str),
            "n must count the rows, and describe must return text.",
        )
        it_pickles(built)
        lost = set(getattr(built, "__dict__", ())) - set(dir(pickle.loads(pickle.dumps(built))))
        expect(not lost, f"Pickling loses {', '.join(sorted(lost))}.")


def rearrangements_are_consistent(design: type[Design]) -> None:
    for example in examples_of(design):
        check_schemes(small.rearrangements() for small in example.small())


def missing_values_are_refused(design: type[Design]) -> None:
    for example in examples_of(design):
        arguments, response = example.draw(), design.data_arguments()[0]
        arguments[response] = np.array(arguments[response], dtype=float)
        arguments[response].flat[0] = np.nan
        try:
            design(**arguments).admit(_COMPLETE_COLUMNS)  # Several columns may wait for the method.
        except DataError:
            continue
        except OptionError:
            pass
        raise BreachError(
            f"It accepts NaN in {response}. Pass the data through rankcore.check_columns."
        )


def _affordable_size(example: Example) -> int:
    """A scheme of the design's own is listed for each test, so its examples must be small."""
    for n in _SIZES:
        scheme = example.build(n=n).rearrangements()
        is_usual = (
            scheme.flips_freely() or scheme.permutes_freely() or scheme.plain_strata() is not None
        )
        if is_usual or scheme.log_count <= np.log(_MOST_LISTED):
            return n
    raise NotCheckedError(f"even its small examples have over {_MOST_LISTED} rearrangements")


def _null_pvalues(example: Example, method: str) -> list[float]:
    options: dict[str, Any] = {
        "scores": Ranks(),
        "method": method,
        "n_resamples": 39,
        "refine_below": 0,
    }
    n = _affordable_size(example)
    return [rank_test(example.build(i, n), rng=i, **options).pvalue for i in range(_REPLICATES)]


def default_test_holds_its_level(design: type[Design]) -> None:
    try:
        rearrangements_are_consistent(design)
    except BreachError:
        raise NotCheckedError("its rearrangements are not consistent") from None
    for example in examples_of(design):
        try:
            try:
                pvalues = _null_pvalues(example, "permutation")
            except MethodError:
                pvalues = _null_pvalues(example, "auto")
        except OptionError as error:
            raise NotCheckedError(f"it has no default test for its examples ({error})") from None
        advice = "Its rearrangements must be equally likely in its examples."
        expect_the_level(pvalues, "its default test", advice)


CHECKS = (
    example_builds_and_pickles,
    rearrangements_are_consistent,
    missing_values_are_refused,
    default_test_holds_its_level,
)
