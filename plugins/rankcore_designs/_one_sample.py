"""One sample, and pairs: symmetry about a null value."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import (
    Columns,
    Numbers,
    Scale,
    as_array,
    check_point,
    format_value,
    place,
    read_only,
)
from rankcore.null import SignFlips
from rankcore_designs._admission import only_ranks, require_distances, with_unit
from rankcore_designs._drawing import AS_DESIGNS
from rankcore_designs._effects import centred_errors, one_size, signed_length
from rankcore_designs._extendable import extendable
from rankcore_designs._incomplete import WithIncompleteRows
from rankcore_designs._long import paired_rows
from rankcore_designs._overview import of_columns, quartiles
from rankcore_designs._plots import Text, plot_pairs, plot_sample
from rankcore_designs._responses import (
    admit_gaps,
    altered,
    column_sums,
    named,
    omitted_with,
    require_own_rows,
    rows_present,
)

_LONG = ("y", "groups", "subjects")
_MOST_NAMED = 50


@extendable
@attrs.frozen(init=False, eq=False, repr=False)
class Symmetric(WithIncompleteRows):
    """Observations that are symmetric about `mu` under the null hypothesis."""

    values: rc.Floats
    mu: float | rc.Floats
    centered: rc.Floats
    round_off: rc.Floats
    names: tuple[str, ...]
    omitted: tuple[int, ...]
    _scale: Scale = attrs.field(default=Scale(), kw_only=True)
    _notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    _with_gaps: Any = attrs.field(default=None, kw_only=True)

    def _read(
        self, data: dict[str, Any], nan_policy: str, build: Callable[[Columns], None]
    ) -> None:
        """Build the design from the complete rows, and keep the others for ``each-column``.

        If no row is complete, it has them all, and admits only that.
        """
        read = functools.partial(
            rc.check_columns, data, wide=data, ranked=data, nan_policy=nan_policy
        )
        columns = read(gappy=data if nan_policy == "omit" else ())
        gaps = [np.isnan(c.values) for c in columns.numbers.values() if c.values.ndim > 1]
        is_gappy = np.any([missing.any(axis=1) for missing in gaps], axis=0)
        build(columns)
        if is_gappy.any() and not is_gappy.all():
            with_gaps = altered(self)
            build(read())
            object.__setattr__(self, "_with_gaps", with_gaps)

    def column_names(self) -> tuple[str, ...]:
        """Name the columns."""
        return self.names

    def column(self, place: int) -> "Symmetric":
        """Return the design of one column, less the rows that are missing in it."""
        if self.dim == 1:
            return self
        name = self.names[place]
        if not (is_present := rows_present(self.values[:, place], name)).all():
            require_own_rows(self, name)
        fields = self._cells(is_present, place)
        fields["mu"] = float(np.broadcast_to(self.mu, self.dim)[place])
        fields["omitted"] = omitted_with(self.omitted, is_present)
        return altered(self, **fields, names=(name,), _with_gaps=None)

    def _cells(self, rows: Any, place: int) -> dict[str, Any]:
        arrays = ("values", "centered", "round_off")
        return {name: read_only(getattr(self, name)[rows, place]) for name in arrays}

    def column_sums(self, score: rc.Score, alternative: str, *, ranks_zeros: bool = False) -> Any:
        """Return the signed ranks of every column; None if a subclass has rearrangements of its own."""
        if self.dim == 1 or type(self).rearrangements is not Symmetric.rearrangements:
            return None
        return column_sums(
            self,
            score,
            alternative,
            values=self.centered,
            round_off=self.round_off,
            ranks_zeros=ranks_zeros,
        )

    def _set(
        self,
        values: rc.Floats,
        error: rc.Floats | None,
        mu: Numbers,
        columns: Columns,
        scale: Scale,
    ) -> None:
        """Subtract mu. `error` bounds the round-off of the values; None if they are untouched."""
        if values.ndim > 1 and np.isinf(values).any():
            row, column = np.argwhere(np.isinf(values))[0]
            raise rc.DataError(
                f"{mu.names[column]!r} has {values[row, column]} in {place(row)}. In several "
                "columns, values must be finite."
            )
        centered, round_off = values, np.zeros(values.shape)
        if error is not None:
            centered, round_off = with_exact_zeros(values - mu.values, error + mu.round_off())
        notes = columns.warnings
        if scale.categories is not None:
            notes += (
                f"The steps of {scale.describe()} are taken to be of one size. Only the test with "
                "sign scores, on one column, does not depend on that.",
            )
        null = float(mu.values[0]) if values.ndim == 1 else mu.values
        fields = read_only(values), null, read_only(centered), read_only(round_off), mu.names
        self.__attrs_init__(*fields, columns.omitted, scale=scale, notes=notes)

    @property
    def n(self) -> int:
        """The number of rows kept."""
        return len(self.values)

    @property
    def dim(self) -> int:
        """The number of columns."""
        return len(self.names)

    @property
    def default_statistic(self) -> str:
        """``signed-rank`` for one column, ``spatial`` for several."""
        return "signed-rank" if self.dim == 1 else "spatial"

    @property
    def default_estimator(self) -> str | None:
        """``hodges-lehmann`` for one column, ``spatial`` for several."""
        return "hodges-lehmann" if self.dim == 1 else "spatial"

    def nonzero(self) -> tuple[rc.Floats, rc.Floats]:
        """Return `centered` and `round_off` for the rows that differ from `mu`.

        Raises
        ------
        DataError
            If there are none.
        """
        if np.count_nonzero(self.centered) == self.centered.size:
            return self.centered, self.round_off
        kept = self.centered != 0 if self.dim == 1 else self.centered.any(axis=1)
        if not kept.any():
            raise rc.DataError(
                f"All differences from the null value are zero ({self.describe()}), so there is "
                "nothing to rank."
            )
        return self.centered[kept], self.round_off[kept]

    def rearrangements(self) -> SignFlips:
        """Return the reflections of the rows through `mu`."""
        return SignFlips(self.n)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the scale, and about how the rows were matched."""
        return self._notes

    def admit(self, method: Any) -> None:
        """Refuse a method that needs distances where the data have only an order."""
        if self.dim > 1:
            admit_gaps(method, self.values, self.names)
        if not only_ranks(method):
            require_distances(self, method, self.names[0], self.values, self._scale)

    def hypothesis(self) -> str:
        """State symmetry about the null value."""
        return f"the distribution of {self._named} is centred at {self._null}"

    def describe(self) -> str:
        """Name the columns and the null value."""
        return f"{with_unit(self._named, self._scale)}; mu = {self._null}"

    @property
    def _named(self) -> str:
        return ", ".join(self.names) if self.dim <= _MOST_NAMED else named(self.names)

    @property
    def _null(self) -> str:
        if self.dim <= _MOST_NAMED:
            return format_value(self.mu)
        return named(tuple(dict.fromkeys(map(format_value, np.ravel(self.mu).tolist()))))


def with_exact_zeros(differences: rc.Floats, error: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    """Return differences, with 0 for those within their round-off, and a bound on that round-off.

    `error` bounds that of the numbers that were subtracted; the subtraction adds its own.
    """
    sizes, is_inexact = np.abs(differences), (error > 0) & np.isfinite(differences)
    round_off = error + np.spacing(sizes, out=np.zeros(sizes.shape), where=is_inexact)
    return np.where(sizes <= round_off, 0.0, differences), round_off


class Located(Symmetric):
    """Symmetric observations whose centre is what is asked about."""

    __slots__ = ()

    def overview(self) -> list[dict[str, Any]]:
        """Give each column's n, median and quartiles."""
        return of_columns(self.values, self.names, self._scale)

    def plot_on(self, axes: Any, result: Any, text: Text, columns: tuple[int, int] = (0, 1)) -> str:
        """Draw one column or two, with the null value and an estimate."""
        plot_sample(self, axes, result, text, columns)
        return "The observations and the null value"

    @classmethod
    def noncentrality(
        cls, effect: rc.Floats, sizes: rc.Floats, *, covariance: Any = None
    ) -> rc.Noncentrality:
        """Return the root of ``n d' S⁻¹ d``, for the shift ``d`` and the errors' scatter ``S``."""
        length = math.sqrt(one_size(sizes, cls.name)) * signed_length(
            effect, covariance, is_inverse=True
        )
        return rc.Noncentrality(length, len(effect), sizes, is_signed=True, dim=len(effect))

    @classmethod
    def _of_differences(cls, differences: rc.Floats) -> Self:
        """Build the design whose `centered` these are."""
        raise NotImplementedError

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        sizes: rc.Integers,
        effect: rc.Floats,
        shift: float,
        density: rc.Density,
    ) -> Self:
        """Draw a sample, or differences, whose centre is the effect."""
        n = one_size(sizes, cls.name)
        return cls._of_differences(centred_errors(density, rng, n, shift * effect))

    @classmethod
    def simulated_ranks(
        cls,
        rng: np.random.Generator,
        count: int,
        sizes: rc.Integers,
        effect: rc.Floats,
        density: rc.Density,
    ) -> tuple[list[Self], Any] | None:
        """Do so many times, for one column. The signs are in the order of the values' sizes."""
        if len(effect) > 1:
            return None
        n = one_size(sizes, cls.name)
        values = centred_errors(density, rng, count * n, effect).reshape(count, n)
        signs = np.sign(np.take_along_axis(values, np.abs(values).argsort(axis=1), axis=1))
        return [cls._of_differences(row) for row in values[:AS_DESIGNS]], signs


class OneSample(Located):
    """One sample, in one or more columns, symmetric about `mu` under the null hypothesis.

    Parameters
    ----------
    x : array_like, shape (n,) or (n, k)
        Numbers, ordered categories, durations or dates.
    mu : float or array_like of shape (k,)
        The null value. For ordered categories it is one of them, and for times it may be a time.
    nan_policy : {"raise", "omit"}

    Attributes
    ----------
    values : ndarray, shape (n,) for one column, else (n, k)
    centered : ndarray
        ``values - mu``, with exact zeros where the two differ only by round-off.
    round_off : ndarray
        A bound on the error that the subtraction left in each of `centered`.
    names : tuple of str
    """

    __slots__ = ()

    name = "one-sample"
    usage = "x=gain mu=0"

    def __init__(self, x: Any, mu: Any = 0, *, nan_policy: str = "raise") -> None:
        self._read({"x": x}, nan_policy, lambda columns: self._of_sample(columns, mu))

    def _of_sample(self, columns: Columns, mu: Any) -> None:
        sample = columns.numbers["x"]
        null = check_point(mu, "mu", sample.names, sample.scale)
        error = sample.round_off() * (null.values != 0) if null.values.any() else None
        self._set(sample.as_decimals(), error, null, columns, sample.scale)

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Draw one column, and two."""
        return [{"x": rng.logistic(size=n)}, {"x": rng.normal(size=(n, 2))}]

    @classmethod
    def _of_differences(cls, differences: rc.Floats) -> Self:
        return cls(differences)


class Paired(Located):
    """Pairs, whose differences ``x - y`` are symmetric about `mu` under the null hypothesis.

    Parameters
    ----------
    x, y : array_like, shape (n,) or (n, k)
        Rows and columns are matched by position.
    mu : float or array_like of shape (k,)
        The null value.
    nan_policy : {"raise", "omit"}

    Attributes
    ----------
    values : ndarray
        The differences. The other attributes are those of `OneSample`.
    pairs : tuple of ndarray
        x and y.
    sides : tuple of str
        Their names.
    """

    name = "paired"
    usage = "x=after y=before"
    pairs: tuple[rc.Floats, rc.Floats]
    sides: tuple[str, str]

    def __init__(self, x: Any, y: Any, mu: Any = 0, *, nan_policy: str = "raise") -> None:
        self._read({"x": x, "y": y}, nan_policy, lambda columns: self._of_pairs(columns, x, y, mu))

    @classmethod
    def _of_checked(cls, x: Numbers, y: Numbers) -> Self:
        """Build the design from columns that another design has checked, and that have no unit."""
        design = cls.__new__(cls)
        design._of_pairs(Columns({"x": x, "y": y}, {}, ()), None, None, 0)
        return design

    def _of_pairs(self, columns: Columns, x: Any, y: Any, mu: Any) -> None:
        first, second = columns.numbers["x"], columns.numbers["y"]
        if len(first.names) != len(second.names):
            raise rc.DataError(
                f"x and y must have as many columns; found {len(first.names)} and "
                f"{len(second.names)}."
            )
        if first.names != second.names and sorted(first.names) == sorted(second.names):
            raise rc.DataError(
                "x and y have the same columns in another order. Put them in one order."
            )
        pairs = zip(first.names, second.names, strict=True)
        names = tuple(a if a == b else f"{a} - {b}" for a, b in pairs)
        if first.scale != second.scale:
            raise rc.DataError(
                f"x and y must be on one scale; found {first.scale.describe()} and "
                f"{second.scale.describe()}."
            )
        with np.errstate(invalid="ignore"):
            differences = first.as_decimals() - second.as_decimals()
        if (
            are_both_infinite := np.isnan(differences)
            & np.isinf(first.values)
            & np.isinf(second.values)
        ).any():
            raise rc.DataError(
                f"x and y are both infinite in {place(np.argwhere(are_both_infinite)[0, 0])}, "
                "so they have no difference."
            )
        steps = first.scale.of_differences()
        null = check_point(mu, "mu", names, steps)
        scale = steps if first.scale.categories is None else first.scale
        round_off = first.round_off() + second.round_off()
        if steps != first.scale and round_off.any():
            differences = _days_between(x, y, columns.omitted).reshape(differences.shape)
            round_off = np.spacing(np.abs(differences))
        if 1 < len(names) < len(differences):  # The columns may be analysed together.
            differences = _with_exact_ties(differences, round_off)
        self._set(differences, round_off, null, columns, scale)
        # A short float ties with a longer one only as the decimal that it stands for.
        are_mixed = np.any(first.precision != second.precision)
        vars(self)["pairs"] = tuple(
            s.as_decimals() if are_mixed else s.values for s in (first, second)
        )
        vars(self)["sides"] = named(first.names), named(second.names)

    def overview(self) -> list[dict[str, Any]]:
        """Give the n, median and quartiles of each side, and of the differences."""
        differences = of_columns(self.values, self.names, Scale())
        if self.dim > 1 or self._scale.unit:
            return differences
        sides = zip(self.sides, self.pairs, strict=True)
        return [*({"": name} | quartiles(side, self._scale) for name, side in sides), *differences]

    def plot_on(self, axes: Any, result: Any, text: Text, columns: tuple[int, int] = (0, 1)) -> str:
        """For a test of one column, join each pair by a line; else draw the differences."""
        if self.dim > 1 or self._scale.unit or not isinstance(result, rc.TestResult):
            return super().plot_on(axes, result, text, columns)
        plot_pairs(self.pairs[::-1], self.sides[::-1], self._scale, axes, text)
        return "Each pair of values, joined by a line"

    def _cells(self, rows: Any, place: int) -> dict[str, Any]:
        pairs = tuple(read_only(side[rows, place]) for side in self.pairs)
        return super()._cells(rows, place) | {"pairs": pairs, "sides": ("x", "y")}

    @classmethod
    def from_long(
        cls,
        y: Any,
        groups: Any,
        subjects: Any,
        order: Iterable[Any] | None = None,
        *,
        mu: Any = 0,
        nan_policy: str = "raise",
    ) -> Self:
        """Pair the rows of long data: each subject's value in the first group, less that in the second.

        Parameters
        ----------
        y, groups, subjects : array_like, shape (n,)
            Each subject needs one row in each of the two groups.
        order : list, optional
            The two groups. By default a categorical's own order, else sorted.
        mu : float
        nan_policy : {"raise", "omit"}
            With ``omit``, a missing value of y leaves its subject out.
        """
        import pandas as pd

        labels = rc.check_columns({}, {"groups": groups, "subjects": subjects}).labels
        response = rc.check_columns({"y": y}, nan_policy=nan_policy, ranked=["y"])
        column, count = response.numbers["y"], len(labels["groups"].codes)
        if (given := len(column.values) + len(response.omitted)) != count:
            raise rc.DataError(f"y has {given} rows, and groups has {count}.")
        cells: Any = as_array(y, "y").ravel()  # They keep their precision, unit and gaps.
        if column.scale.categories is not None:
            codes = np.full(count, -1)
            codes[np.delete(np.arange(count), response.omitted)] = column.values
            cells = pd.Categorical.from_codes(
                codes, pd.Index(column.scale.categories), ordered=True
            )
        rows, levels = paired_rows(labels["groups"], labels["subjects"], order)
        first, second = (pd.Series(cells[rows[:, g]], name=str(levels[g])) for g in (0, 1))
        return cls(first, second, mu, nan_policy=nan_policy)

    @classmethod
    def table_arguments(cls) -> tuple[str, ...]:
        """Add those of `from_long`."""
        return (*super().table_arguments(), "groups", "subjects", "order")

    @classmethod
    def column_roles(cls, arguments: Mapping[str, Any]) -> dict[str, str]:
        """Add the labels of long data."""
        labels = (arguments.get(key) for key in _LONG[1:])
        return super().column_roles(arguments) | {n: "labels" for n in labels if isinstance(n, str)}

    @classmethod
    def with_response(cls, arguments: Mapping[str, Any], column: str) -> dict[str, Any]:
        """Make the column ``y`` of long data, and else ``x``."""
        if "subjects" in arguments and "y" not in arguments:
            return {**arguments, "y": column}
        return super().with_response(arguments, column)

    @classmethod
    def from_table(cls, table: Any, /, **arguments: Any) -> Self:
        """Build the design from ``x`` and ``y``, or from ``y``, ``groups`` and ``subjects``."""
        if not arguments.keys() & {"groups", "subjects"} - set(cls.parameters()):
            return super().from_table(table, **arguments)
        known = (*_LONG, "order", "mu", "nan_policy")
        if others := sorted(arguments.keys() - set(known)):
            raise rc.OptionError.unknown("argument for long data:", others[0], known)
        for key in _LONG:
            if not isinstance(arguments.get(key), str):
                raise rc.OptionError(f"Long data need {key}, as the name of one column.")
            if arguments[key] not in table.columns:
                raise rc.OptionError.unknown("column", arguments[key], table.columns)
        return cls.from_long(**(arguments | {key: table[arguments[key]] for key in _LONG}))

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Draw one column of differences, and two."""
        return [
            example | {"y": np.zeros_like(example["x"])} for example in OneSample.examples(rng, n)
        ]

    @classmethod
    def _of_differences(cls, differences: rc.Floats) -> Self:
        return cls(differences, np.zeros_like(differences))


def _with_exact_ties(differences: rc.Floats, round_off: rc.Floats) -> rc.Floats:
    """Make equal, in each column, the differences that only round-off parts.

    A scatter matrix would take that round-off for the column's spread.
    """
    tied = differences.copy()
    for column, bounds in zip(tied.T, round_off.T, strict=True):
        if bounds.any() and np.isfinite(column).all():
            ranking = rc.Ranking(column, bounds)
            column[:] = ranking.assign(column[ranking.order])
    return tied


def _days_between(x: Any, y: Any, omitted: tuple[int, ...]) -> rc.Floats:
    """Subtract times before they become days since 1970, which keep only microseconds."""
    import pandas as pd

    def moments(data: Any) -> Any:
        cells = np.delete(as_array(data, "A column"), omitted, axis=0).ravel()
        return pd.to_datetime(
            [getattr(c, "start_time", c) for c in cells] if cells.dtype == object else cells,
            utc=True,
        )

    return np.asarray((moments(x) - moments(y)) / pd.Timedelta(days=1), dtype=float)
