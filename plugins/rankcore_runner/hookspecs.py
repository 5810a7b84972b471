"""The command's own hooks: file readers, report formats and plots.

Implement them beside rankcore's, with `rankcore.hookimpl`. The command's own come in the same way,
after everyone else's.
"""

import abc
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import rankcore as rc

__all__ = ["Plot", "Reader", "ReportFormat"]

if TYPE_CHECKING:
    from rankcore_runner._reading.source import Source
    from rankcore_runner._reports.report import Report


class Reader(abc.ABC):
    """Reads one format of data file. The first reader that recognises a file gets it.

    Attributes
    ----------
    name : str
        The format, as it would follow "cannot be read as".
    has_sheets : bool
        Whether the option ``sheet`` has a meaning for it.
    """

    name: ClassVar[str]
    has_sheets: ClassVar[bool] = False

    @abc.abstractmethod
    def recognises(self, raw: bytes, source: "Source") -> bool:
        """Say whether a file is in this format.

        Parameters
        ----------
        raw : bytes
            The whole file.
        source
            It has the file's ``path`` and ``name``, and the options ``sheet`` and ``encoding``.
        """

    @abc.abstractmethod
    def read(self, raw: bytes, source: "Source") -> Any:
        """Return a pandas data frame with the file's own types.

        The command applies ``missing``, ``header`` and the rest. Lines in ``frame.attrs["notes"]`` go
        into the report's record of the file.
        """


class ReportFormat(abc.ABC):
    """Writes a run's report.

    Attributes
    ----------
    name : str
        What ``--format`` calls it.
    suffixes : tuple of str
        The endings of an output file that choose it, in lower case, such as ``(".tex",)``.
    """

    name: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]] = ()

    @abc.abstractmethod
    def write(self, report: "Report") -> str | bytes:
        """Return the whole report. Users' names and labels in it must stay text.

        Parameters
        ----------
        report
            It has a ``title``; ``results``; ``failures``, each with a ``place`` and an ``error``; and
            ``record()``, the `rankcore.Summary` of the files, seeds and versions.
        """


class Plot(abc.ABC):
    """Adds figures to a result in the HTML report. For a design's own, see `rankcore.Design.plot_on`.

    Attributes
    ----------
    is_of_the_data : bool
        True to draw it only for the first result on each set of data.
    """

    is_of_the_data: ClassVar[bool] = False

    @abc.abstractmethod
    def figures(self, design: rc.Design | None, result: rc.Result) -> Iterable[tuple[str, Any]]:
        """Yield a description and a matplotlib figure for each plot; nothing if it has none to add."""


@rc.hookspec
def rankcore_readers() -> Sequence[type[Reader]] | None:
    """Return readers of data files."""


@rc.hookspec
def rankcore_report_formats() -> Sequence[type[ReportFormat]] | None:
    """Return formats of the report."""


@rc.hookspec
def rankcore_plots() -> Sequence[type[Plot]] | None:
    """Return plots for the HTML report."""
