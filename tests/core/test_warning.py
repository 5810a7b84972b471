import concurrent.futures
import sys
import warnings

import numpy as np
import pytest

import rankcore as rc
import rankcore.testing
from rankcore.data import warn, without_warnings
from rankcore_planning import simulate
from rankcore_testing._quiet import without_any_warnings


def warn_on_two_threads():
    with without_warnings(), concurrent.futures.ThreadPoolExecutor() as pool:
        warn("held back")
        pool.submit(warn, "of another thread").result()
    warn("later")


def test_holding_warnings_back_leaves_other_threads_and_later_calls_alone():
    with pytest.warns(rc.RankcoreWarning) as given:
        warn_on_two_threads()
    assert [str(warning.message) for warning in given] == ["of another thread", "later"]
    assert given[1].filename == __file__


def predict():
    data = {"y": np.arange(12.0) ** 2 % 7.3, "g": ["a", "b\\d"] * 6}
    return rc.Linear.from_formula("y ~ I(g == 'b\\d') + C(g)", data).predictors_of(data)


CALLS = {
    "pairwise": lambda: rc.rank_test(
        rc.Groups(np.arange(40) ** 2 % 41, np.arange(40) % 4), "pairwise"
    ),
    "formula": predict,
    "simulate": lambda: simulate("one-sample", n=10, shifts=[0], replicates=5),
    "kit": lambda: rankcore.testing.check("laplace"),
}


@pytest.mark.parametrize("call", CALLS)
def test_the_library_never_touches_the_filters_that_threads_share(call, monkeypatch):
    CALLS[call]()  # Other libraries set filters when they are imported.
    callers, original = [], warnings.catch_warnings.__init__

    def record(self, **options):
        callers.append(sys._getframe(1).f_globals["__name__"])
        original(self, **options)

    monkeypatch.setattr(warnings.catch_warnings, "__init__", record)
    CALLS[call]()
    assert [name for name in callers if name.startswith("rankcore")] == []


def test_a_direct_warning_is_held_back_in_this_thread_only():
    before = list(warnings.filters)
    with without_any_warnings(), concurrent.futures.ThreadPoolExecutor() as pool:
        warnings.warn("held back", rc.RankcoreWarning, stacklevel=1)
        other = pool.submit(warnings.warn, "of another thread", rc.RankcoreWarning)
        assert isinstance(other.exception(), rc.RankcoreWarning)
    assert warnings.filters == before
