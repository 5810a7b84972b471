"""The linear contrast of jointly ranked scores."""

import attrs

import rankcore as rc
from rankcore_trend._inputs import check_spacings
from rankcore_trend._spacings_option import SpacedTest
from rankcore_trend._weights import centred_positions


@attrs.frozen
class Contrast(SpacedTest):
    """A linear contrast of the jointly ranked scores; with Wilcoxon scores, Cuzick's test.

    ``z = sum t_g S_g / (s sqrt(sum n_g t_g²))``, for the groups' positions ``t`` centred over all
    observations, the sums ``S`` of their centred scores, and the scores' standard deviation ``s``.
    With blocks, each is ranked on its own; for complete blocks that is Page's test.

    Parameters
    ----------
    spacings : str or sequence of float
        The gaps between the positions: ``"equal"``, c - 1 numbers, the name of a shape, or
        ``"labels"`` for the gaps between numeric labels.

    References
    ----------
    Cuzick, J. (1985). Statistics in Medicine 4, 87-90.

    Preston, S. R. (1993), Section 3.6.
    """

    name = "contrast"
    reference = "Cuzick, 1985"
    handles = ("rearrangements", "blocks")
    familiar = (
        rc.Familiar(
            "cuzick", "Cuzick test", "ordered", fits=lambda d: d.blocks is None, needs="no blocks"
        ),
        rc.Familiar(
            "page",
            "Page test",
            "ordered",
            reference="Page, 1963",
            fits=lambda d: d.blocks is not None,
            needs="blocks",
        ),
    )

    def evaluate(self, design: rc.Ordered, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        gaps, positions = self._positions(design)
        return design.linear(score).signed(
            positions, details={"spacings": gaps, **design.block_details()}
        )

    def evaluate_columns(
        self, design: rc.Ordered, score: rc.Score, alternative: str
    ) -> rc.null.Family | None:
        sums = design.column_sums(score, alternative)
        return sums.signed(self._positions(design)[1]) if sums else None

    def _positions(self, design: rc.Ordered) -> tuple[rc.Floats, rc.Floats]:
        gaps = check_spacings(self.spacings, len(design.sizes), design.labels)
        return gaps, centred_positions(design.sizes.astype(float), gaps / gaps.max())
