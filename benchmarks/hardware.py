"""Circuits placed and routed on an ECP5: against each other, the estimate and published solvers."""

import statistics
import sys
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

from benchmarks.measures import THE_PAPERS, Row, estimated_luts, find_formula
from benchmarks.routing import Routed, route_all

_ARCHITECTURES = ("zhong", "chain")
_SIZED = ("hole10", "uuf100-02")
_UNSAT = ("hole7", "hole8", "hole9", "hole10", "dubois20", "pret60_40", "ssa0432-003")
_ONE_OF_EACH_FAMILY = (
    *("hole10", "uuf100-02", "dubois20", "pret60_40", "ssa0432-003", "par16-1-c"),
    *("aim-100-2_0-yes1-4", "ii8a2", "flat30-1", "anomaly"),
)

# Milliseconds, as the authors of SAT-Accel (FPGA 2025) and of VeriSAT give them
_PEERS = ("SAT-Accel", "VeriSAT")
_PUBLISHED: dict[str, dict[str, float]] = {
    "hole7": {"SAT-Accel": 125.2, "VeriSAT": 10.68},
    "hole8": {"SAT-Accel": 690.9, "VeriSAT": 62.05},
    "hole9": {"VeriSAT": 344.11},
    "uf100-010": {"SAT-Accel": 1.37, "VeriSAT": 0.15},
    "uuf100-02": {"SAT-Accel": 4.79, "VeriSAT": 18.43},
    "uf125-01": {"SAT-Accel": 4.66, "VeriSAT": 181.06},
    "uuf125-05": {"SAT-Accel": 7.35, "VeriSAT": 717.54},
    "uf150-08": {"SAT-Accel": 1.49, "VeriSAT": 19.85},
}


def hardware_rows(corpus: Path) -> Iterator[Row]:
    pairs = _route_both(corpus, (*_SIZED, *_UNSAT))
    for name in _SIZED:
        zhong, chain = pairs[name]
        ours, peer = f"{chain.fmax_mhz:.1f} MHz", f"zhong: {zhong.fmax_mhz:.1f} MHz"
        yield Row(f"routed clock, {name}", ours, peer, chain.fmax_mhz / zhong.fmax_mhz, 0.5)
        ours, peer = f"{chain.luts:,}", f"zhong: {zhong.luts:,}"
        yield Row(f"LUTs, {name}", ours, peer, chain.luts / zhong.luts, at_most=3)
    slow, fast = (
        statistics.geometric_mean(each.milliseconds for each in column)
        for column in zip(*(pairs[name] for name in _UNSAT), strict=True)
    )
    measure = f"less time at the routed clock, geometric mean of {len(_UNSAT)} UNSAT formulas"
    yield Row(measure, f"{_figure(fast)} ms", f"zhong: {_figure(slow)} ms", slow / fast, 2)


def estimate_rows(corpus: Path) -> Iterator[Row]:
    pairs = _route_both(corpus, _ONE_OF_EACH_FAMILY)
    for column, arch in enumerate(_ARCHITECTURES):
        errors = []
        for name, pair in pairs.items():
            estimate = estimated_luts(find_formula(corpus, name), arch)
            real = pair[column].yosys_luts
            print(f"{name}, {arch}: estimated {estimate:,} LUTs, Yosys {real:,}", file=sys.stderr)
            errors.append((abs(estimate / real - 1), name, estimate, real))
        error, name, estimate, real = max(errors)
        measure = f"{arch}, error of the area estimate on the worst of ten families, {name}"
        yield Row(measure, f"{estimate:,}", f"Yosys: {real:,}", error, at_most=0.25)


def routed_table(corpus: Path) -> Iterator[str]:
    yield "\n| Formula | Circuit | Cycles | LUTs | MHz | ms | Synthesis, s | SAT-Accel | VeriSAT |"
    yield "|---|---|--:|--:|--:|--:|--:|--:|--:|"
    for name, pair in _route_both(corpus, ("hole6", *THE_PAPERS, *_PUBLISHED)).items():
        published = _PUBLISHED.get(name, {})
        peers = [f"{published[peer]:g}" if peer in published else "" for peer in _PEERS]
        for arch, routed in zip(_ARCHITECTURES, pair, strict=True):
            first = arch == _ARCHITECTURES[0]
            cells = [name if first else "", arch, f"{routed.cycles:,}", f"{routed.luts:,}"]
            cells += f"{routed.fmax_mhz:.1f}", _figure(routed.milliseconds)
            cells += f"{routed.cpu_seconds:,.0f}", *(("", "") if first else peers)
            yield f"| {' | '.join(cells)} |"


def _route_both(corpus: Path, names: Iterable[str]) -> dict[str, list[Routed]]:
    names = list(dict.fromkeys(names))
    routed = route_all(corpus, list(product(names, _ARCHITECTURES)))
    return {name: [routed[name, arch] for arch in _ARCHITECTURES] for name in names}


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
