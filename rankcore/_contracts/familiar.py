"""The names by which people know a test."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs


@attrs.frozen
class Familiar:
    """A statistic with one design and one score, as a textbook calls it.

    The command takes its `name` in place of a design, and a report has its `title` as a heading.

    Parameters
    ----------
    name : str
        Such as ``"mann-whitney"``.
    title : str
        Such as ``"Mann-Whitney test"``.
    design, scores : str
    reference : str
        A short citation; by default the statistic's.
    fits : callable, optional
        Takes a design, and says whether the name is right for those data.
    needs : str
        What such data have, as it would follow "needs".
    options : mapping
        Those of the statistic that make it this test.
    """

    name: str
    title: str
    design: str
    scores: str = attrs.field(default="wilcoxon", kw_only=True)
    reference: str = attrs.field(default="", kw_only=True)
    fits: Callable[[Any], bool] | None = attrs.field(default=None, kw_only=True)
    needs: str = attrs.field(default="", kw_only=True)
    options: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)

    def describes(self, design: Any) -> bool:
        """Say whether the name is right for a design's data."""
        return self.fits is None or self.fits(design)
