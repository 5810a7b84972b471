"""The test that a family puts to each of its members."""

from typing import Any, cast

import rankcore as rc


def inner_test(spec: Any, design: type[rc.Design], score: rc.Score) -> rc.Statistic:
    """Resolve it. Refuse a score of spreads that it would ignore, since the result would claim those."""
    test = cast(rc.Statistic, rc.registry.resolve("statistic", spec, design=design))
    if not test.uses_scores and score.is_even():
        raise rc.OptionError(
            f"{test.name!r} uses no scores, so it cannot compare spreads as {score.spec} does."
        )
    return test
