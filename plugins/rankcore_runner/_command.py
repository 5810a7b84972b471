"""The ``rankcore`` command."""

import functools
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import rankcore as rc
import rankcore.testing
from rankcore_runner import _flags as flags
from rankcore_runner._assignments import analysis_entry, read_value, split_assignments, with_options
from rankcore_runner._execution import execute
from rankcore_runner._listing import describe_designs, plugins_as_json, plugins_as_text
from rankcore_runner._output import check_target, write_whole
from rankcore_runner._plans.checking import check_analysis
from rankcore_runner._plans.files import Files
from rankcore_runner._plans.mistakes import Mistakes, PlanError
from rankcore_runner._plans.plan import read_plan
from rankcore_runner._plans.starter import starter_plan
from rankcore_runner._plans.studies import check_study
from rankcore_runner._spelling import with_flags
from rankcore_runner._template import write_plugin

_ITSELF = "rankcore:runner"
_OF_PLANS = ("run", "demo")


class _BadInput(click.ClickException):
    exit_code = 2


class _ListsDesigns(click.Command):
    """Ends its help with the designs and the familiar names that are installed."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, rows in describe_designs().items():
            with formatter.section(heading):
                formatter.write_dl(rows)


class _Group(_ListsDesigns, click.Group):
    """Turns rankcore's errors into a line of text each, and the exit status 2."""

    def main(self, args: Sequence[str] | None = None, *more: Any, **settings: Any) -> Any:
        if args is None and sys.platform == "win32":
            # click would also expand a pattern of columns, such as gene*, to the names of files.
            args = [
                os.path.expanduser(word) if word.startswith(("~/", "~\\")) else word
                for word in sys.argv[1:]
            ]
        settings["windows_expand_args"] = False
        return super().main(args, *more, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            # A report holds its results' warnings, and the plugins' problems are printed.
            warnings.simplefilter("ignore", rc.RankcoreWarning)
            try:
                return super().invoke(ctx)
            except rc.RankcoreError as error:
                lines = error.mistakes if isinstance(error, PlanError) else [str(error)]
                lines = (
                    lines if ctx.invoked_subcommand in _OF_PLANS else list(map(with_flags, lines))
                )
                raise _BadInput("\nError: ".join(map(rc.printable, lines))) from error
            except click.UsageError as error:
                raise _BadInput(rc.printable(error.format_message())) from error
            except KeyboardInterrupt:
                raise click.exceptions.Exit(130) from None


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(rc.__version__, prog_name="rankcore")
@click.option("--disable", multiple=True, metavar="PLUGIN", help="Switch a plugin off.")
@click.pass_context
def main(context: click.Context, disable: tuple[str, ...]) -> None:
    """Rank tests and estimates, from a data file or a plan."""
    for name in disable:
        rc.registry.disable(name)
        context.call_on_close(functools.partial(rc.registry.enable, name))
    if any(plugin.disabled and plugin.full_name == _ITSELF for plugin in rc.registry.plugins()):
        rc.registry.enable(_ITSELF)  # It could read no file and write no report.
    if context.invoked_subcommand != "plugins":
        context.call_on_close(_show_problems)  # Some are found only when a hook is called.


def _show_problems() -> None:
    for problem in rc.registry.problems():
        click.echo(f"Warning: {rc.printable(problem)}", err=True)


@main.command()
@click.argument("plan", type=flags.PATH)
@flags.report
@flags.where
def run(plan: Path, **given: Any) -> None:
    """Check a plan file as a whole, then run it."""
    files = Files(plan.parent)
    execute(*read_plan(plan, files), files, plan=plan, **given)


@main.command()
@click.option("--full", is_flag=True, help="Take the whole tour: every design, and planning.")
@flags.report
def demo(full: bool, **given: Any) -> None:
    """Take a first look, at two published studies."""
    plan = Path(__file__).parent / "demo" / ("plan.toml" if full else "first.toml")
    click.get_current_context().invoke(run, plan=plan, **given)


@main.command(cls=_ListsDesigns)
@flags.analysis
@click.option("--statistic", metavar="SPEC", help="By default, the design's own.")
@click.option("--alternative", help="Such as two-sided, less or greater.")
@click.option("--method", help="How to get the p-value; by default auto. See: rankcore plugins")
@click.option("--n-resamples", type=int, help="The number of random rearrangements.")
@click.option("--rng", type=int, help="Their seed.")
@click.option(
    "--adjust",
    metavar="NAME",
    help="For several tests: holm, bonferroni, bh or none; within a family, also max or step-down.",
)
def test(**given: Any) -> None:
    """Run one test on a data file; - is standard input.

    Each KEY is an argument of the DESIGN, with column names for data, or an option of the
    statistic. `rankcore plugins` lists both.

    \b
    rankcore test trial.csv mann-whitney y=response groups=arm
    rankcore test trial.csv groups y=response groups=arm --scores normal
    rankcore test sweat.csv one-sample x=rate,sodium mu=4,50 scatter=moments
    """  # noqa: D301 (click reads the backspace)
    _analyse("test", **given)


@main.command(cls=_ListsDesigns)
@flags.analysis
@click.option("--estimator", metavar="SPEC", help="By default, the design's own.")
def estimate(**given: Any) -> None:
    """Compute one estimate from a data file; - is standard input.

    Each KEY is an argument of the DESIGN, with column names for data, or an option of the
    estimator. `rankcore plugins` lists both.

    \b
    rankcore estimate sleep.csv paired x=drug2 y=drug1
    """  # noqa: D301 (click reads the backspace)
    _analyse("estimate", **given)


def _analyse(kind: str, style: str | None, output: Path | None, **given: Any) -> None:
    files, mistakes = Files(Path()), Mistakes()
    analysis = check_analysis(kind, analysis_entry(kind, files, **given), files, mistakes)
    mistakes.raise_any()
    assert analysis
    execute(analysis.table.source.name, [analysis], files, style, output)


@main.command()
@flags.scores
@click.option(
    "--density", "densities", multiple=True, metavar="SPEC", help="Repeat it for several."
)
@click.option("--dim", "dims", multiple=True, type=int, help="Repeat it for several.")
@click.option(
    "--relative-to", metavar="SPEC", help="least-squares (the default), optimal, or a score."
)
@click.option(
    "--signed", is_flag=True, default=None, help="In one dimension, use the signed-rank form."
)
@flags.report
def efficiency(**given: Any) -> None:
    """Tabulate the efficiency and the breakdown point of scores; by default, of all."""
    _study("efficiency", **given)


@main.command()
@click.argument("design")
@flags.assignments
@flags.scores
@flags.report
def power(**given: Any) -> None:
    """Compute the power at a sample size n, or the sample size for a power.

    \b
    rankcore power groups effect=0.5 n=20,40,60
    rankcore power one-sample effect=0.3,0.3 power=0.9 density=laplace --scores sign
    """  # noqa: D301 (click reads the backspace)
    _study("power", **given)


@main.command()
@click.argument("design")
@flags.assignments
@flags.scores
@click.option(
    "--statistic", "statistics", multiple=True, metavar="SPEC", help="Repeat it for several."
)
@click.option("--alternative", help="Such as two-sided, less or greater.")
@click.option("--method", help="How to get each p-value; by default auto.")
@flags.report
@flags.where
def simulate(
    scores: Sequence[str],
    statistics: Sequence[str | None],
    alternative: str | None,
    method: str | None,
    **given: Any,
) -> None:
    """Simulate the level and the power of each statistic with each score.

    \b
    rankcore simulate groups n=10,20 shifts=0,0.5,1 densities=normal,laplace --scores sign
    """  # noqa: D301 (click reads the backspace)
    settings = {
        key: value for key, value in (("alternative", alternative), ("method", method)) if value
    }
    tests = [
        {"statistic": s, "scores": a, **settings}
        for s in statistics or [None]
        for a in scores or ["wilcoxon"]
    ]
    _study("simulate", tests=tests, **given)


def _study(
    kind: str, style: str | None, output: Path | None, assignments: Sequence[str] = (), **given: Any
) -> None:
    where = {key: given.pop(key) for key in ("workers", "scheduler") if key in given}
    entry = with_options(
        {key: read_value(text) for key, text in split_assignments(assignments).items()}, given
    )
    mistakes = Mistakes()
    study = check_study(kind, entry, mistakes)
    mistakes.raise_any()
    assert study
    execute(kind, [study], Files(Path()), style, output, **where)


@main.command()
@click.argument("data", type=flags.PATH)
@click.option(
    "-o", "--output", type=flags.PATH, help="By default DATA's name with .toml; - prints it."
)
@flags.reading
def init(data: Path, output: Path | None, **reading: Any) -> None:
    """Write a commented starter plan for a data file."""
    target, files = output or Path(f"{data.stem}.toml"), Files(Path())
    plan = starter_plan(with_options({"path": str(data)}, reading), files, target.parent)
    if target == Path("-"):
        click.echo(plan, nl=False)
        return
    if target.exists():
        raise rc.OptionError(f"{target} exists already. Name another file with -o.")
    check_target(target, [data])
    write_whole(target, plan)
    click.echo(rc.printable(f"Wrote {target}. Run it with: rankcore run {target}"))


@main.command()
@click.option("--format", "style", type=click.Choice(["text", "json"]), default="text")
def plugins(style: str) -> None:
    """List the installed components, and any plugin that has a problem."""
    click.echo(plugins_as_text() if style == "text" else plugins_as_json())


@main.command()
@click.argument("name")
def check(name: str) -> None:
    """Check that the installed components of a NAME keep their contracts."""
    outcomes = rankcore.testing.run_checks(name)
    for outcome in outcomes:
        verdict = f"not checked, since {outcome.skipped}" if outcome.skipped else "ok"
        verdict = f"FAILED: {outcome.failure}" if outcome.failure else verdict
        click.echo(rc.printable(f"{outcome.component}, {outcome.check}: {verdict}"))
    if any(outcome.failure for outcome in outcomes):
        raise click.exceptions.Exit(1)


@main.command()
@click.argument("name")
def new_plugin(name: str) -> None:
    """Write an installable package with a score called NAME, and its test."""
    folder = write_plugin(name, Path())
    click.echo(f"Wrote {folder}. Install it with: pip install -e ./{folder}")
