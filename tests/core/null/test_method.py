"""What is derived from a p-value method's one function."""

import attrs
import numpy as np
import pytest

import rankcore as rc


@attrs.frozen
class PartlyTied(rc.PValueMethod):
    name = "partly-tied"
    weight: float = 0.5

    def pvalue(self, evaluation, alternative, way):
        batches = evaluation.rearrangements.batches(1000)
        values = np.concatenate([evaluation.rearranged(batch) for batch in batches])
        excess = abs(values) - abs(evaluation.value)
        return np.mean(np.where(abs(excess) < 1e-9, self.weight, excess > 0))


@pytest.mark.parametrize("weight", [0.25, 0.5, 1])
@pytest.mark.parametrize("level", [0.8, 0.9, 0.95])
def test_an_interval_holds_the_shifts_that_the_method_does_not_reject(weight, level):
    x, y = np.random.default_rng(1).normal(size=(2, 5))
    method = PartlyTied(weight)
    estimate = rc.rank_estimate(rc.Groups.from_samples(x, y), method=method)
    low, high = estimate.confidence_interval(level)

    def rejects(shift):
        return rc.rank_test(rc.Groups.from_samples(x - shift, y), method=method).pvalue <= 1 - level

    shifts = (low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6)
    assert [rejects(shift) for shift in shifts] == [True, False, False, True]
