import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Bent(rc.Score):
    """Linear up to the bend, then flat: for errors skewed to the right."""

    name = "bent"
    bend: float = 0.5

    def phi(self, u):
        return np.minimum(u, self.bend)


@rc.hookimpl
def rankcore_scores():
    return [Bent]
