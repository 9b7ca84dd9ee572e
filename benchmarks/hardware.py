"""chain against zhong, placed and routed on an ECP5: clock, area, and time to an answer."""

import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import satc
from benchmarks.measures import Row
from satc.runtime.synthesis import Fit, place_and_route

_ARCHITECTURES = ("zhong", "chain")
_SIZED = ("hole10", "uuf100-02")
_UNSAT = ("hole7", "hole8", "hole9", "hole10", "dubois20", "pret60_40", "ssa0432-003")


def hardware_rows(corpus: Path) -> Iterator[Row]:
    times = []
    for name in dict.fromkeys((*_SIZED, *_UNSAT)):
        path = _find(corpus, name)
        builds = [satc.compile(path, arch=arch) for arch in _ARCHITECTURES]
        fits = _route_together(builds)
        for build, fit in zip(builds, fits, strict=True):
            area = f"{fit.luts:,} LUTs, {fit.flip_flops:,} flip-flops"
            print(f"{name}, {build.arch}: {area}, {fit.fmax_mhz:.1f} MHz", file=sys.stderr)
        if name in _SIZED:
            yield from _size_rows(name, *fits)
        if name in _UNSAT:
            times.append([_seconds(name, *each) for each in zip(builds, fits, strict=True)])
    zhong, chain = map(statistics.geometric_mean, zip(*times, strict=True))
    measure = f"time at the routed clock, geometric mean of {len(_UNSAT)} UNSAT formulas"
    yield Row(measure, _time(chain), f"zhong: {_time(zhong)}", zhong / chain, 2)


def _find(corpus: Path, name: str) -> Path:
    return min((corpus / "cnf").rglob(f"{name}.cnf"), default=None) or sys.exit(
        f"there is no {name}.cnf under {corpus / 'cnf'}"
    )


def _route_together(builds: list[satc.Build]) -> list[Fit]:
    # Processes, because Ctrl-C reaches only a main thread, which must end the tool that it started.
    with ProcessPoolExecutor(len(builds)) as pool:
        return list(pool.map(place_and_route, builds))


def _size_rows(name: str, zhong: Fit, chain: Fit) -> Iterator[Row]:
    ours, peer = f"{chain.fmax_mhz:.1f} MHz", f"zhong: {zhong.fmax_mhz:.1f} MHz"
    yield Row(f"routed clock, {name}", ours, peer, chain.fmax_mhz / zhong.fmax_mhz, 0.5)
    ours, peer = f"{chain.luts:,}", f"zhong: {zhong.luts:,}"
    yield Row(f"LUTs, {name}", ours, peer, chain.luts / zhong.luts, at_most=3)


def _seconds(name: str, build: satc.Build, fit: Fit) -> float:
    cycles = satc.emulate(build).cycles
    seconds = cycles / (fit.fmax_mhz * 1e6)
    print(f"{name}, {build.arch}: {cycles:,} cycles, {_time(seconds)}", file=sys.stderr)
    return seconds


def _time(seconds: float) -> str:
    return f"{seconds * 1e3:,.3f} ms"
