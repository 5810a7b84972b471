"""The result of a test."""

from typing import Any

import attrs

from rankcore._results.base import Result
from rankcore._results.summary import Summary, show

_SMALLEST_SHOWN = 1e-300


def format_pvalue(pvalue: float, is_bound: bool = False) -> str:
    """Write a p-value to four digits; or as a bound, if it is one or a float cannot hold it.

    Parameters
    ----------
    pvalue : float
    is_bound : bool
    """
    if pvalue <= _SMALLEST_SHOWN:
        return f"< {_SMALLEST_SHOWN}"
    return f"< {pvalue:.2g}" if is_bound else f"{pvalue:.4g}"


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class TestResult(Result):
    """The result of `rankcore.rank_test`. It also has the attributes of `Result`.

    Attributes
    ----------
    statistic : float
        A signed z for one degree of freedom, a quadratic form for more.
    pvalue : float
    df : int, pair of int, or None
        The degrees of freedom of the limit law.
    method : str
        The p-value method that was used, such as ``exact``; never ``auto``.
    alternative : str
    hypothesis : str
        The null hypothesis, in words.
    test, scores : str
        The spec strings of the statistic and of the score; `scores` is None if none was used.
    symbol : str
        What a report calls the statistic, such as ``z``.
    """

    __test__ = False  # Not a class for pytest to collect.

    statistic: float
    pvalue: float
    df: float | tuple[float, float] | None
    method: str
    alternative: str
    hypothesis: str
    test: str
    scores: str | None
    symbol: str = "statistic"

    @property
    def is_bound(self) -> bool:
        """Whether all that is known is that the p-value is about `pvalue` or less."""
        return "pvalue_is_bound" in self.details

    def summary(self) -> Summary:
        """Return what the result shows when it is printed."""
        pvalue = format_pvalue(self.pvalue, self.is_bound)
        df = "" if self.df is None else f" (df = {show(self.df)})"
        facts = [
            ("statistic", f"{show(self.statistic)}{df}"),
            ("p-value", f"{pvalue} ({self.method}, {self.alternative})"),
        ]
        scores = f", {self.scores} scores" if self.scores else ""
        return self.summarize(f"{self.test} test{scores}", facts)

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON."""
        keys = (
            "test",
            "scores",
            "statistic",
            "df",
            "pvalue",
            "method",
            "alternative",
            "hypothesis",
        )
        return self.record("test", **{key: getattr(self, key) for key in keys})
