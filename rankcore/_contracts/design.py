"""The contract of a design."""

import abc
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from rankcore._arrays import Floats, Integers
from rankcore._contracts.component import Component
from rankcore._contracts.density import Density
from rankcore._errors import OptionError, PluginError
from rankcore.null._rearrangements import Rearrangements

_ALTERNATIVES = {
    "two-sided": "any difference",
    "less": "lower values",
    "greater": "higher values",
    "increasing": "a rise",
    "decreasing": "a fall",
}


class Noncentrality(NamedTuple):
    """How far an effect moves a test in large samples, for a score whose efficacy is 1.

    Attributes
    ----------
    length : float
        The mean of the z, or the root of the noncentrality of the chi-square. It grows with the root
        of the sizes.
    df : int
    sizes : ndarray
        The number of rows, or that of each group.
    is_signed : bool
        Whether the test uses signed ranks.
    dim : int
        The dimension of the errors.
    """

    length: float
    df: int
    sizes: Floats
    is_signed: bool = False
    dim: int = 1


class Design(Component):
    """Checked data, and what is exchangeable in it under the null hypothesis.

    A subclass defines `name`, `n` and `rearrangements`; `rankcore.check_columns` does the checks.

    Attributes
    ----------
    alternatives : tuple of str
        The alternatives that a test of this design takes, the default first. A signed statistic
        is large under ``greater`` and ``increasing``, and small under ``less`` and ``decreasing``.
    label_arguments : tuple of str
        The arguments that take labels, so that a file's ``01`` and ``1`` are not read as one number.
    usage : str
        An example of its keys on the command line, for ``--help``.
    omitted : tuple of int
        The indices of the rows that ``nan_policy="omit"`` left out. Results report their number.
    """

    __slots__ = ()

    kind = "design"
    alternatives: ClassVar[tuple[str, ...]] = ("two-sided", "less", "greater")
    label_arguments: ClassVar[tuple[str, ...]] = ()
    usage: ClassVar[str] = ""
    omitted: tuple[int, ...] = ()

    @property
    @abc.abstractmethod
    def n(self) -> int:
        """The number of rows kept."""

    @abc.abstractmethod
    def rearrangements(self) -> Rearrangements:
        """Return the rearrangements of the data that are equally likely under the null."""

    def admit(self, method: Any) -> None:
        """Refuse a statistic or an estimator that would ignore something in these data.

        Look for a word of your choice in ``method.handles``. The designs that ship with rankcore ask
        for ``"blocks"``, ``"columns"``, ``"ratings"`` and ``"infinity"``. The core itself asks for
        ``"rearrangements"`` where a subclass has its own. The default admits all.
        """

    def column_names(self) -> tuple[str, ...]:
        """Name the response columns, if each can be analysed alone; by default there is one response."""
        return ()

    def column(self, place: int) -> "Design":
        """Return the design of one of `column_names`, less the rows that are missing in it."""
        return self

    def for_method(self, method: Any) -> "Design":
        """Return the data as a statistic should get them; by default, as they are.

        The designs that ship with rankcore give one that handles ``"missing"`` their incomplete rows too.
        """
        return self

    @property
    def default_statistic(self) -> str | None:
        """The statistic for a test that names none. With None, the only one that fits."""
        return None

    @property
    def fallback_statistic(self) -> str | None:
        """The statistic for a test that names none, and gives options that only this one has."""
        return None

    @property
    def default_estimator(self) -> str | None:
        """The estimator for an estimate that names none. With None, the only one that fits."""
        return None

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader of any result on these data must know."""
        return ()

    @property
    def spec(self) -> str:
        """The name alone: data has no place in a spec string."""
        return self.name

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.describe()}>"

    def describe(self) -> str:
        """Say in a line, with the user's names, what the data are."""
        return f"{self.n} rows"

    def overview(self) -> list[dict[str, Any]]:
        """Return the rows of a table that sums up the data for a report; by default there is none."""
        return []

    def hypothesis(self) -> str:
        """State the null hypothesis, as a clause that can follow "Tested whether"."""
        return "the observations are exchangeable"

    @classmethod
    def example(cls, rng: np.random.Generator, n: int) -> dict[str, Any]:
        """Draw the constructor's arguments for about n rows under the null, for `rankcore.testing`."""
        raise PluginError(f"To be checked, the {cls.name} design must define example(rng, n).")

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Do as `example` for each shape that the data can have; by default there is one."""
        return [cls.example(rng, n)]

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        sizes: Integers,
        effect: Floats,
        shift: float,
        density: Density,
    ) -> Self:
        """Draw one data set, for `rankcore_planning.simulate`.

        Parameters
        ----------
        rng : numpy.random.Generator
        sizes : ndarray of int
            The number of rows; or that of each group, for one or for all.
        effect : ndarray
            In the design's own terms, such as the groups' locations.
        shift : float
            The data have this multiple of the effect; 0 is the null hypothesis.
        density : Density
            Of the errors.
        """
        raise OptionError(f"To be simulated, the {cls.name} design must define simulated().")

    @classmethod
    def simulated_ranks(
        cls, rng: np.random.Generator, count: int, sizes: Integers, effect: Floats, density: Density
    ) -> tuple[list[Self], Any] | None:
        """Draw many data sets at once, which makes a simulated power quick; by default there is no such way.

        Returns
        -------
        designs : list of Design
            The first few data sets.
        batch : ndarray, shape (count, n)
            Each data set as a rearrangement, with its rows in the order of their ranks.
        """
        return None

    @classmethod
    def planned_statistic(cls, alternative: str) -> str | None:
        """Name the test whose power `noncentrality` gives, if it is not the default one."""
        return None

    @classmethod
    def noncentrality(cls, effect: Floats, sizes: Floats) -> Noncentrality:
        """Say how far an effect moves the design's test, for `rankcore_planning.power`.

        Parameters
        ----------
        effect : ndarray
            As for `simulated`, in units of the errors' scale.
        sizes : ndarray
            As for `simulated`, but not always whole. An override may take further options by name.
        """
        raise OptionError(f"The {cls.name} design defines no noncentrality(). Use simulate.")

    def plot_on(self, axes: Any, result: Any, text: Callable[[object], str]) -> str | None:
        """Draw the data for a report, and describe the plot in a few words; by default there is none.

        Parameters
        ----------
        axes : matplotlib.axes.Axes
            Whatever is given a ``label`` goes into a legend.
        result : Result or None
        text : callable
            Makes a user's name or label safe to draw.
        """
        return None

    def describe_alternative(self, alternative: str) -> str:
        """Word one of `alternatives`, as it would follow "against"."""
        return _ALTERNATIVES.get(alternative, alternative)

    @classmethod
    def data_arguments(cls) -> tuple[str, ...]:
        """Name the constructor's arguments that hold data: by default, those with no default."""
        return _required(cls)

    @classmethod
    def table_arguments(cls) -> tuple[str, ...]:
        """Name the arguments that `from_table` takes: by default, the constructor's."""
        return tuple(cls.parameters())

    @classmethod
    def column_roles(cls, arguments: Mapping[str, Any]) -> dict[str, str]:
        """Name the columns that some arguments of `from_table` mention, each with its role.

        The role is ``"labels"``, ``"numbers"`` or ``"either"``; a file's reader goes by it. By default
        the columns of `label_arguments` are labels, and those of the other `data_arguments` numbers.
        """
        roles = {}
        for key in sorted(cls.data_arguments(), key=lambda key: key in cls.label_arguments):
            given = arguments.get(key)
            for name in given if isinstance(given, list | tuple) else [given]:
                if isinstance(name, str):
                    roles[name] = "labels" if key in cls.label_arguments else "numbers"
        return roles

    @classmethod
    def with_response(cls, arguments: Mapping[str, Any], column: str) -> dict[str, Any]:
        """Complete the arguments of `from_table` with a response: by default, as the first of them."""
        response = cls.data_arguments()[0]
        if response in arguments:
            raise OptionError(f"With outcomes, leave {response} out of the design.")
        return {**arguments, response: column}

    @classmethod
    def from_table(cls, table: Any, /, **arguments: Any) -> Self:
        """Build the design from a table, as a plan and the command line do.

        Parameters
        ----------
        table : DataFrame
            A pandas or polars data frame.
        **arguments
            The constructor's arguments, with a column name or a list of them for each of
            `data_arguments`.
        """
        for key in arguments:
            if key not in cls.parameters():
                raise OptionError.unknown(
                    f"argument of the {cls.name} design", key, cls.table_arguments()
                )
        for key in _required(cls):
            if key not in arguments:
                raise OptionError(f"The {cls.name} design needs {key}.")
        data = {
            key: _select(table, key, arguments[key])
            for key in cls.data_arguments()
            if key in arguments
        }
        return cls(**(arguments | data))


def _required(design: type[Design]) -> tuple[str, ...]:
    parameters: Mapping[str, inspect.Parameter] = design.parameters()
    return tuple(key for key, p in parameters.items() if p.default is inspect.Parameter.empty)


def _select(table: Any, argument: str, selection: object) -> Any:
    names = list(selection) if isinstance(selection, list | tuple) else [selection]
    if not names or not all(isinstance(name, str) for name in names):
        raise OptionError(f"{argument} takes a column name or a list of them, not {selection!r}.")
    columns = set(table.columns) if len(names) > 1 else table.columns
    for name in names:
        if name not in columns:
            raise OptionError.unknown("column", name, table.columns)
    return table[names[0]] if len(names) == 1 else table[names]
