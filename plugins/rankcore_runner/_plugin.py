"""The command as a plugin. Every process loads this, so each hook imports only when it is called."""

import rankcore as rc
from rankcore_runner import hookspecs


@rc.hookimpl
def rankcore_hookspecs() -> list[object]:
    return [hookspecs]


@rc.hookimpl(trylast=True)
def rankcore_readers() -> list[type[hookspecs.Reader]]:
    from rankcore_runner._reading.readers import READERS

    return READERS


@rc.hookimpl(trylast=True)
def rankcore_report_formats() -> list[type[hookspecs.ReportFormat]]:
    from rankcore_runner._reports.formats import FORMATS

    return FORMATS


@rc.hookimpl(trylast=True)
def rankcore_plots() -> list[type[hookspecs.Plot]]:
    from rankcore_runner._reports.figures import PLOTS

    return PLOTS
