"""The checks of an estimator."""

import json
from collections.abc import Iterator

import numpy as np

from rankcore._analysis import rank_estimate
from rankcore._contracts.estimator import Estimator
from rankcore.testing._shared import Example, agree, expect, fitting_examples, it_pickles


def _examples(estimator: Estimator) -> Iterator[Example]:
    return fitting_examples(estimator, lambda design: rank_estimate(design, estimator))


def result_is_whole(estimator: Estimator) -> None:
    for example in _examples(estimator):
        result = rank_estimate(example.build(), estimator)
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
    for example in _examples(estimator):
        arguments, response = example.draw(), example.design.data_arguments()[0]
        plain, scaled, shifted = (
            rank_estimate(
                example.design(**(arguments | {response: a * arguments[response] + b})), estimator
            )
            for a, b in ((1, 0), (30, 0), (1, 7))
        )
        expect(
            agree(scaled.estimate, 30 * plain.estimate),
            f"Multiplying {response} by 30 does not multiply the estimate by 30.",
        )
        expect(
            agree(scaled.stderr, 30 * plain.stderr, 1e-3),
            f"Multiplying {response} by 30 does not multiply the standard error by 30.",
        )
        moves = np.atleast_1d(shifted.estimate - plain.estimate)
        expect(
            agree(moves, 7 * (moves > 3.5), 1e-5) or agree(moves + 1, 1),
            f"Adding 7 to {response} must move each entry of the estimate by 7, or not at all.",
        )


def order_of_rows_does_not_matter(estimator: Estimator) -> None:
    for example in _examples(estimator):
        first, second = (
            rank_estimate(d, estimator).estimate for d in (example.build(), example.shuffled())
        )
        expect(
            agree(first, second),
            "The estimate changes when the rows are shuffled. Do not use their positions.",
        )


CHECKS = (result_is_whole, equivariant, order_of_rows_does_not_matter)
