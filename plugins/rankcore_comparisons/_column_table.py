"""One family, and one table, from the tests of all the columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import listing, progress
from rankcore_comparisons._column_tests import ColumnTests, Rows

_NOT_IN_THE_COLUMN = "The column has no value in one of its groups."
_Member = tuple[Any, ...]


class ColumnTable:
    """Joins the columns that were evaluated together with those that were evaluated alone.

    Each column has a row for every member of the inner family, also for those that it lacks.
    """

    def __init__(
        self,
        names: tuple[str, ...],
        tests: ColumnTests,
        together: rc.null.Family | None,
        alone: dict[int, Rows],
    ) -> None:
        self._names, self._tests, self._together, self._alone = names, tests, together, alone
        tested = {j: rows for j, rows in alone.items() if rows.is_tested}
        if not tested and (together is None or together.void.all()):
            raise rc.DataError(f"No column can be tested. {next(iter(alone.values())).reasons}")
        self._keys, self._members = self._all_members(list(tested.values()))
        self._shape = len(names), len(self._members)
        forms = [rows.form for rows in tested.values()] + ([together.form] if together else [])
        self._form = "omnibus" if "omnibus" in forms else forms[0]

        # For each column that was tested alone, where its members stand among all.
        self._places: dict[int, list[int]] = {}
        numbers = {member: number for number, member in enumerate(self._members)}
        for j, rows in tested.items():
            own = _listed(rows.members)
            if tuple(rows.members) != self._keys or not numbers.keys() >= set(own):
                alone[j] = Rows.of_failure(
                    "Its members are not those of the other columns.", rows.n
                )
                continue
            self._places[j] = (
                list(range(len(own))) if own == self._members else [numbers[m] for m in own]
            )
            if rows.form == "signed" and self._form == "omnibus":
                alone[j] = rows.squared()

    def _all_members(self, tested: list[Rows]) -> tuple[tuple[str, ...], list[_Member]]:
        """Return the keys that name a member, and the members that any column has."""
        if self._together is not None:
            count = len(self._together.values) // len(self._names)
            named = {k: v[:count] for k, v in self._together.members.items() if k != "place"}
            return tuple(named), _listed(named)
        fullest = max(tested, key=lambda rows: len(rows.values))
        members = _listed(fullest.members)
        lacking = (m for rows in tested if rows.lacks_groups for m in _listed(rows.members))
        known = set(members)
        return tuple(fullest.members), members + [
            m for m in dict.fromkeys(lacking) if m not in known
        ]

    def _column(self, of_together: Any, field: str, blank: Any) -> Any:
        """Return one column of the table. `blank` is for the members that were not tested."""
        if self._together is None:
            cells = np.full(self._shape, blank)
        else:
            cells = np.array(of_together(self._together)).reshape(self._shape)
        for j, rows in self._alone.items():
            cells[j] = blank
            cells[j, self._places.get(j, slice(None))] = getattr(rows, field)
        return cells.ravel()

    def family(self, adjust: str) -> rc.null.Family:
        """Return the family of all the rows."""
        together, (width, count) = self._together, self._shape
        members: dict[str, Any] = {"column": self._names}
        if count > 1:
            members["column"] = tuple(np.array(self._names, dtype=object).repeat(count))
        for key, labels in zip(self._keys, zip(*self._members, strict=True), strict=True):
            members[key] = labels * width
        fields: dict[str, Any] = {
            "values": self._column(lambda f: f.values, "values", np.nan),
            "members": members,
            "void": self._column(lambda f: f.void, "void", True),
            "adjust": adjust,
            "own_pvalues": self._pvalues,
            "alone": self._member,
            "sizes": self._column(lambda f: f.columns["n"], "n", 0),
            "columns": self._columns,
            "hypothesis": self._tests.hypothesis(),
            "details": {"columns": width, "inner_test": self._tests.test.spec},
            "warnings": self._warnings(adjust),
        }
        if together is not None and not self._places:
            return attrs.evolve(together, **fields)
        return rc.null.Family(form=self._form, **fields)

    def _member(self, row: int) -> rc.null.Evaluation | None:
        column, member = divmod(row, self._shape[1])
        if column in self._places:
            member = self._places[column].index(member)
        return self._tests.member(column, member)

    def _warnings(self, adjust: str) -> tuple[str, ...]:
        tested = {j: self._alone[j] for j in self._places}
        notes = [note for rows in tested.values() for note in rows.warnings]
        facts = {
            "could not be tested; the table says why": [j for j in self._alone if j not in tested],
            "have missing values, and use their other rows": [
                j for j in tested if tested[j].has_gaps
            ],
            "have no value in some group, and compare the others": [
                j for j in tested if tested[j].lacks_groups
            ],
        }
        for fact, places in facts.items():
            if places:
                notes.append(
                    f"{len(places)} column(s) {fact}: {listing(self._names[j] for j in places)}."
                )
        adjustment = rc.Adjustment.resolve(adjust)
        if isinstance(adjustment, rc.JointAdjustment) and (self._together is None or tested):
            notes.append(
                f"These columns cannot be rearranged together, so {adjustment.spec!r} uses "
                "Bonferroni's bound."
            )
        return tuple(dict.fromkeys(notes))

    def _pvalues(self, way: rc.null.Way) -> Sequence[rc.null.PValue | None]:
        together, (width, count) = self._together, self._shape
        found: list[rc.null.PValue | None] = [None] * (width * count)
        if together is not None and together.own_pvalues:
            found = list(together.own_pvalues(way))
        way = way.shared_by(len(self._places))
        for j in progress(list(self._places), len(self._places), "P-values"):
            pvalues, self._alone[j] = self._tests.pvalues(j, self._alone[j], way)
            for place, pvalue in zip(self._places[j], pvalues, strict=True):
                found[j * count + place] = pvalue
        return found

    def _columns(self, found: rc.null.Findings) -> dict[str, Any]:
        columns = {
            "statistic": self._column(lambda f: f.values, "shown", np.nan),
            "effect": self._column(lambda f: f.columns["effect"], "effects", np.nan),
            "n": self._column(lambda f: f.columns["n"], "n", 0),
            "method": found.own_methods or found.methods,
        }
        reasons = np.full(self._shape, "", dtype=object)
        for j, rows in self._alone.items():
            reasons[j] = _NOT_IN_THE_COLUMN
            reasons[j, self._places.get(j, slice(None))] = rows.reasons
        if (is_untested := reasons.ravel() != "").any():
            methods = np.where(is_untested, "none", np.array(columns["method"], dtype=object))
            columns |= {"method": tuple(methods), "reason": tuple(reasons.ravel())}
        return columns


def _listed(members: Mapping[str, Sequence[Any]]) -> list[_Member]:
    """Return each member's names; a single test is one member with none."""
    return list(zip(*members.values(), strict=True)) or [()]
