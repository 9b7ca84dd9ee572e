"""Circuits, from their builds to bitstreams for the ULX3S.

All of them take hours, so each result is kept in build/routed/ until its circuit changes.
"""

import json
import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import satc
from benchmarks.measures import find_formula
from satc.runtime.compare.hardware_costs import route
from satc.runtime.compare.rows import hardware_seconds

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
        return hardware_seconds(self.cycles, self.fmax_mhz) * 1e3


def route_all(corpus: Path, jobs: list[tuple[str, str]]) -> dict[tuple[str, str], Routed]:
    """Takes pairs of a formula's name and an architecture."""
    builds = [satc.compile(find_formula(corpus, name), arch=arch) for name, arch in jobs]
    return dict(zip(jobs, route_builds(builds), strict=True))


def route_builds(builds: list[satc.Build]) -> list[Routed]:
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
            made = route(build, "ulx3s", folder)
            report = asdict(made)
            report |= {"fmax_mhz": made.mhz, "cpu_seconds": _cpu_seconds() - before}
            (statistics,) = folder.glob("out/*area.rpt")
            report["yosys_luts"] = luts_in(statistics.read_text())
        report["cycles"] = satc.emulate(build).cycles
        result = Routed(*(report[name] for name in Routed._fields))
        kept.write_text(json.dumps(result))
        print(f"{kept.stem}: {result}", file=sys.stderr)
    return Routed(*json.loads(kept.read_text()))


def _cpu_seconds() -> float:
    """With those of its children. Each synthesis has a process to itself, so none are another's."""
    used = os.times()
    return used.user + used.system + used.children_user + used.children_system
