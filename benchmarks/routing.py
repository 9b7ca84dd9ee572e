"""One formula's circuit, from the file to a bitstream for the ULX3S.

All of them take hours, so each result is kept in build/routed/ until its circuit changes.
"""

import json
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import satc
from benchmarks.measures import SATC, find_formula, usage

_KEPT = Path("build", "routed")


class Routed(NamedTuple):
    cycles: int
    luts: int
    yosys_luts: int
    fmax_mhz: float
    cpu_seconds: float
    """Of `satc synth` and its tools, which is its time on an idle machine."""

    @property
    def milliseconds(self) -> float:
        return self.cycles / self.fmax_mhz / 1e3


def route_all(corpus: Path, jobs: list[tuple[str, str]]) -> dict[tuple[str, str], Routed]:
    """Takes pairs of a formula's name and an architecture."""
    _KEPT.mkdir(parents=True, exist_ok=True)
    builds = [satc.compile(find_formula(corpus, name), arch=arch) for name, arch in jobs]
    with ThreadPoolExecutor(2) as pool:
        paths = (find_formula(corpus, name) for name, _ in jobs)
        return dict(zip(jobs, pool.map(_route, paths, builds), strict=True))


def luts_in(statistics: str) -> int:
    """From the last table of Yosys's `stat`, in its old or new layout. A carry cell takes two."""
    weights = {r"(?:SB_|fiftyfivenm_)?(?:LUT\d|lcell_comb)": 1, "CCU2C": 2}
    table = statistics.rpartition("===")[2]
    return sum(
        weight * int("".join(counts))
        for cell, weight in weights.items()
        for counts in re.findall(rf"(\d+) +{cell}$|{cell} +(\d+)$", table, re.MULTILINE)
    )


def _route(path: Path, build: satc.Build) -> Routed:
    kept = _KEPT / f"{path.stem}-{build.arch}-{build.build_id}.json"
    if not kept.exists():
        project = kept.with_suffix(".ulx3s")
        options = "--arch", build.arch, "--board", "ulx3s", "--json", "-o", str(project)
        used = usage([*SATC, "synth", str(path), *options])
        report = json.loads(used.output)
        (statistics,) = project.glob("out/*area.rpt")
        luts = report["luts"], luts_in(statistics.read_text())
        result = Routed(satc.emulate(build).cycles, *luts, report["fmax_mhz"], used.cpu_seconds)
        kept.write_text(json.dumps(result))
        shutil.rmtree(project)
        print(f"{path.stem}, {build.arch}: {result}", file=sys.stderr)
    return Routed(*json.loads(kept.read_text()))
