"""The figures of the HTML report."""

import base64
import io
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import rankcore as rc
from rankcore_runner import plots
from rankcore_runner._extras import require
from rankcore_runner._plans.entries import TableResult
from rankcore_runner.hookspecs import Plot

_DOTS_PER_INCH = 150


class DataPlot(Plot):
    """Whatever the design draws of itself."""

    is_of_the_data = True

    def figures(self, design: rc.Design | None, result: rc.Result) -> Iterator[tuple[str, Any]]:
        if design is not None and (figure := plots.data(design, result)):
            yield figure.get_label(), figure


class DiagnosticsPlot(Plot):
    """The residuals of any fit that has diagnostics."""

    def figures(self, design: rc.Design | None, result: rc.Result) -> Iterator[tuple[str, Any]]:
        if hasattr(result, "diagnostics"):
            yield "Residuals and influence", plots.regression(result)


class StudyPlot(Plot):
    """The curves of an efficiency table, a power calculation or a simulation."""

    def figures(self, design: rc.Design | None, result: rc.Result) -> Iterator[tuple[str, Any]]:
        if not isinstance(result, TableResult):
            return
        yield "Curves of the table above", plots.curves(list(result.rows))
        if result.kind == "efficiency":
            specs = [row["scores"] for row in result.rows if row["scores"] != "least-squares"]
            if specs:
                yield "The score functions", plots.scores(*dict.fromkeys(specs))


class ScreenPlot(Plot):
    """Effect against p-value, for many outcomes."""

    def figures(self, design: rc.Design | None, result: rc.Result) -> Iterator[tuple[str, Any]]:
        rows = result.to_dict().get("table")
        if rows and rows[0].keys() & {"outcome", "column"}:
            yield "Each outcome's effect against its p-value", plots.screen(rows)


class ComparisonsPlot(Plot):
    """The intervals of a family."""

    def figures(self, design: rc.Design | None, result: rc.Result) -> Iterator[tuple[str, Any]]:
        if isinstance(result, rc.FamilyResult) and {"estimate", "low", "high"} <= set(result.table):
            table = result.table.dropna(subset="estimate")
            if len(table):
                yield "Each comparison's estimate and interval", plots.comparisons(table)


PLOTS: list[type[Plot]] = [DataPlot, ComparisonsPlot, ScreenPlot, DiagnosticsPlot, StudyPlot]


class Image(NamedTuple):
    """A figure as the source of an image; or, with no source, why it could not be drawn."""

    description: str
    source: str | None


def images(design: rc.Design | None, result: rc.Result, *, is_first: bool) -> list[Image]:
    """Draw every plugin's figures of a result. Whatever one of them does, the numbers stay."""
    found = []
    classes = rc.registry.collect("rankcore_plots", Plot)  # type: ignore[type-abstract]
    with (
        require("matplotlib", "plot").rc_context({"text.usetex": False}),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")  # A glyph that the font lacks is no cause for alarm.
        for plot in (cls for cls in classes if is_first or not cls.is_of_the_data):
            try:
                found += [
                    Image(text, _encoded(f)) for text, f in plot().figures(design, result) or ()
                ]
            except Exception as error:
                found.append(Image(f"The plot could not be drawn: {error}", None))
    return found


def _encoded(figure: Any) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
