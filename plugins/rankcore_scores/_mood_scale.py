"""Mood's scale score."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class MoodScale(rc.Score):
    """The squared distance of a rank from the middle. It compares spreads, and assumes equal centres.

    ``phi(u) = (u - 1/2)²``.

    References
    ----------
    Mood, A. M. (1954). Annals of Mathematical Statistics 25, 514-522.
    """

    name = "mood-scale"

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.square(u - 0.5)

    def mean(self) -> float:
        return 1 / 12

    def variance(self) -> float:
        return 1 / 180


@rc.hookimpl(trylast=True)
def rankcore_scores() -> list[type[rc.Score]]:
    return [MoodScale]
