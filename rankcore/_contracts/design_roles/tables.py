"""Building a design from the columns of a table."""

import inspect
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from rankcore._component import Component
from rankcore._errors import OptionError


class FromTables(Component):
    """What a plan and the command line ask.

    Attributes
    ----------
    label_arguments : tuple of str
        The arguments that take labels, so that a file's ``01`` and ``1`` are not read as one number.
    usage : str
        An example of its keys on the command line, for ``--help``.
    """

    __slots__ = ()

    label_arguments: ClassVar[tuple[str, ...]] = ()
    usage: ClassVar[str] = ""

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


def _required(design: type[Component]) -> tuple[str, ...]:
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
