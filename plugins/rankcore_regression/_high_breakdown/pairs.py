"""Sums over the pairs of rows with the weights ``b_ij = min(1, u_i u_j)``, without forming the pairs."""

import numpy as np

import rankcore as rc


class PairWeights:
    """The weights of all pairs, from each row's ``u``."""

    def __init__(self, u: rc.Floats) -> None:
        self.u, self._by_size = u, np.argsort(u)
        self._partners = np.searchsorted(u[self._by_size], 1 / u)  # How many have b_ij < 1.

    def of(self, i: rc.Integers, j: rc.Integers) -> rc.Floats:
        """Return the weights of some pairs."""
        return np.minimum(1.0, self.u[i] * self.u[j])

    def totals(self, values: rc.Floats) -> rc.Floats:
        """Return ``sum_j b_ij values_j`` for each i, and each column of values."""
        ordered = values[self._by_size]
        plain, weighted = _running(ordered), _running(ordered * self.u[self._by_size, None])
        return np.asarray(
            plain[-1] - plain[self._partners] + self.u[:, None] * weighted[self._partners]
        )

    def below(self, values: rc.Floats, places: rc.Integers, stops: rc.Integers) -> rc.Floats:
        """Return that sum over the j with ``places_j < stops_i``, for places that number the rows."""
        in_place = np.empty_like(values)
        in_place[places] = values
        both = np.hstack((values, values * self.u[:, None]))[self._by_size]
        light = _corner_sums(both, places[self._by_size], self._partners, stops)
        plain, weighted = np.hsplit(light, 2)
        return np.asarray(_running(in_place)[stops] - plain + self.u[:, None] * weighted)

    def signed(self, values: rc.Floats, places: rc.Integers) -> rc.Floats:
        """Return ``sum_j b_ij sign(places_i - places_j) values_j``."""
        own = np.minimum(1.0, self.u**2)[:, None] * values
        return 2 * self.below(values, places, places) + own - self.totals(values)


def _running(values: rc.Floats) -> rc.Floats:
    sums = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=sums[1:])
    return sums


def _corner_sums(
    values: rc.Floats, keys: rc.Integers, counts: rc.Integers, bounds: rc.Integers
) -> rc.Floats:
    """For each count and bound, sum the values among the first `count` whose key is below `bound`.

    This is a wavelet matrix: it goes through the keys' bits from the highest, and moves the rows with a
    0 to the front. The rows that still agree with a bound then stay together, from `low` to `high`.
    """
    sums = np.zeros((len(counts), values.shape[1]))
    low, high = np.zeros_like(counts), counts
    for bit in reversed(range(len(keys).bit_length())):
        is_zero = (keys >> bit) & 1 == 0
        zeros = np.append(0, np.cumsum(is_zero))
        order = np.concatenate((np.flatnonzero(is_zero), np.flatnonzero(~is_zero)))
        keys, values = keys[order], values.take(order, axis=0)
        running, first, last = _running(values[: zeros[-1]]), zeros[low], zeros[high]
        is_above = (bounds >> bit) & 1  # Then the rows with a 0 are below the bound.
        sums += running.take(last * is_above, axis=0) - running.take(first * is_above, axis=0)
        low = np.where(is_above, zeros[-1] + low - first, first)
        high = np.where(is_above, zeros[-1] + high - last, last)
    return sums
