"""The same test of every response column."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import progress
from rankcore_comparisons._adjust_option import adjust_option
from rankcore_comparisons._column_table import ColumnTable
from rankcore_comparisons._column_tests import ColumnTests
from rankcore_comparisons._inner_test import inner_test


@attrs.frozen
class EachColumn(rc.Statistic):
    """One test, or one family, for each response column, with p-values adjusted over them all.

    The table has a row for each column and member, with its ``effect``, its ``n`` and the ``method`` of its
    p-value. A column loses only its own missing rows, and one that lacks a group compares the others. A
    row that cannot be tested has the p-value 1 and a ``reason``, and counts in the family.

    Parameters
    ----------
    test : str, optional
        A name or a spec string; by default the test of one column alone. An inner family's own
        adjustment is not used.
    adjust : str or Adjustment
        ``max`` and ``step-down`` rearrange whole rows, and so gain from the columns' dependence. They
        need a linear rank statistic and complete columns, and else are Bonferroni's and Holm's.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing. Wiley.
    """

    name = "each-column"
    designs = ("*",)
    reference = "Westfall and Young, 1993"
    # The inner test is held to each of these, a column at a time.
    handles = (
        "columns",
        "missing",
        "sparse",
        "blocks",
        "rearrangements",
        "ratings",
        "infinity",
        "clusters",
    )
    test: Any = None
    adjust: str = adjust_option("holm")

    def evaluate(self, design: rc.Design, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        names = design.column_names() or (design.describe(),)
        tests = ColumnTests(design, self._inner(design, len(names), score), score, alternative)
        together = tests.together()
        places = np.arange(len(names))
        if together is not None:
            places = places[together.void.reshape(len(names), -1).all(axis=1)]
        alone = {j: tests.rows(j) for j in progress(places.tolist(), len(places), "Columns")}
        return ColumnTable(names, tests, together, alone).family(self.adjust)

    def _inner(self, design: rc.Design, count: int, score: rc.Score) -> rc.Statistic:
        spec = self.test or rc.registry.default("statistic", _first_column(design, count))
        test = inner_test(spec, type(design), score)
        if isinstance(test, EachColumn):
            raise rc.OptionError("test must be a test of one column, not 'each-column'.")
        return test


def _first_column(design: rc.Design, count: int) -> rc.Design:
    for place in range(count):
        try:
            return design.column(place)
        except rc.DataError as error:
            reason = error
    raise rc.DataError(f"No column can be tested. {reason}")
