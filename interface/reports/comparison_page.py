"""A comparison as one HTML page, which loads nothing and runs no script."""

from operator import attrgetter

from satc.compiler.rendering import render
from satc.compiler.version import VERSION
from satc.reports import comparison_tables as cells
from satc.reports.comparison_summary import summarise
from satc.reports.plots import area_against_time, cactus
from satc.runtime.compare.comparison import Comparison


def as_page(comparison: Comparison) -> str:
    files = comparison.files
    return render(
        "comparison/page.html",
        version=VERSION,
        comparison=comparison,
        summary=summarise(comparison),
        cells=cells,
        query_plot=cactus(files, "time of a query", attrgetter("seconds")),
        first_plot=cactus(files, "time to the first answer", attrgetter("first_answer_seconds")),
        area_plot=area_against_time(files),
    )
