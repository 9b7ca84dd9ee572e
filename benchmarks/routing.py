"""Circuits, from their builds to bitstreams for the ULX3S.

All of them take hours, so each result is kept in build/routed/ until its circuit changes.
"""

import json
import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import satc
from benchmarks.measures import check_result, find_formula

_KEPT = Path("build", "routed")


class Routed(NamedTuple):
    cycles: int
    luts: int
    yosys_luts: int
    flip_flops: int
    ram_blocks: int
    fmax_mhz: float
    cpu_seconds: float
    """Of `satc.synth` and its tools, which is its time on an idle machine."""

    @property
    def milliseconds(self) -> float:
        return self.cycles / self.fmax_mhz / 1e3


def route_all(corpus: Path, jobs: list[tuple[str, str]]) -> dict[tuple[str, str], Routed]:
    """Takes pairs of a formula's name and an architecture."""
    paths = [find_formula(corpus, name) for name, _ in jobs]
    builds = [satc.compile(path, arch=arch) for path, (_, arch) in zip(paths, jobs, strict=True)]
    routed = {}
    for job, path, build, figures in zip(jobs, paths, builds, route_builds(builds), strict=True):
        result = satc.emulate(build)
        check_result(path, result)
        routed[job] = figures._replace(cycles=result.cycles)
    return routed


def route_builds(builds: list[satc.Build]) -> list[Routed]:
    """Their cycles are 0, for the caller to fill in from a run whose verdict it has checked."""
    _KEPT.mkdir(parents=True, exist_ok=True)
    distinct = {build.build_id: build for build in builds}
    with ProcessPoolExecutor(2) as pool:
        routed = dict(zip(distinct, pool.map(_route, distinct.values()), strict=True))
    return [routed[build.build_id] for build in builds]


def luts_in(statistics: str) -> int:
    """From the last table of Yosys's `stat`, in its old or new layout. A carry cell takes two."""
    weights = {r"(?:SB_|fiftyfivenm_)?(?:LUT\d|lcell_comb)": 1, "CCU2C": 2}
    table = statistics.rpartition("===")[2]
    return sum(
        weight * int("".join(counts))
        for cell, weight in weights.items()
        for counts in re.findall(rf"(\d+) +{cell}$|{cell} +(\d+)$", table, re.MULTILINE)
    )


def _route(build: satc.Build) -> Routed:
    kept = _KEPT / f"{build.arch}-{build.build_id}.json"
    if not kept.exists():
        with tempfile.TemporaryDirectory() as scratch:
            folder, before = Path(scratch, "project"), _cpu_seconds()
            made = satc.synth(build, folder, board="ulx3s")
            assert isinstance(made, satc.Synthesis)
            seconds = _cpu_seconds() - before
            (statistics,) = folder.glob("out/*area.rpt")
            yosys_luts = luts_in(statistics.read_text())
        area = made.luts, yosys_luts, made.flip_flops, made.ram_blocks
        result = Routed(0, *area, made.fmax_mhz, seconds)
        kept.write_text(json.dumps(result))
        print(f"{kept.stem}: {result}", file=sys.stderr)
    return Routed(*json.loads(kept.read_text()))


def _cpu_seconds() -> float:
    """With those of its children. Each synthesis has a process to itself, so none are another's."""
    used = os.times()
    return used.user + used.system + used.children_user + used.children_system
