"""Least trimmed squares, by the concentration steps of Rousseeuw and Van Driessen.

See Rousseeuw, P. J. and Van Driessen, K. (2006), Data Mining and Knowledge Discovery 12, 29-45. A
subset of rows often misses a level of a factor, and its fit then keeps what it had for that level.
"""

import numpy as np

import rankcore as rc

_MOST_STARTS, _FEWEST_STARTS, _WORK = 500, 10, 5e7
_SAMPLE, _ROWS_PER_COLUMN = 500, 20  # Of the rows on which the starts are compared.
_FIRST_STEPS, _FINALISTS, _MOST_STEPS = 2, 10, 30
_DIGITS = 7  # Losses that agree so far are tied, and the earlier start is taken.
_RIDGE = 1e-10  # Relative to each column's sum of squares.


def least_trimmed_squares(y: rc.Floats, x: rc.Floats, rng: np.random.Generator) -> rc.Floats:
    """Return the coefficients that fit half of the rows best. Zero is among the starts."""
    n, k = x.shape
    size = min(n, max(_SAMPLE, _ROWS_PER_COLUMN * k))
    sample = rng.choice(n, size, replace=False)
    some_y, some_x = y[sample], x[sample]
    count = int(np.clip(_WORK / (size * k * k), _FEWEST_STARTS, _MOST_STARTS))
    subsets = np.argsort(rng.random((count, size)), axis=1)[:, :k]
    fits = np.vstack((np.zeros(k), _refit(some_y, some_x, np.zeros((count, k)), subsets)))
    fits = _concentrate(some_y, some_x, fits, _FIRST_STEPS)[:_FINALISTS]
    fits = _concentrate(some_y, some_x, fits, _MOST_STEPS)[:1]
    return np.asarray(_concentrate(y, x, fits, _MOST_STEPS)[0])


def _concentrate(y: rc.Floats, x: rc.Floats, fits: rc.Floats, steps: int) -> rc.Floats:
    """Refit each on the half that it fits best, and return them with the best first."""
    half, last = (len(y) + x.shape[1] + 1) // 2, None
    for step in range(steps + 1):
        sizes = np.abs(y - fits @ x.T)
        halves = np.argpartition(sizes, half - 1, axis=1)[:, :half]
        losses = np.linalg.norm(np.take_along_axis(sizes, halves, axis=1), axis=1)
        if step == steps or (last is not None and np.allclose(losses, last, rtol=1e-9, atol=0)):
            break
        fits, last = _refit(y, x, fits, halves), losses
    best_first: rc.Integers = np.argsort(losses.round(_DIGITS), kind="stable")
    return fits[best_first]


def _refit(y: rc.Floats, x: rc.Floats, fits: rc.Floats, subsets: rc.Integers) -> rc.Floats:
    rows = x[subsets]
    gram, diagonal = rows.mT @ rows, np.arange(x.shape[1])
    gram[:, diagonal, diagonal] += _RIDGE * (gram[:, diagonal, diagonal] + 1)
    residuals = y[subsets][:, :, None] - rows @ fits[:, :, None]
    return np.asarray(fits + np.linalg.solve(gram, rows.mT @ residuals)[:, :, 0])
