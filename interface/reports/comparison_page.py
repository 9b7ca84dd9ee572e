"""A comparison as one HTML page with plots, which loads nothing and runs no script."""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from satc.compiler.rendering import render
from satc.compiler.version import VERSION
from satc.reports import comparison_tables as cells
from satc.reports.comparison_summary import summarise
from satc.reports.figures import duration, number
from satc.runtime.compare.comparison import Comparison
from satc.runtime.compare.rows import FileRows, Row

_MOST_TICKS = 6
_ROUND_NUMBERS = [digit * 10**power for power in range(10) for digit in (1, 2, 5)]
_SHORTEST_SECONDS = 1e-9  # A timer may say 0, which has no place on a logarithmic axis.


class Axis(NamedTuple):
    title: str
    place: Callable[[float], float]
    """From a value to its place, in percent of the length."""
    ticks: list[tuple[float, str]]


class Point(NamedTuple):
    x: float
    y: float
    estimated: bool
    label: str


class Plot(NamedTuple):
    x: Axis
    y: Axis
    series: dict[str, list[Point]]
    joined: bool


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


def cactus(files: Sequence[FileRows], title: str, time: Callable[[Row], float | None]) -> Plot:
    """A solver's nth point is its nth shortest time."""
    series: dict[str, list[Point]] = {}
    for name, row in sorted(_timed(files), key=lambda each: time(each[1]) or 0):
        points = series.setdefault(row.solver, [])
        label = f"{row.solver}, {name}: {duration(time(row), row.estimated)}"
        points.append(Point(len(points) + 1, time(row) or 0, row.estimated, label))
    counts = _count_axis(max(map(len, series.values()), default=1))
    return Plot(counts, _time_axis(title, series.values()), series, joined=True)


def area_against_time(files: Sequence[FileRows]) -> Plot:
    series: dict[str, list[Point]] = {}
    for name, row in _timed(files):
        if luts := row.hardware and row.hardware.luts:
            figures = f"{number(luts, row.estimated)} LUTs, {duration(row.seconds, row.estimated)}"
            point = Point(luts, row.seconds or 0, row.estimated, f"{row.solver}, {name}: {figures}")
            series.setdefault(row.solver, []).append(point)
    areas = _area_axis([point.x for points in series.values() for point in points] or [1000])
    return Plot(areas, _time_axis("hardware time", series.values()), series, joined=False)


def _timed(files: Sequence[FileRows]) -> list[tuple[str, Row]]:
    return [(cells.plain(file.name), row) for file in files for row in file.rows if row.counts]


def _count_axis(most: int) -> Axis:
    step = next(each for each in _ROUND_NUMBERS if most / each <= _MOST_TICKS)
    ticks = [(float(count), f"{count:,}") for count in range(step, most + 1, step)]
    return Axis("formulas answered", lambda count: 100 * (count - 0.5) / most, ticks)


def _area_axis(luts: Sequence[float]) -> Axis:
    low = max((each for each in _ROUND_NUMBERS if each < min(luts)), default=1)
    high = min(each for each in _ROUND_NUMBERS if each > max(luts))
    within = [each for each in _ROUND_NUMBERS if low <= each <= high]
    shown = within[:: math.ceil(len(within) / _MOST_TICKS)]
    ticks = [(float(each), f"{each // 1000}k" if each >= 1000 else str(each)) for each in shown]
    return Axis("LUTs", _logarithmic(low, high), ticks)


def _time_axis(title: str, series: Iterable[list[Point]]) -> Axis:
    times = [max(point.y, _SHORTEST_SECONDS) for points in series for point in points] or [1]
    low = math.floor(math.log10(min(times)))
    high = math.floor(math.log10(max(times))) + 1
    step = math.ceil((high - low) / (_MOST_TICKS + 2))
    powers = range(low, high + step, step)
    ticks = [(10.0**each, _power_of_ten_seconds(each)) for each in powers]
    return Axis(title, _logarithmic(10.0**low, 10.0 ** powers[-1]), ticks)


def _power_of_ten_seconds(power: int) -> str:
    if power >= 0:
        return f"{10**power:,} s"
    return f"{10 ** (power % 3)} {('ns', 'us', 'ms')[power // 3]}"


def _logarithmic(low: float, high: float) -> Callable[[float], float]:
    return lambda value: 100 * math.log(max(value, low) / low) / math.log(high / low)
