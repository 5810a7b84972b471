"""The scale score of Ansari and Bradley."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class AnsariBradley(rc.Score):
    """The distance of a rank from the middle. It compares spreads, and assumes equal centres.

    ``phi(u) = |u - 1/2|``, so a positive z is a larger spread in the first group.

    References
    ----------
    Ansari, A. R. and Bradley, R. A. (1960). Annals of Mathematical Statistics 31, 1174-1189.
    """

    name = "ansari-bradley"

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.abs(u - 0.5)

    def mean(self) -> float:
        return 1 / 4

    def variance(self) -> float:
        return 1 / 48


@rc.hookimpl(trylast=True)
def rankcore_scores() -> list[type[rc.Score]]:
    return [AnsariBradley]
