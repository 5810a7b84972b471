"""Reading a formula: its response, its terms and its columns, with nothing evaluated."""

import ast
import contextlib
import functools
import math
from collections.abc import Collection, Iterable, Iterator

from rankcore import OptionError, RankcoreError
from rankcore_designs._formula.factors import Factor, StandIns, term_label
from rankcore_designs._formula.restriction import LARGEST_POWER, MOST_CHARACTERS, Restriction
from rankcore_designs._formula.terms import INTERCEPT, Expansion, Term
from rankcore_designs._formula.tokens import Token, tokenize, unreadable

_TILDE = Token("operator", "~")


class Model:
    """A checked formula.

    Parameters
    ----------
    formula : str
    columns : collection of str
        The names that the data have.
    restricted : bool
        Whether to refuse all that could run code.

    Attributes
    ----------
    response : Term
    terms : list of Term
        The predictors, without the intercept.
    stand_ins : StandIns
    """

    def __init__(self, formula: object, columns: Collection[str], *, restricted: bool) -> None:
        if not isinstance(formula, str):
            raise OptionError(f"A formula is text such as 'y ~ a + b', not {formula!r}.")
        if restricted and len(formula) > MOST_CHARACTERS:
            raise OptionError(f"A formula has at most {MOST_CHARACTERS} characters.")
        self.formula, self.stand_ins = formula, StandIns()
        with self.explained():
            self._read(tokenize(formula), columns, restricted)

    def _read(self, tokens: list[Token], columns: Collection[str], restricted: bool) -> None:
        if tokens.count(_TILDE) != 1 or Token("operator", "|") in tokens:
            raise self._needs_one_response()
        items = [self._item(token, columns, restricted) for token in tokens]
        left, right = items[: tokens.index(_TILDE)], items[tokens.index(_TILDE) + 1 :]
        largest_power = LARGEST_POWER if restricted else math.inf
        responses = Expansion(self.formula, left, tuple, largest_power).terms(with_intercept=False)
        if len(responses) != 1 or responses == [INTERCEPT]:
            raise self._needs_one_response()

        @functools.cache
        def others() -> list[Factor]:
            taken = {self.stand_ins.columns[code] for code in self.columns_in(responses)}
            tokens = (Token("column", name) for name in columns if name not in taken)
            return [self.stand_ins.factor(token, columns.__contains__) for token in tokens]

        terms = Expansion(self.formula, right, others, largest_power).terms(with_intercept=True)
        if right and INTERCEPT not in terms:
            raise OptionError("A rank regression always has an intercept; do not remove it.")
        self.response, self.terms = responses[0], [term for term in terms if term != INTERCEPT]
        self._check_numbers()

    def _item(self, token: Token, columns: Collection[str], restricted: bool) -> Factor | str:
        if token.kind == "operator":
            return token.text
        factor = self.stand_ins.factor(token, columns.__contains__)
        if restricted and factor.kind == "expression":
            Restriction(self.stand_ins, columns).check(factor.tree)
        for code in self.stand_ins.used_in(factor.tree):
            if self.stand_ins.columns[code] not in columns:
                raise OptionError.unknown("column", self.stand_ins.columns[code], columns)
        return factor

    def _needs_one_response(self) -> OptionError:
        return OptionError(
            f"A formula has one response, as in 'y ~ a + b'; found {self.formula!r}. "
            "Put a name with spaces or signs in backticks, as in `dose (mg)`."
        )

    def _check_numbers(self) -> None:
        """Allow a number only as the multiplier of a term, and one multiplier for each."""
        if all(factor.kind == "number" for factor in self.response):
            raise self._needs_one_response()
        seen: set[frozenset[Factor]] = {frozenset()}
        for term in self.terms:
            variables = frozenset(factor for factor in term if factor.kind != "number")
            if variables in seen:
                raise unreadable(self.formula, f"the number in {term_label(term)!r} adds no term")
            seen.add(variables)

    def columns_in(self, terms: Iterable[Term]) -> list[str]:
        """List the stand-ins of the columns that some terms use."""
        factors = dict.fromkeys(factor for term in terms for factor in term)
        return list(dict.fromkeys(c for f in factors for c in self.stand_ins.used_in(f.tree)))

    def uses(self) -> dict[str, set[str]]:
        """Say how each column's stand-in is used: in ``C()``, compared with text, bare, or otherwise."""
        uses: dict[str, set[str]] = {}
        for factor in {factor for term in (self.response, *self.terms) for factor in term}:
            compared = [column for column, _ in self.stand_ins.comparisons(factor.tree)]
            for name in (n.id for n in ast.walk(factor.tree) if isinstance(n, ast.Name)):
                if name in compared:
                    compared.remove(name)
                    use = "compared"
                else:
                    use = {_within_c(factor): "category", factor.code: "bare"}.get(name, "other")
                uses.setdefault(name, set()).add(use)
        return uses

    @contextlib.contextmanager
    def explained(self) -> Iterator[None]:
        """Turn any other error than ours into one line, with the user's names."""
        try:
            yield
        except RankcoreError:
            raise
        except SyntaxError as error:
            raise unreadable(self.formula, error.msg) from None
        except (RecursionError, MemoryError):  # Python's parser raises either.
            raise unreadable(self.formula, "it is too large, or nested too deeply") from None
        except Exception as error:
            reason = self.stand_ins.restore(str(error).partition("\n")[0]) or type(error).__name__
            raise OptionError(f"The formula {self.formula!r} cannot be used: {reason}") from error


def mentioned_columns(formula: object) -> dict[str, str]:
    """Name the columns that a restricted formula spells out, each with its role.

    The roles are those of `rankcore.Design.column_roles`. A formula that cannot be read names none.
    """
    if not isinstance(formula, str) or len(formula) > MOST_CHARACTERS:
        return {}
    stand_ins, is_response = StandIns(), True
    roles: dict[str, str] = {}
    with contextlib.suppress(Exception):  # `Model` says what is wrong.
        for token in tokenize(formula):
            is_response = is_response and token != _TILDE
            if token.kind == "operator":
                continue
            factor = stand_ins.factor(token, lambda _: True)
            for code in stand_ins.used_in(factor.tree):
                role = (
                    "labels"
                    if code == _within_c(factor)
                    else "numbers"
                    if is_response
                    else "either"
                )
                name = stand_ins.columns[code]
                roles[name] = role if roles.get(name, role) == role else "either"
    return roles


def _within_c(factor: Factor) -> str | None:
    match factor.tree:
        case ast.Call(func=ast.Name(id="C"), args=[ast.Name(id=code), *_]):
            return code
    return None
