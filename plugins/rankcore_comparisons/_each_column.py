"""The same test of every response column."""

from collections.abc import Sequence
from typing import Any, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import listing, progress
from rankcore_comparisons._column_tests import ColumnTests, Rows

_JOINT = ("max", "step-down")


@attrs.frozen
class EachColumn(rc.Statistic):
    """One test, or one family, for each response column, with p-values adjusted over them all.

    The table has a row for each column and member, with its ``effect``, its ``n`` and the ``method`` of its
    p-value. A column loses only its own missing rows. One that cannot be tested has the p-value 1 and
    a ``reason``, and counts in the family.

    Parameters
    ----------
    test : str, optional
        A name or a spec string; by default the test of one column alone. An inner family's own
        adjustment is not used.
    adjust : {"holm", "bh", "bonferroni", "max", "step-down", "none"}
        ``max`` and ``step-down`` rearrange whole rows, and so gain from the columns' dependence. They
        need a linear rank statistic and complete columns, and else are Bonferroni's and Holm's.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing. Wiley.
    """

    name = "each-column"
    designs = ("*",)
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
    adjust: str = attrs.field(default="holm", validator=rc.one_of(*rc.null.ADJUSTMENTS))

    def evaluate(self, design: rc.Design, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        names = design.column_names() or (design.describe(),)
        tests = ColumnTests(design, self._inner(design, len(names)), score, alternative)
        together = tests.together()
        places = np.arange(len(names))
        if together is not None:
            places = places[together.void.reshape(len(names), -1).all(axis=1)]
        alone = {j: tests.rows(j) for j in progress(places.tolist(), len(places), "Columns")}
        return _Table(names, tests, together, alone).family(self.adjust)

    def _inner(self, design: rc.Design, count: int) -> rc.Statistic:
        spec = self.test or rc.registry.default("statistic", _first_column(design, count))
        test = rc.registry.resolve("statistic", spec, design=type(design))
        if isinstance(test, EachColumn):
            raise rc.OptionError("test must be a test of one column, not 'each-column'.")
        return cast(rc.Statistic, test)


def _first_column(design: rc.Design, count: int) -> rc.Design:
    for place in range(count):
        try:
            return design.column(place)
        except rc.DataError as error:
            reason = error
    raise rc.DataError(f"No column can be tested. {reason}")


class _Table:
    """Joins the columns that were evaluated together with those that were evaluated alone."""

    def __init__(
        self,
        names: tuple[str, ...],
        tests: ColumnTests,
        together: rc.null.Family | None,
        alone: dict[int, Rows],
    ) -> None:
        self._names, self._tests, self._together, self._alone = names, tests, together, alone
        self._tested = {j: rows for j, rows in alone.items() if not rows.reason}
        if not self._tested and (together is None or together.void.all()):
            raise rc.DataError(f"No column can be tested. {next(iter(alone.values())).reason}")
        if together is None:
            self._members = next(iter(self._tested.values())).members
            count = len(next(iter(self._tested.values())).values)
        else:
            count = len(together.values) // len(names)
            self._members = {k: v[:count] for k, v in together.members.items() if k != "place"}
        self._shape = len(names), count
        for j, rows in list(self._tested.items()):
            if {k: list(v) for k, v in rows.members.items()} != {
                k: list(v) for k, v in self._members.items()
            }:
                alone[j] = Rows.of_failure(
                    "Its members are not those of the other columns.", rows.n
                )
                del self._tested[j]

    def _column(self, of_together: Any, field: str, blank: Any) -> Any:
        if self._together is None:
            cells = np.full(self._shape, blank)
        else:
            cells = np.array(of_together(self._together)).reshape(self._shape)
        for j, rows in self._alone.items():
            cells[j] = getattr(rows, field)
        return cells.ravel()

    def family(self, adjust: str) -> rc.null.Family:
        """Return the family of all the rows."""
        together, (width, count) = self._together, self._shape
        members: dict[str, Any] = {"column": self._names}
        if count > 1:
            members["column"] = tuple(np.array(self._names, dtype=object).repeat(count))
        members |= {key: tuple(labels) * width for key, labels in self._members.items()}
        values = self._column(lambda f: f.values, "values", np.nan)
        fields: dict[str, Any] = {
            "values": values,
            "members": members,
            "void": self._column(lambda f: f.void, "void", True),
            "adjust": adjust,
            "own_pvalues": self._pvalues,
            "alone": lambda row: self._tests.member(*divmod(row, count)),
            "columns": self._columns,
            "hypothesis": self._tests.hypothesis(),
            "details": {"columns": width, "inner_test": self._tests.test.spec},
            "warnings": self._warnings(adjust),
        }
        if together is not None and not self._tested:
            return attrs.evolve(together, **fields)
        return rc.null.Family(form=next(iter(self._tested.values())).form, **fields)

    def _warnings(self, adjust: str) -> tuple[str, ...]:
        notes = [note for rows in self._tested.values() for note in rows.warnings]
        if failed := [self._names[j] for j, rows in self._alone.items() if rows.reason]:
            notes.append(
                f"{len(failed)} column(s) could not be tested; the table says why: {listing(failed)}."
            )
        if gappy := [self._names[j] for j, rows in self._tested.items() if rows.has_gaps]:
            notes.append(
                f"{len(gappy)} column(s) have missing values, and use their other rows: {listing(gappy)}."
            )
        if adjust in _JOINT and (self._together is None or self._tested):
            notes.append(
                f"These columns cannot be rearranged together, so {adjust!r} uses Bonferroni's bound."
            )
        return tuple(dict.fromkeys(notes))

    def _pvalues(self, way: rc.null.Way) -> Sequence[rc.null.PValue | None]:
        together, (width, count) = self._together, self._shape
        found: list[rc.null.PValue | None] = [None] * (width * count)
        if together is not None and together.own_pvalues:
            found = list(together.own_pvalues(way))
        way = way.shared_by(len(self._tested))
        for j in progress(list(self._tested), len(self._tested), "P-values"):
            found[j * count : (j + 1) * count], self._alone[j] = self._tests.pvalues(
                j, self._alone[j], way
            )
        return found

    def _columns(self, found: rc.null.Findings) -> dict[str, Any]:
        columns = {
            "statistic": self._column(lambda f: f.values, "shown", np.nan),
            "effect": self._column(lambda f: f.columns["effect"], "effects", np.nan),
            "n": self._column(lambda f: f.columns["n"], "n", 0),
            "method": found.own_methods or found.methods,
        }
        if any(rows.reason for rows in self._alone.values()):
            reasons = np.full(self._shape, "", dtype=object)
            for j, rows in self._alone.items():
                reasons[j] = rows.reason
            methods = np.where(
                reasons.ravel() == "", np.array(columns["method"], dtype=object), "none"
            )
            columns |= {"method": tuple(methods), "reason": tuple(reasons.ravel())}
        return columns
