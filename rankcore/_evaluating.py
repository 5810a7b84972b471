"""Putting a method to a design, and holding it to the design's rearrangements."""

import math

import attrs
import numpy as np

from rankcore._contracts.design import Design
from rankcore._contracts.method import Method
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore._errors import OptionError, PluginError
from rankcore.null._evaluation import Evaluation
from rankcore.null._rearrangements import Rearrangements


def evaluate(statistic: Statistic, design: Design, score: Score, alternative: str) -> Evaluation:
    """Evaluate a statistic with the checks that `rank_test` makes, for one that is built on others.

    Parameters
    ----------
    statistic : Statistic
    design : Design
    score : Score
    alternative : str

    Returns
    -------
    Evaluation
        With its ``rearrangements`` filled in. `rankcore.null.pvalue` takes it.
    """
    design.admit(statistic)
    # A statistic that runs others leaves the choice to them, so that each column can have its own.
    chosen = (
        score if "*" in statistic.designs or not statistic.uses_scores else adapted(score, design)
    )
    evaluation = statistic.evaluate(design, chosen, alternative)
    if not isinstance(evaluation, Evaluation) or not math.isfinite(evaluation.value):
        raise PluginError(f"{statistic.spec} must return an Evaluation with a finite value.")
    if evaluation.form == "omnibus" and design.usual_alternative(alternative) != "two-sided":
        raise OptionError(
            f"The {statistic.name} test has no direction for these data, so its alternative is "
            f"'two-sided', not {alternative!r}."
        )
    if evaluation.exchanged_rows == design.n and "rearrangements" not in statistic.handles:
        scheme = design.rearrangements()
        if scheme.observed.size != design.n or not scheme.permutes_freely():
            raise _ignores_the_scheme(statistic, design)
    if overlooks_rearrangements(statistic, design):
        if evaluation.rearrangements is not None or evaluation.rearranged is None:
            raise _ignores_the_scheme(statistic, design)
        # It takes the design's batches, but its laws were worked out for its parent's.
        evaluation = attrs.evolve(evaluation, exact=None, limit=None, prefers_limit=False)
    if chosen is not score:
        evaluation = attrs.evolve(evaluation, scores=chosen.spec)
    if evaluation.rearrangements is None:
        evaluation = attrs.evolve(evaluation, rearrangements=design.rearrangements())
    return evaluation


def overlooks_rearrangements(method: Method, design: Design) -> bool:
    """Say whether a method was written for a parent of the design, which has other rearrangements."""
    if "rearrangements" in method.handles:
        return False
    # What counts is the design for which its code was written, whatever names a subclass takes.
    authors = (cls for cls in type(method).__mro__ if vars(cls).keys() & {"evaluate", "estimate"})
    names = getattr(next(authors, method), "designs", method.designs)
    named = [cls for cls in type(design).__mro__ if vars(cls).get("name") in names]
    namesakes = [cls for cls in named if vars(cls)["name"] == vars(named[0])["name"]]
    parent: type[Design] = namesakes[-1] if namesakes else type(design)
    if parent.rearrangements is type(design).rearrangements:
        return False
    return not _are_alike(design.rearrangements(), parent.rearrangements(design))


def _are_alike(first: Rearrangements, second: Rearrangements) -> bool:
    """Say whether two schemes of the same rows are known to treat them alike."""
    if first.observed.shape != second.observed.shape:
        return False
    if first.permutes_freely() and second.permutes_freely():
        return True
    if first.flips_freely() and second.flips_freely():
        return True
    ours, theirs = first.plain_strata(), second.plain_strata()
    return ours is not None and theirs is not None and np.array_equal(ours, theirs)


def adapted(score: Score, design: Design) -> Score:
    """Return the score that one chooses for some data."""
    chosen = score.adapted(design)
    if not isinstance(chosen, Score):
        raise PluginError(
            f"adapted() of the score {score.spec} must return a Score, not {chosen!r}."
        )
    return chosen


def _ignores_the_scheme(statistic: Statistic, design: Design) -> OptionError:
    return OptionError(
        f"The statistic {statistic.name!r} cannot be used: it does not follow the rearrangements of "
        f"{type(design).__name__}, so its p-value would be wrong. One that is built on "
        "rankcore.null.LinearStatistic, with design.rearrangements(), does."
    )
