"""Circuits, from their builds to bitstreams for the ULX3S.

All of them take hours, so each result is kept in build/routed/ until its circuit changes.
"""

import json
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import satc
from benchmarks.measures import SATC, find_formula, usage
from satc.compiler.folders.builds import save_build

_KEPT = Path("build", "routed")


class Routed(NamedTuple):
    cycles: int
    luts: int
    yosys_luts: int
    flip_flops: int
    ram_blocks: int
    fmax_mhz: float
    cpu_seconds: float
    """Of `satc synth` and its tools, which is its time on an idle machine."""

    @property
    def milliseconds(self) -> float:
        return self.cycles / self.fmax_mhz / 1e3


def route_all(corpus: Path, jobs: list[tuple[str, str]]) -> dict[tuple[str, str], Routed]:
    """Takes pairs of a formula's name and an architecture."""
    builds = [satc.compile(find_formula(corpus, name), arch=arch) for name, arch in jobs]
    return dict(zip(jobs, route_builds(builds), strict=True))


def route_builds(builds: list[satc.Build]) -> list[Routed]:
    _KEPT.mkdir(parents=True, exist_ok=True)
    distinct = {build.build_id: build for build in builds}
    with ThreadPoolExecutor(2) as pool:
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
            folder = Path(scratch, "build")
            save_build(build, folder)
            used = usage([*SATC, "synth", str(folder), "--board", "ulx3s", "--json"])
            (statistics,) = folder.glob("boards/ulx3s/out/*area.rpt")
            report = json.loads(used.output) | {"yosys_luts": luts_in(statistics.read_text())}
        report |= {"cycles": satc.emulate(build).cycles, "cpu_seconds": used.cpu_seconds}
        result = Routed(*(report[name] for name in Routed._fields))
        kept.write_text(json.dumps(result))
        print(f"{kept.stem}: {result}", file=sys.stderr)
    return Routed(*json.loads(kept.read_text()))
