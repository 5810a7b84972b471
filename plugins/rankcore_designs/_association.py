"""Two variables that are measured on the same rows."""

import functools
from collections.abc import Mapping
from typing import Any, Self

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import Columns, Numbers, as_array, read_only
from rankcore.null import LinearStatistic, Permutations, Rearrangements
from rankcore_designs._admission import only_ranks, require, require_distances
from rankcore_designs._blocks import BlockRanking
from rankcore_designs._drawing import AS_DESIGNS
from rankcore_designs._effects import one_size
from rankcore_designs._extendable import extendable
from rankcore_designs._incomplete import WithIncompleteRows
from rankcore_designs._overview import of_columns
from rankcore_designs._plots import Text, plot_association
from rankcore_designs._responses import (
    admit_columns,
    altered,
    column_sums,
    named,
    omitted_with,
    require_own_rows,
    rows_present,
)

_FEWEST_ROWS = 3


@extendable
@attrs.frozen(init=False, eq=False, repr=False)
class Association(WithIncompleteRows):
    """Two variables, which are independent under the null hypothesis.

    ``greater`` is the alternative that they rise together.

    Parameters
    ----------
    x, y : array_like, shape (n,) or (n, k)
        Numbers, ordered categories, durations or dates. For ``each-column``, the response is y, unless
        only x has several columns.
    blocks : array_like of shape (n,), optional
        The rows are then compared only within a block.
    nan_policy : {"raise", "omit"}

    Attributes
    ----------
    x, y : ndarray, shape (n,) or (n, k)
    names : pair of tuple of str
        Those of the columns on each side.
    blocks : ndarray of int, or None
        Each row's block, numbered from 0.
    """

    name = "association"
    usage = "x=height y=weight"
    label_arguments = ("blocks",)
    _sides: tuple[Numbers, Numbers]
    blocks: rc.Integers | None
    omitted: tuple[int, ...]
    _block_name: str
    _notes: tuple[str, ...]
    _with_gaps: Any = None

    def __init__(self, x: Any, y: Any, *, blocks: Any = None, nan_policy: str = "raise") -> None:
        both, labels = {"x": x, "y": y}, {} if blocks is None else {"blocks": blocks}
        read = functools.partial(
            rc.check_columns, both, labels, wide=both, ranked=both, nan_policy=nan_policy
        )
        self._set(read(gappy=["y" if as_array(y, "y").shape[1:] > (1,) else "x"]))
        is_gappy = np.isnan(self._sides[self._response].values).reshape(self.n, -1).any(axis=1)
        if nan_policy == "omit" and is_gappy.any() and np.count_nonzero(~is_gappy) >= _FEWEST_ROWS:
            with_gaps = altered(self)
            self._set(read())
            object.__setattr__(self, "_with_gaps", with_gaps)

    def _set(self, columns: Columns) -> None:
        blocks = columns.labels.get("blocks")
        codes = (
            None if blocks is None else read_only(np.unique(blocks.codes, return_inverse=True)[1])
        )
        # The distances of rows in several columns keep their ties only as decimals.
        x, y = (attrs.evolve(side, values=side.as_decimals()) for side in columns.numbers.values())
        self.__attrs_init__(
            (x, y), codes, columns.omitted, blocks.name if blocks else "", columns.warnings
        )
        self._check()

    def _check(self) -> None:
        if self.n < _FEWEST_ROWS:
            raise rc.DataError(
                f"An association needs at least {_FEWEST_ROWS} rows; found {self.n}."
            )
        for side in self._sides:
            if side.values.ndim == 1 and side.values.min() == side.values.max():
                raise rc.DataError(
                    f"{side.names[0]!r} is constant: all its values are equal ({side.values[0]:g})."
                )
        if self.blocks is not None and self.blocks.max() + 1 == self.n:
            raise rc.DataError(f"No block of {self._block_name!r} has two rows to compare.")

    @property
    def x(self) -> rc.Floats:
        """The first variable."""
        return self._sides[0].values

    @property
    def y(self) -> rc.Floats:
        """The second variable."""
        return self._sides[1].values

    @property
    def names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Those of the columns on each side."""
        return self._sides[0].names, self._sides[1].names

    @property
    def n(self) -> int:
        """The number of rows kept."""
        return len(self.x)

    @property
    def _response(self) -> int:
        return int(self.y.ndim > 1 or self.x.ndim == 1)

    def rearrangements(self) -> Rearrangements:
        """Return the permutations of the rows of x, within each block."""
        return Permutations(np.arange(self.n), self.blocks)

    def ranking(self, values: rc.Floats) -> BlockRanking:
        """Rank one column within the blocks. The result has ``order``, ``tie_sizes`` and ``average``."""
        return BlockRanking(values, self.blocks)

    def linear(self, score: rc.Score) -> LinearStatistic:
        """Return the sum of the products of the scores of one column on each side."""
        first, second = self.ranking(self.x), self.ranking(self.y)
        table = functools.cache(score.rank_scores)
        regressors = first.average(table)[first.starts]
        scheme = Permutations(first.tie_numbers(), self.blocks).take(second.order)
        return LinearStatistic(second.average(table), scheme, regressors)

    def column_names(self) -> tuple[str, ...]:
        """Name the response columns."""
        return self.names[self._response]

    def column(self, place: int) -> "Association":
        """Return the design of one response column, less the rows that are missing in it."""
        response = self._sides[self._response]
        if response.values.ndim == 1:
            return self
        name, values = response.names[place], response.values[:, place]
        if not (rows := rows_present(values, name)).all():
            require_own_rows(self, name)
        sides = [(s.column(place) if s is response else s).take(rows) for s in self._sides]
        blocks = (
            None if self.blocks is None else np.unique(self.blocks[rows], return_inverse=True)[1]
        )
        omitted = omitted_with(self.omitted, rows)
        design = altered(self, _sides=tuple(sides), blocks=blocks, omitted=omitted, _with_gaps=None)
        design._check()
        return design

    def column_sums(self, score: rc.Score, alternative: str) -> Any:
        """Return `linear` of one variable with each of many columns, where there are no blocks."""
        fixed, response = self._sides[1 - self._response].values, self._sides[self._response].values
        is_plain = type(self).rearrangements is Association.rearrangements and self.blocks is None
        if not is_plain or fixed.ndim > 1 or response.ndim == 1:
            return None
        return column_sums(self, score, alternative, fixed=fixed, values=response)

    def admit(self, method: Any) -> None:
        """Refuse a method that would ignore the blocks or some columns, or needs distances."""
        if self.blocks is not None:
            reason = f"it would ignore the blocks of {self._block_name!r}"
            require(self, method, "blocks", reason, rc.OptionError)
        for side in self._sides:
            if side.values.ndim > 1:
                admit_columns(self, method, side.values, side.names)
            if not only_ranks(method):
                require_distances(self, method, side.names[0], side.values, side.scale)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the scales, and about how the rows were matched."""
        return self._notes

    @property
    def default_statistic(self) -> str:
        """``correlation``."""
        return "correlation"

    @property
    def default_estimator(self) -> str:
        """``correlation``."""
        return "correlation"

    @property
    def _within(self) -> str:
        return "" if self.blocks is None else f", within each block of {self._block_name}"

    def hypothesis(self) -> str:
        """State independence."""
        return f"{named(self.names[1])} is independent of {named(self.names[0])}{self._within}"

    def describe(self) -> str:
        """Name the variables."""
        return f"{named(self.names[0])} with {named(self.names[1])}{self._within}"

    def overview(self) -> list[dict[str, Any]]:
        """Give each column's n, median and quartiles."""
        return [
            row for side in self._sides for row in of_columns(side.values, side.names, side.scale)
        ]

    def describe_alternative(self, alternative: str) -> str:
        """Name the sign of the association."""
        kinds = {"two-sided": "any", "greater": "a positive", "less": "a negative"}
        return f"{kinds[alternative]} association"

    def plot_on(self, axes: Any, result: Any, text: Text) -> str:
        """Draw the first column of each side."""
        plot_association(self._sides, axes, text)
        return "The two variables against each other"

    @classmethod
    def data_arguments(cls) -> tuple[str, ...]:
        """Add ``blocks``, if the constructor takes it."""
        optional = ("blocks",) if "blocks" in cls.parameters() else ()
        return tuple(dict.fromkeys((*super().data_arguments(), *optional)))

    @classmethod
    def with_response(cls, arguments: Mapping[str, Any], column: str) -> dict[str, Any]:
        """Make the column whichever of ``y`` and ``x`` is not given."""
        return (
            {**arguments, "y": column}
            if "y" not in arguments
            else super().with_response(arguments, column)
        )

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Draw one column on each side, and two on one."""
        return [{"x": rng.normal(size=n), "y": rng.normal(size=shape)} for shape in (n, (n, 2))]

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        sizes: rc.Integers,
        effect: rc.Floats,
        shift: float,
        density: rc.Density,
    ) -> Self:
        """Draw ``y = r x + sqrt(1 - r²) e``, with x and e from the density; the effect is r."""
        x, y = _correlated(rng, (1, one_size(sizes, cls.name)), shift * effect, density)
        return cls(x[0], y[0])

    @classmethod
    def simulated_ranks(
        cls,
        rng: np.random.Generator,
        count: int,
        sizes: rc.Integers,
        effect: rc.Floats,
        density: rc.Density,
    ) -> tuple[list[Self], Any]:
        """Do so many times."""
        x, y = _correlated(rng, (count, one_size(sizes, cls.name)), effect, density)
        ranks = np.take_along_axis(x, y.argsort(axis=1), axis=1).argsort(axis=1).argsort(axis=1)
        return list(map(cls, x[:AS_DESIGNS], y[:AS_DESIGNS])), ranks


def _correlated(
    rng: np.random.Generator, shape: tuple[int, int], effect: rc.Floats, density: rc.Density
) -> tuple[rc.Floats, rc.Floats]:
    if len(effect) > 1 or abs(effect[0]) >= 1:
        raise rc.OptionError("The effect of an association is one correlation, between -1 and 1.")
    x, errors = (density.sample(rng, shape[0] * shape[1])[:, 0].reshape(shape) for _ in range(2))
    return x, effect[0] * x + np.sqrt(1 - effect[0] ** 2) * errors
