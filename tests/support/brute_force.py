"""Slow, plain versions of the definitions, which share no code with the product."""

import itertools

import numpy as np

import rankcore as rc


def tied_scores(values, function):
    values = np.asarray(values)
    table = function(np.arange(1, len(values) + 1) / (len(values) + 1))
    return np.array([table[(values < v).sum() : (values <= v).sum()].mean() for v in values])


def phi_of(spec):
    return rc.Score.resolve(spec).phi


def J_of(spec, dim=1):
    return lambda u: rc.Score.resolve(spec).J(u, dim)


def all_signs(n):
    return np.array(list(itertools.product([1, -1], repeat=n)))


def all_labelings(labels):
    labels = list(labels)
    if len(set(labels)) == 1:
        return np.array([labels])
    rests = all_labelings([label for label in labels if label != labels[0]])
    rows = []
    for places in itertools.combinations(range(len(labels)), labels.count(labels[0])):
        block = np.full((len(rests), len(labels)), labels[0])
        block[:, np.delete(np.arange(len(labels)), places)] = rests
        rows.append(block)
    return np.vstack(rows)


def share_as_extreme(values, observed, alternative):
    values = np.asarray(values)
    if alternative == "two-sided":
        return np.mean(np.abs(values - values.mean()) >= abs(observed - values.mean()) - 1e-9)
    sign = 1 if alternative in ("greater", "increasing") else -1
    return np.mean(sign * values >= sign * observed - 1e-9)


def counted_interdirections(integers):
    """The determinants of small integers are whole, so their signs are exact."""
    n, k = integers.shape
    signs = np.sign(
        [
            [round(np.linalg.det(integers[[*plane, i]])) for i in range(n)]
            for plane in itertools.combinations(range(n), k - 1)
        ]
    )
    return (1 - signs.T @ signs / len(signs)) / 2 * (1 - np.eye(n))
