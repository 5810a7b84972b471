"""The weighted distribution of the distances between residuals, without forming all pairs."""

import numpy as np

import rankcore as rc

_FEWEST_LISTED = 3000


class ClosePairs:
    """The pairs ``i < j`` of some sorted values, each with the weight ``w_i + w_j``."""

    def __init__(self, ordered: rc.Floats, weights: rc.Floats) -> None:
        self._values, self._weights = ordered, weights
        self._running = np.append(0, np.cumsum(weights))
        self._first = np.arange(1, len(ordered) + 1)
        self._none = weights @ self._first + self._running[1:].sum()
        self.total = float((len(ordered) - 1) * self._running[-1])

    def weight(self, t: float) -> float:
        """Return the weight of the pairs at most t apart."""
        return self._within(t)[1]

    def _within(self, t: float) -> tuple[rc.Integers, float]:
        stops = np.searchsorted(self._values, self._values + t, side="right")
        return stops, float(self._weights @ stops + self._running[stops].sum() - self._none)

    def quantile(self, share: float) -> float:
        """Return the least distance within which this share of the weight lies.

        Secants narrow a bracket, aiming a little past the target on alternate sides, until few
        enough pairs are left in it to list.
        """
        values, n = self._values, len(self._values)
        target, most = share * self.total * (1 - 1e-12), max(n, _FEWEST_LISTED)
        low, high = (
            (-0.0, self._first, 0.0),
            (2 * (values[-1] - values[0]), np.full(n, n), self.total),
        )
        t, previous = self._guess(share), None
        for count in range(300):
            if (high[1] - low[1]).sum() <= most:
                return self._list(low[1], high[1], target - low[2])
            if high[0] - low[0] <= 1e-14 * high[0]:
                break
            stops, weight = self._within(t)
            if t == 0 and weight >= target:
                return 0.0
            low, high = ((t, stops, weight), high) if weight < target else (low, (t, stops, weight))
            aim = target + (1 if weight < target else -1) * 0.3 * most * self.total / (n * n)
            if previous is None or weight == previous[1]:
                step = t * (aim - weight) / (0.4 * self.total)
            else:
                step = (aim - weight) * (t - previous[0]) / (weight - previous[1])
            previous, t = (t, weight), t + step
            if not low[0] < t < high[0] or (count > 6 and count % 2):
                t = np.sqrt(low[0]) * np.sqrt(high[0]) if low[0] else high[0] / 1e3 * (count < 9)
                t = t if count < 10 or t else high[0] / 1e3
        return float(high[0])

    def _guess(self, share: float) -> float:
        n = len(self._values)
        picks = (2 * np.arange(min(n, 48)) + 1) * n // (2 * min(n, 48))
        distances = np.abs(np.subtract.outer(self._values[picks], self._values[picks])).ravel()
        place = int(share * (len(distances) - 1))
        return float(np.partition(distances, place)[place])

    def _list(self, starts: rc.Integers, stops: rc.Integers, weight: float) -> float:
        lengths = stops - starts
        i = np.repeat(np.arange(len(starts)), lengths)
        j = np.arange(len(i)) + (stops - np.cumsum(lengths))[i]
        distances = self._values[j] - self._values[i]
        order = np.argsort(distances)
        running = np.cumsum((self._weights[i] + self._weights[j])[order])
        return float(distances[order.take(np.searchsorted(running, weight), mode="clip")])
