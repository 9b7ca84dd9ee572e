"""The tables of SAT-Lancer, SAT-Hard and Chen et al., beside those circuits as satc builds them."""

import statistics
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import satc
from benchmarks.measures import SEARCHES, Row, find_formula, run_on
from benchmarks.routing import Routed, route_builds

_MOST_CYCLES = 10**10


class _Paper(NamedTuple):
    capacity: dict[str, Any]
    """Of the one bitstream that takes all its rows."""
    goal: float
    milliseconds: dict[str, float]


_PAPERS = {
    "lancer": _Paper(
        {"max_variables": 2047, "max_clauses": 16_383, "max_literals": 49_149},
        2,
        {
            "hole6": 60,
            "hole7": 610,
            "hole8": 7020,
            "uf100-07": 30,
            "uf100-010": 2800,
            "CBS_k3_n100_m403_b10_1": 6710,
            "ii8e2": 250,
            "ii8b4": 400,
            "ii16e2": 6100,
            "ii32e1": 20,
        },
    ),
    "hard": _Paper(
        {"max_variables": 1023, "max_clauses": 8191, "max_literals": 57_343},
        2,
        {
            "hole7": 330,
            "hole8": 2270,
            "hole9": 15_290,
            "uf100-010": 580,
            "uuf100-02": 4940,
            "uf125-01": 1160,
            "uuf125-05": 4900,
            "uf150-08": 3920,
            "CBS_k3_n100_m403_b10_1": 2340,
            "aim-200-3_4-yes1-1": 1200,
            "aim-200-1_6-no-1": 10,
            "ii16e2": 5760,
            "ii32e1": 20,
        },
    ),
    # Its 0.0189 ms for hole9 is too short for a refutation, and is left out.
    "chen": _Paper(
        {"preset": "paper"},
        1,
        {
            "uf20-010": 0.0119,
            "flat30-100": 0.0154,
            "ii8a1": 0.0238,
            "par8-4-c": 0.117,
            "par8-1-c": 0.01713,
            "aim-50-2_0-yes1-2": 0.04329,
            "aim-100-3_4-yes1-4": 26.6,
            "hole6": 4.32,
            "hole7": 48.8,
            "hole8": 6000,
            "uf100-07": 0.110,
            "uf100-010": 0.164,
            "uf125-01": 3.85,
        },
    ),
}


def paper_build(arch: str, search: str) -> satc.Build:
    """The one core that takes all the rows of its paper."""
    return satc.compile([], arch=arch, search=search, **_PAPERS[arch].capacity)


def paper_tables(corpus: Path) -> Iterator[object]:
    builds = {each: paper_build(*each) for each in product(_PAPERS, SEARCHES)}
    routed = dict(zip(builds, route_builds(list(builds.values())), strict=True))
    lines = ["\n| Core | Search | LUTs | Registers | RAM blocks | MHz |\n|---|---|--:|--:|--:|--:|"]
    lines += (
        f"| {arch} | {search} | {r.luts:,} | {r.flip_flops:,} | {r.ram_blocks} | {r.fmax_mhz:.1f} |"
        for (arch, search), r in routed.items()
    )
    for arch, paper in _PAPERS.items():
        lines.append(
            f"\n| {arch} | The paper, ms | Published, cycles | ms | Improved, cycles | ms |"
            "\n|---|--:|--:|--:|--:|--:|"
        )
        times = []
        for name, theirs in paper.milliseconds.items():
            path = find_formula(corpus, name)
            published, improved = (
                _timed(builds[arch, search], routed[arch, search], path)
                for search in ("published", "improved")
            )
            lines.append(f"| {name} | {_ms(theirs)} | {published[1]} | {improved[1]} |")
            print(lines[-1], file=sys.stderr)
            times.append((theirs, improved[0]))
        theirs, ours = map(statistics.geometric_mean, zip(*times, strict=True))
        measure = f"{arch}, less time at the routed clock, geometric mean of {len(times)} rows"
        yield Row(
            measure, f"{_ms(ours)} ms", f"the paper: {_ms(theirs)} ms", theirs / ours, paper.goal
        )
    yield from lines


def _timed(build: satc.Build, routed: Routed, formula: Path) -> tuple[float, str]:
    """The milliseconds, and two cells of the table. A run that does not end spoils the mean."""
    result = run_on(build, formula, _MOST_CYCLES)
    milliseconds = routed._replace(cycles=result.cycles).milliseconds
    if result.status == "UNKNOWN":
        return float("inf"), f"over {result.cycles:,} | over {_ms(milliseconds)}"
    return milliseconds, f"{result.cycles:,} | {_ms(milliseconds)}"


def _ms(milliseconds: float) -> str:
    return f"{milliseconds:,.0f}" if milliseconds >= 100 else f"{milliseconds:.3g}"
