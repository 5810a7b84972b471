"""What the tests that are tuned to given spacings share."""

from typing import Any

import attrs

import rankcore as rc
from rankcore_trend._inputs import as_option, check_spacings
from rankcore_trend._weights import centred_positions


@attrs.frozen
class SpacedTest(rc.Statistic):
    """A trend test that is, in large samples, the contrast of the positions that `spacings` give."""

    designs = ("ordered",)
    spacings: Any = attrs.field(default="equal", converter=as_option)

    def group_contrast(self, sizes: rc.Floats) -> rc.Floats:
        return centred_positions(sizes, check_spacings(self.spacings, len(sizes)))
