"""The checks of a design."""

import pickle
from types import SimpleNamespace

import numpy as np

from rankcore._contracts.design import Design
from rankcore._errors import DataError, OptionError
from rankcore.testing._scheme import check_schemes
from rankcore.testing._shared import BreachError, examples_of, expect, it_pickles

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


CHECKS = (example_builds_and_pickles, rearrangements_are_consistent, missing_values_are_refused)
