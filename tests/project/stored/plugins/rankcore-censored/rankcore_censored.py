import attrs
import numpy as np

import rankcore as rc

rc.require_interface(2)


class Censored(rc.Design):
    """Times to an event in two groups; where `event` is 0, the time is only a lower bound."""

    name = "censored"
    label_arguments = ("groups",)

    def __init__(self, time, event, groups, *, nan_policy="raise"):
        numbers = {"time": time, "event": event}
        columns = rc.check_columns(numbers, {"groups": groups}, nan_policy=nan_policy)
        self.time, self.event = (columns.numbers[key].values for key in numbers)
        self.groups, self.omitted = columns.labels["groups"].arrange(), columns.omitted
        if len(self.groups.levels) != 2:
            raise rc.DataError(f"It takes two groups; found {len(self.groups.levels)}.")
        if not np.isin(self.event, (0, 1)).all() or not self.event.any():
            raise rc.DataError("event must be 1 for an event, at least once, and 0 for censoring.")

    @property
    def n(self):
        return len(self.time)

    def rearrangements(self):
        return rc.null.Permutations(self.groups.codes)

    def hypothesis(self):
        return f"survival is the same in each group of {self.groups.name}"

    def life_table(self, rows=...):
        """Return the distinct times, and at each the events and the number at risk among some rows."""
        times, places = np.unique(self.time, return_inverse=True)
        events = np.bincount(places[rows], self.event[rows], len(times))
        at_risk = np.bincount(places[rows], minlength=len(times))[::-1].cumsum()[::-1]
        return times, events, at_risk

    def plot_on(self, axes, result, text):
        for code, label in enumerate(self.groups.levels):
            times, events, at_risk = self.life_table(self.groups.codes == code)
            survival = np.cumprod(1 - events[at_risk > 0] / at_risk[at_risk > 0])
            axes.step([0, *times[at_risk > 0]], [1, *survival], where="post", label=text(label))
        axes.set(xlabel="time", ylabel="share surviving", ylim=(0, 1.02))
        return "The Kaplan-Meier curve of each group"

    @classmethod
    def simulated(cls, rng, sizes, effect, shift, density):
        """The first group's log times are shifted by the effect. All are censored alike."""
        groups = np.repeat([0, 1], sizes)
        lives, ends = np.exp(density.sample(rng, 2 * len(groups)).reshape(2, -1))
        lives, ends = lives * np.exp(shift * effect[0] * (groups == 0)), 3 * ends
        return cls(np.minimum(lives, ends), lives <= ends, groups)

    @classmethod
    def example(cls, rng, n):
        lives, ends = rng.exponential([[1], [3]], (2, n))
        return {"time": np.minimum(lives, ends), "event": lives <= ends, "groups": np.arange(n) % 2}


@attrs.frozen
class WeightedLogRank(rc.Statistic):
    """The first group's expected less its observed events, weighted as a score asks.

    At a time by which the share u has had the event, the weight is the mean of phi above u, less
    phi(u). Savage's score gives the log-rank test, and Wilcoxon's that of Peto and Prentice.
    """

    name = "weighted-log-rank"
    designs = ("censored",)

    def evaluate(self, design, score, alternative):
        times, events, at_risk = design.life_table()
        u = np.maximum(1 - np.cumprod(1 - events / (at_risk + 1)), 0.5 / (design.n + 1))
        above = u[:, None] + (1 - u[:, None]) * (np.arange(256) + 0.5) / 256
        weights = score.phi(above.ravel()).reshape(above.shape).mean(axis=1) - score.phi(u)

        place = np.searchsorted(times, design.time)
        scores = np.cumsum(weights * events / at_risk)[place] - design.event * weights[place]
        # The hypergeometric variance holds also where the groups are censored differently.
        share = design.life_table(design.groups.codes == 0)[2] / at_risk
        ties = (at_risk - events) / np.maximum(at_risk - 1, 1)
        variance = np.sum(weights**2 * events * share * (1 - share) * ties)
        return rc.null.LinearStatistic(scores, design.rearrangements()).signed(variance=variance)


@attrs.frozen
class Savage(rc.Score):
    """Optimal where the hazards are proportional."""

    name = "savage"

    def phi(self, u):
        return -np.log1p(-u)


@rc.hookimpl
def rankcore_designs():
    return [Censored]


@rc.hookimpl
def rankcore_statistics():
    return [WeightedLogRank]


@rc.hookimpl
def rankcore_scores():
    return [Savage]
