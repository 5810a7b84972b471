"""The step-down trend test."""

from typing import Any, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import listing

_MOST_DOSES = 200


@attrs.frozen
class LowestDose(rc.Statistic):
    """The lowest dose with an effect: a trend test of the groups up to each dose above the first.

    A dose's adjusted p-value is the largest at that dose or above. So it is found only if all higher
    doses are, which holds the family's level with no further correction. The effect is the
    rank-biserial correlation of the dose against the first.

    Parameters
    ----------
    test : str
        Any trend test, as a name or a spec string.
    alpha : float
        The level at which ``details["lowest_dose"]`` names the dose; it is None if there is none.

    References
    ----------
    Tukey, J. W., Ciminera, J. L. and Heyse, J. F. (1985). Biometrics 41, 295-301.
    """

    name = "lowest-dose"
    designs = ("ordered",)
    reference = "Tukey, Ciminera and Heyse, 1985"
    handles = ("blocks", "rearrangements")  # The inner test is held to these.
    test: Any = "isotonic"
    alpha: float = attrs.field(default=0.05, validator=rc.between(0, 1))

    def evaluate(self, design: rc.Ordered, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        test = cast(rc.Statistic, rc.registry.resolve("statistic", self.test, design=rc.Ordered))
        doses = design.labels[1:]
        if len(doses) > _MOST_DOSES:
            raise rc.DataError(
                f"'lowest-dose' takes at most {_MOST_DOSES} doses; found {len(doses)}."
            )
        whole = rc.evaluate(test, design, score, alternative)
        if isinstance(whole, rc.null.Family):
            raise rc.OptionError(
                f"test must be one test of a trend, and {test.name!r} is a family."
            )
        lower = [_up_to(design, j, test, score, alternative) for j in range(1, len(doses))]
        parts = [*(part for part, _ in lower), whole]
        reasons = [*(reason for _, reason in lower), ""]
        values = np.array([part.value if part else 0.0 for part in parts])
        values[np.flatnonzero(reasons)] = np.nan
        columns: dict[str, Any] = {
            "effect": [_effect(design, j + 1, score) for j in range(len(doses))]
        }
        notes = [note for part in parts if part for note in part.warnings]
        if any(reasons):
            columns["reason"] = reasons
            untested = listing(dose for dose, reason in zip(doses, reasons, strict=True) if reason)
            notes.append(
                f"The trend up to these doses could not be tested; the table says why: {untested}."
            )

        def remarks(found: rc.null.Findings) -> tuple[dict[str, Any], tuple[str, ...]]:
            affected = np.flatnonzero(found.adjusted <= self.alpha)
            return {"lowest_dose": doses[affected[0]] if len(affected) else None}, ()

        return rc.null.Family(
            values=values,
            members={"dose": doses},
            form=whole.form,
            parts=parts,
            void=[part is None for part in parts],
            adjust=lambda p: np.maximum.accumulate(p[::-1])[::-1],
            columns=columns,
            remarks=remarks,
            level=self.alpha,
            details=design.block_details(),
            warnings=tuple(dict.fromkeys(notes)),
        )


def _up_to(
    design: rc.Ordered, last: int, test: rc.Statistic, score: rc.Score, alternative: str
) -> tuple[rc.null.Evaluation | None, str]:
    """Return the test of the groups up to one; or None, and the reason unless all their values are equal."""
    try:
        return rc.evaluate(test, design.select(range(last + 1), rc.Ordered), score, alternative), ""
    except rc.DataError as error:
        values = design.values[design.codes <= last]
        return None, "" if values.min() == values.max() else str(error)


def _effect(design: rc.Ordered, dose: int, score: rc.Score) -> float:
    if not design.cell_counts()[:, [dose, 0]].all(axis=1).any():
        return np.nan  # No block holds both.
    try:
        return float(design.select([dose, 0]).effect_sizes(score)[0])
    except rc.DataError:  # All their values are equal.
        return 0.0
