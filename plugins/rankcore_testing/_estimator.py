"""The checks of an estimator."""

import contextlib
import json
from collections.abc import Iterator

import numpy as np

from rankcore import (
    Density,
    Design,
    EstimateResult,
    Estimator,
    Floats,
    RankcoreError,
    rank_estimate,
)
from rankcore_testing._shared import Example, Ranks, agree, expect, fitting_examples, it_pickles

_ROWS, _REPLICATES = 120, 100
_LEAST_RATIO = 0.6  # The deviation of 100 estimates is good to 7%, and an error may be cautious.
_LEAST_COVERAGE = 0.8
_FAR = 10  # A shift of several standard deviations.


def _estimate(estimator: Estimator, design: Design) -> EstimateResult:
    return rank_estimate(design, estimator, scores=Ranks())


def _examples(estimator: Estimator) -> Iterator[Example]:
    return fitting_examples(estimator, lambda design: _estimate(estimator, design))


def result_is_whole(estimator: Estimator) -> None:
    for example in _examples(estimator):
        result = _estimate(estimator, example.build())
        k, (low, high) = np.size(result.estimate), result.confidence_interval()
        expect(
            len(result.names) == k and np.shape(result.covariance) == (k, k),
            "names and covariance must match the estimate's size.",
        )
        expect(
            (low <= result.estimate) & (result.estimate <= high),
            "The interval does not hold the estimate.",
        )
        json.dumps(result.to_dict(), allow_nan=False)
        it_pickles(result)


def equivariant(estimator: Estimator) -> None:
    factor = 30 if estimator.is_in_units else 1
    for example in _examples(estimator):
        arguments, response = example.draw(), example.design.data_arguments()[0]
        plain, scaled, shifted = (
            _estimate(
                estimator, example.design(**(arguments | {response: a * arguments[response] + b}))
            )
            for a, b in ((1, 0), (30, 0), (1, 7))
        )
        expect(
            agree(scaled.estimate, factor * plain.estimate),
            f"Multiplying {response} by 30 does not multiply the estimate by {factor}. Is is_in_units true?",
        )
        expect(
            agree(scaled.stderr, factor * plain.stderr, 1e-3),
            f"Multiplying {response} by 30 does not multiply the standard error by {factor}.",
        )
        moves = np.atleast_1d(shifted.estimate - plain.estimate)
        expect(
            agree(moves, 7 * (moves > 3.5), 1e-5)
            or agree(moves + 1, 1)
            or not estimator.is_in_units,
            f"Adding 7 to {response} must move each entry of the estimate by 7, or not at all.",
        )


def responds_to_the_data(estimator: Estimator) -> None:
    for example in _examples(estimator):
        estimates = [_estimate(estimator, example.build(seed)).estimate for seed in range(5)]
        expect(np.ptp(estimates, axis=0) > 0, "The estimate is the same for different data.")
        if effect := _effect_for(estimator, example.design):
            null, far = (
                _estimate(estimator, _simulated(example.design, effect, s, 0)) for s in (0, _FAR)
            )
            expect(
                np.any(np.abs(far.estimate - null.estimate) > null.stderr),
                "The estimate hardly moves when a large effect is added to the data.",
            )


def _simulated(design: type[Design], effect: list[float], shift: float, seed: int) -> Design:
    rng = np.random.default_rng(seed)
    return design.simulated(rng, np.array([_ROWS]), np.array(effect), shift, _Logistic())


def _effect_for(estimator: Estimator, design: type[Design]) -> list[float] | None:
    """Find a shape of effect that the design can simulate, and the estimator takes."""
    for effect in ([1.0], [0.0, 1.0, 2.0]):
        with contextlib.suppress(RankcoreError, TypeError):
            _estimate(estimator, _simulated(design, effect, _FAR, 0))
            return effect
    return None


class _Logistic(Density):
    name = "logistic"

    def quantile(self, u: Floats) -> Floats:
        return np.log(u / (1 - u))

    def location_score(self, x: Floats) -> Floats:
        return np.tanh(x / 2)


def _ratios(results: list[EstimateResult]) -> Floats:
    """Return the usual standard error, over the standard deviation of the estimates."""
    usual = np.nanmedian([result.stderr for result in results], axis=0)
    return np.asarray(usual / np.std([result.estimate for result in results], axis=0))


def standard_errors_are_true(estimator: Estimator) -> None:
    for example in _examples(estimator):
        results = [_estimate(estimator, example.build(seed, _ROWS)) for seed in range(_REPLICATES)]
        is_cautious = np.any(_ratios(results) >= 1 / _LEAST_RATIO)
        if is_cautious and (effect := _effect_for(estimator, example.design)):
            # A restricted estimate varies less at the null, which is the edge of its range.
            data = (_simulated(example.design, effect, 1, seed) for seed in range(_REPLICATES))
            results = [_estimate(estimator, design) for design in data]
        estimates, ratios = np.array([result.estimate for result in results]), _ratios(results)
        expect(
            (ratios > _LEAST_RATIO) & (ratios < 1 / _LEAST_RATIO),
            f"Over {_REPLICATES} samples, the standard error is {np.round(ratios, 2)} times the standard "
            "deviation of the estimates. Check the covariance.",
        )
        low, high = np.array([result.confidence_interval() for result in results]).swapaxes(0, 1)
        coverage = np.mean(
            (low <= estimates.mean(axis=0)) & (estimates.mean(axis=0) <= high), axis=0
        )
        expect(coverage > _LEAST_COVERAGE, f"The 95% interval covers a share of {coverage}.")


def order_of_rows_does_not_matter(estimator: Estimator) -> None:
    for example in _examples(estimator):
        first, second = (
            _estimate(estimator, d).estimate for d in (example.build(), example.shuffled())
        )
        expect(
            agree(first, second),
            "The estimate changes when the rows are shuffled. Do not use their positions.",
        )


CHECKS = (
    result_is_whole,
    equivariant,
    responds_to_the_data,
    standard_errors_are_true,
    order_of_rows_does_not_matter,
)
