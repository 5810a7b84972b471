"""The ``rankcore`` command."""

import functools
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

import rankcore as rc
from rankcore_runner._analysis import Analysis, find_design, known_options
from rankcore_runner._assignments import read_columns, read_value, split_assignments
from rankcore_runner._listing import plugins_as_json, plugins_as_text
from rankcore_runner._output import check_target, write_whole
from rankcore_runner._plan import read_plan
from rankcore_runner._report import FORMATS
from rankcore_runner._table import read_table

_Command = Callable[..., None]
_PATH = click.Path(path_type=Path, readable=False)


class _BadInput(click.ClickException):
    exit_code = 2


class _Group(click.Group):
    """Turns rankcore's errors into a line of text and the exit status 2."""

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            # A report holds its results' warnings, and the plugins' problems are printed.
            warnings.simplefilter("ignore", rc.RankcoreWarning)
            try:
                return super().invoke(ctx)
            except rc.RankcoreError as error:
                raise _BadInput(rc.printable(str(error))) from error
            except click.UsageError as error:
                raise _BadInput(rc.printable(error.format_message())) from error


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(rc.__version__, prog_name="rankcore")
@click.option("--disable", multiple=True, metavar="PLUGIN", help="Switch a plugin off.")
@click.pass_context
def main(context: click.Context, disable: tuple[str, ...]) -> None:
    """Rank tests and estimates, from a data file or a plan."""
    for name in disable:
        rc.registry.disable(name)
        context.call_on_close(functools.partial(rc.registry.enable, name))
    if context.invoked_subcommand != "plugins":
        for problem in rc.registry.problems():
            click.echo(f"Warning: {rc.printable(problem)}", err=True)


def _report_options(command: _Command) -> _Command:
    command = click.option("-o", "--output", type=_PATH, help="Write to this file.")(command)
    choices = click.Choice(list(FORMATS))
    return click.option("--format", "style", type=choices, default="text", show_default=True)(
        command
    )


def _analysis_arguments(command: _Command) -> _Command:
    for decorate in (
        _report_options,
        click.option(
            "--scores",
            multiple=True,
            default=["wilcoxon"],
            metavar="SPEC",
            help="wilcoxon (the default), normal, 'student(df=3)', ... Repeat it to run several.",
        ),
        click.argument("assignments", nargs=-1, metavar="KEY=VALUE..."),
        click.argument("design"),
        click.argument("data", type=_PATH),
    ):
        command = decorate(command)
    return command


@main.command()
@click.argument("plan", type=_PATH)
@_report_options
def run(plan: Path, style: str, output: Path | None) -> None:
    """Run the tests and estimates of a plan file."""
    _execute(read_plan(plan), functools.cache(read_table), style, output, plan)


@main.command()
@_report_options
@click.pass_context
def demo(context: click.Context, style: str, output: Path | None) -> None:
    """Run a plan that ships with rankcore, on published data."""
    plan = Path(__file__).parent / "demo" / "plan.toml"
    context.invoke(run, plan=plan, style=style, output=output)


@main.command()
@click.option("--statistic", "component", metavar="SPEC", help="By default, the design's own.")
@click.option("--alternative", help="Such as two-sided, less or greater.")
@click.option("--method", help="auto (the default), exact, permutation or asymptotic.")
@click.option("--n-resamples", type=int, help="The number of random rearrangements.")
@click.option("--rng", type=int, help="Their seed.")
@_analysis_arguments
def test(**given: Any) -> None:
    """Run one test on a data file.

    Each KEY is an argument of the DESIGN, with column names for data, or an option of the
    statistic. `rankcore plugins` lists both.

    \b
    rankcore test trial.csv groups y=response groups=arm --scores normal
    rankcore test sweat.csv one-sample x=rate,sodium mu=4,50 scatter=moments
    """  # noqa: D301 (click reads the backspace)
    _run_one("test", **given)


@main.command()
@click.option("--estimator", "component", metavar="SPEC", help="By default, the design's own.")
@_analysis_arguments
def estimate(**given: Any) -> None:
    """Compute one estimate from a data file.

    Each KEY is an argument of the DESIGN, with column names for data, or an option of the
    estimator. `rankcore plugins` lists both.

    \b
    rankcore estimate sleep.csv paired x=drug2 y=drug1
    """  # noqa: D301 (click reads the backspace)
    _run_one("estimate", **given)


@main.command()
@click.option("--format", "style", type=click.Choice(["text", "json"]), default="text")
def plugins(style: str) -> None:
    """List the installed components, and any plugin that has a problem."""
    click.echo(plugins_as_text() if style == "text" else plugins_as_json())


def _run_one(
    kind: str,
    data: Path,
    design: str,
    assignments: Sequence[str],
    component: str | None,
    scores: tuple[str, ...],
    style: str,
    output: Path | None,
    **flags: Any,
) -> None:
    design_class, texts = find_design(design), split_assignments(assignments)
    option_names = known_options(kind, design, component)
    options = {key: value for key, value in flags.items() if value is not None}
    arguments, table = {}, read_table(data)
    for key, text in texts.items():
        if key in design_class.data_arguments():
            arguments[key] = read_columns(text, table.columns)
        elif key in design_class.table_arguments():
            arguments[key] = read_value(text)
        elif key in options:
            raise rc.OptionError(f"{key} is given twice.")
        elif key in option_names:
            options[key] = read_value(text)
        elif key in ("scores", "statistic", "estimator", "format"):
            raise rc.OptionError(f"{key} is a flag: write --{key} {text}.")
        else:
            raise rc.OptionError.unknown(
                "key", key, [*design_class.table_arguments(), *option_names]
            )
    analysis = Analysis(
        kind=kind,
        data=data,
        design=design,
        arguments=arguments,
        component=component,
        scores=scores,
        options=options,
    )
    _execute([analysis], lambda _: table, style, output)


def _execute(
    analyses: Sequence[Analysis],
    read: Callable[[Path], Any],
    style: str,
    output: Path | None,
    *other_inputs: Path,
) -> None:
    if output:
        check_target(output, [*other_inputs, *(analysis.data for analysis in analyses)])
    results = []
    for analysis in analyses:
        try:
            results += analysis.run(read(analysis.data))
        except rc.RankcoreError as error:
            if not analysis.place:
                raise
            raise rc.RankcoreError(f"{analysis.place}: {error}") from error
    report = FORMATS[style](results)
    if output:
        write_whole(output, report)
    else:
        click.echo(report, nl=False)
