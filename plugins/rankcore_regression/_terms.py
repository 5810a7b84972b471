"""Hypotheses that drop terms from a model."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

import rankcore as rc


def as_terms(drop: Any) -> tuple[str, ...] | None:
    """Convert the option ``drop``."""
    if drop is None:
        return None
    names = tuple(drop) if isinstance(drop, list | tuple) else (drop,)
    if not names or not all(isinstance(name, str) for name in names):
        raise rc.OptionError(f"drop takes the name of a term or a list of them, not {drop!r}.")
    return names


def _key(term: str) -> frozenset[str]:
    """Let ``b:a`` stand for ``C(a):C(b)``."""
    factors = term.replace(" ", "").replace("`", "").split(":")
    return frozenset(re.sub(r"^C\(([^,]*).*\)$", r"\1", factor) for factor in factors)


def _find_term(design: rc.Linear, name: str) -> str | None:
    """Return the term of that name, or else the only one that it is another spelling of."""
    if name in design.terms:
        return name
    alike = [term for term in design.terms if _key(term) == _key(name)]
    return alike[0] if len(alike) == 1 and name not in design.names else None


def constraints(design: rc.Linear, drop: Sequence[str] | None) -> rc.Floats:
    """Return independent rows ``L`` such that ``L @ at = 0`` drops the terms, or the columns."""
    p = len(design.names)
    if drop is None:
        return np.eye(p)
    coded = design.sum_to_zero
    rows = [np.zeros((0, p))]
    for name in drop:
        term = _find_term(design, name)
        if term is not None:
            _require_estimable(design, term)
            found = coded.basis.inverse_root[list(coded.terms[term])]
            rows.append(found if coded is design else found @ (coded.basis.z.T @ design.basis.z))
        elif name in design.names:
            rows.append(design.basis.inverse_root[[design.names.index(name)]])
        elif name not in design.aliased:
            raise rc.OptionError.unknown("term", name, design.terms)
    stacked = np.vstack(rows)
    if not len(stacked):
        raise rc.DataError(
            f"{', '.join(drop)} is aliased with earlier columns, so it cannot be tested."
        )
    stacked /= np.abs(stacked).max(axis=1, keepdims=True)  # Their squares may be beyond a float.
    _, values, basis = np.linalg.svd(
        stacked / np.linalg.norm(stacked, axis=1, keepdims=True), full_matrices=False
    )
    return np.asarray(basis[values > 1e-10 * values[0]])


def direction_of(design: rc.Linear, name: str) -> rc.Floats:
    """Return the move in orthonormal coordinates that raises a column's slope, or a term's first."""
    columns = _columns_of(design, _find_term(design, name) or name)
    return np.asarray(design.basis.inverse_root[list(columns[:1])].sum(axis=0))


def _require_estimable(design: rc.Linear, term: str) -> None:
    """Refuse to average over cells that have no rows, which would depend on the labels' order."""
    if empty := design.empty_cells(term):
        raise rc.DataError(
            f"{term} cannot be tested within its interaction, because {empty[0]} has no rows of "
            "its own (an empty cell). Test the interaction with drop, or leave it out of the model."
        )


def interaction_warnings(design: rc.Linear, drop: Sequence[str] | None) -> tuple[str, ...]:
    """Warn of each dropped term whose interaction stays, so that it is tested at one point only."""
    names = [_find_term(design, name) or name for name in drop or ()]
    dropped = {j for name in names for j in _columns_of(design, name)}
    notes = []
    for name in (name for name in names if _columns_of(design, name)):
        conditions = design.conditions_of(name)
        staying = [term for term in conditions if not dropped.issuperset(design.terms[term])]
        if staying:
            where = " and ".join(dict.fromkeys(c for term in staying for c in conditions[term]))
            notes.append(
                f"The model keeps {', '.join(staying)}, so {name} is tested only where {where}. To test it "
                "everywhere, test both at once; to test it at the mean of a number x, write center(x)."
            )
    return tuple(notes)


def _columns_of(design: rc.Linear, name: str) -> Sequence[int]:
    """Return the places of a term's columns, or of a single column; none if they are aliased."""
    if name in design.terms:
        return design.terms[name]
    return [j for j, column in enumerate(design.names) if column == name]


def dropping(design: rc.Linear, drop: Sequence[str] | None) -> str | None:
    """State the hypothesis, where it is not the design's own."""
    return f"the model of {design.response} can do without {', '.join(drop)}" if drop else None


def require_monotone(score: rc.Score) -> None:
    """Refuse a drop in dispersion where the dispersion has no minimum to drop to."""
    score.require_odd_part("a regression")
    if not score.is_monotone():
        raise rc.OptionError(
            f"The drop in dispersion needs a monotone score, and {score.spec} is not. Use the "
            "'wald' or the 'score' test."
        )
