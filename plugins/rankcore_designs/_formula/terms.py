"""Expanding one side of a formula into terms, by the rules of Wilkinson and Rogers (1973).

From the loosest to the tightest, the operators are ``+ -``, then ``* / %in%``, then ``:``, then
``** ^``. Each operation is counted before it is done, so a huge formula is refused at once.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence

from rankcore import OptionError
from rankcore_designs._formula.factors import Factor
from rankcore_designs._formula.tokens import unreadable

Term = tuple[Factor, ...]
INTERCEPT: Term = ()

# Terms in the order of their first appearance, under the codes of their factors: a:b is b:a.
_Terms = dict[frozenset[str], Term]

_MOST_STEPS = 2_000_000  # Factors handled in all: about a second.
_CLOSING = {"(": ")", "[": "]"}


class Expansion:
    """Recursive descent over factors and operators.

    Parameters
    ----------
    formula : str
        For messages.
    items : sequence of Factor or str
        The factors and the operators.
    others : callable
        Returns the columns that ``.`` stands for.
    largest_power : float
    """

    def __init__(
        self,
        formula: str,
        items: Sequence[Factor | str],
        others: Callable[[], Sequence[Factor]],
        largest_power: float,
    ) -> None:
        self._formula, self._items, self._others = formula, items, others
        self._largest_power = largest_power
        self._at = self._steps = 0

    def terms(self, *, with_intercept: bool) -> list[Term]:
        """Return the terms: main effects first, then the interactions by their degree."""
        terms = self._sum(_collect([INTERCEPT] * with_intercept)) if self._items else {}
        if self._at < len(self._items):
            raise self._expected("an operator")
        return sorted(terms.values(), key=lambda term: sum(f.kind != "number" for f in term))

    def _peek(self) -> Factor | str | None:
        return self._items[self._at] if self._at < len(self._items) else None

    def _accept(self, *operators: str) -> str | None:
        item = self._peek()
        if not (isinstance(item, str) and item in operators):
            return None
        self._at += 1
        return item

    def _accept_number(self, text: str) -> bool:
        item = self._peek()
        found = isinstance(item, Factor) and item.code == text
        self._at += found
        return found

    def _expected(self, what: str) -> OptionError:
        item = self._peek()
        found = "the end" if item is None else repr(getattr(item, "label", item))
        return unreadable(self._formula, f"expected {what}, found {found}")

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise OptionError("The formula could expand to too many terms to list. Use fewer.")

    def _sum(self, total: _Terms) -> _Terms:
        while True:
            is_removed = False
            while sign := self._accept("+", "-"):
                is_removed ^= sign == "-"
            if self._accept_number("0"):  # It is -1.
                is_removed, terms = not is_removed, _collect([INTERCEPT])
            else:
                terms = self._product()
            self._spend(len(terms))
            for key, term in terms.items():
                if is_removed:
                    total.pop(key, None)
                else:
                    total.setdefault(key, term)
            if self._peek() not in ("+", "-"):
                return total

    def _product(self) -> _Terms:
        left = self._interaction()
        while operator := self._accept("*", "/", "%in%"):
            right = self._interaction()
            if operator == "%in%":
                left, right = right, left
            if operator == "*":
                added = [*right.values(), *self._cross(left, right).values()]
            else:
                self._spend(sum(map(len, left)))
                parents = _collect([_joined(left.values())])
                added = list(self._cross(parents, right).values())
            left = _collect([*left.values(), *added])
        return left

    def _interaction(self) -> _Terms:
        left = self._power()
        while self._accept(":"):
            left = self._cross(left, self._power())
        return left

    def _power(self) -> _Terms:
        terms = self._atom()
        while self._accept("**", "^"):
            base = terms
            for _ in range(min(self._exponent() - 1, len(base))):  # Later ones add nothing.
                terms = self._cross(terms, base)
        return terms

    def _exponent(self) -> int:
        if self._accept("("):
            exponent = self._exponent()
            if not self._accept(")"):
                raise self._expected("')'")
            return exponent
        item = self._peek()
        if not (isinstance(item, Factor) and item.code.isdecimal() and float(item.code) > 0):
            raise self._expected("a whole number from 1 as the power")
        if float(item.code) > self._largest_power:
            raise OptionError(
                f"A power above {self._largest_power} could expand to too many terms to list."
            )
        self._at += 1
        return int(item.code)

    def _atom(self) -> _Terms:
        if opening := self._accept(*_CLOSING):
            terms = self._sum({})
            if not self._accept(_CLOSING[opening]):
                raise self._expected(repr(_CLOSING[opening]))
            return terms
        if self._accept("."):
            self._spend(4 * len(self._others()))
            return _collect((factor,) for factor in self._others())
        if self._accept_number("1"):
            return _collect([INTERCEPT])
        item = self._peek()
        if not isinstance(item, Factor) or item.code == "0":
            raise self._expected("a term")
        self._at += 1
        return _collect([(item,)])

    def _cross(self, left: _Terms, right: _Terms) -> _Terms:
        """Return the interaction of each term on the left with each on the right."""
        factors = [sum(len(key) + 1 for key in side) for side in (left, right)]
        self._spend(factors[0] * len(right) + factors[1] * len(left))
        crossed: _Terms = {}
        for first, second in itertools.product(left, right):
            if (key := first | second) not in crossed:
                crossed[key] = left[first] + tuple(f for f in right[second] if f.code not in first)
        return crossed


def _joined(terms: Iterable[Term]) -> Term:
    return tuple(dict.fromkeys(itertools.chain(*terms)))


def _collect(terms: Iterable[Term]) -> _Terms:
    collected: _Terms = {}
    for term in terms:
        collected.setdefault(frozenset(factor.code for factor in term), term)
    return collected
