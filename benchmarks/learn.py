"""The wired circuit that learns, against chain, hard, MiniSat and Verilator."""

import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import satc
from benchmarks.measures import Figure, Row, check_result, check_verdict, find_formula
from benchmarks.routing import route_all
from benchmarks.search import SUITE_LIMIT, solves, suite_files
from benchmarks.speed import shown_rate
from satc.compiler.emulation import Variant
from satc.compiler.readers import read_formula
from satc.runtime.compare.software_runs import time_solver
from satc.runtime.engines import ENGINES
from satc.runtime.options import RunOptions
from satc.runtime.session import Session

# The cycles of `hard` in satc 0.1.0, with its defaults
_RELEASED_HARD = {
    "dubois20": 31_241,
    "pret60_40": 44_846,
    "aim-200-2_0-no-1": 19_804,
    "ssa0432-003": 92_159,
    "bf0432-007": 1_362_157,
}
_SIZED, _TIMED = ("dubois20", "uuf100-02"), ("dubois20", "pret60_40")
_SCRIPTS = ("pursuit-safety-1", "pursuit-safety-2", "gasburner-prop3-5", "windowreal-safe-2")


def learn_suite_rows(corpus: Path) -> Iterator[Figure]:
    files = suite_files(corpus)
    with ProcessPoolExecutor() as pool:
        solved = sum(pool.map(partial(solves, "learn"), files))
    measure = f"learn: of {len(files)} DIMACS files, solved within {SUITE_LIMIT:,} cycles"
    yield Figure(measure, f"{solved}", solved, at_least=205)


def learn_cycle_rows(corpus: Path) -> Iterator[Row]:
    cycles = []
    for name, hard in _RELEASED_HARD.items():
        result = satc.solve(path := find_formula(corpus, name), arch="learn", lemma_rows=64)
        check_result(path, result)
        cycles.append(result.cycles)
        peer = f"hard 0.1.0: {hard:,}"
        yield Row(
            f"learn, 64 rows: fewer cycles, {name}", f"{cycles[-1]:,}", peer, hard / cycles[-1]
        )
    ours, hard_mean = map(statistics.geometric_mean, (cycles, _RELEASED_HARD.values()))
    peer = f"hard 0.1.0: {hard_mean:,.0f}"
    yield Row("geometric mean of those", f"{ours:,.0f}", peer, hard_mean / ours, 8)


def learn_smt_rows(corpus: Path) -> Iterator[Row]:
    for name in _SCRIPTS:
        path, cycles = corpus / "smt" / "qf_lra" / f"{name}.smt2", []
        for arch in ("learn", "chain"):
            result = satc.solve(path, arch=arch, theory="host", max_cycles=SUITE_LIMIT)
            if result.status != "UNKNOWN":
                check_verdict(path, result.status)
            cycles.append(result.cycles)
        ours, chain = cycles
        measure, stopped = f"learn: fewer SAT cycles, {name}", result.status == "UNKNOWN"
        yield Row(measure, f"{ours:,}", f"chain: {chain:,}", chain / ours, lower_bound=stopped)


def learn_lane_rows(corpus: Path) -> Iterator[Row]:
    """Of whole searches, once the code is made."""
    build = satc.compile(path := find_formula(corpus, "ssa2670-141"), arch="learn")
    ours, peer = (_rate(path, build, engine) for engine in ("native", "verilator"))
    measure = f"learn, native, one lane, {path.stem}"
    yield Row(measure, shown_rate(ours), f"Verilator: {shown_rate(peer)}", ours / peer, 5)


def learn_routed_rows(corpus: Path) -> Iterator[Row]:
    jobs = [(name, arch) for name in {*_SIZED, *_TIMED} for arch in ("learn", "chain")]
    routed = route_all(corpus, [*jobs, *((name, "hard") for name in _TIMED)])
    for name in _SIZED:
        learn, chain = routed[name, "learn"], routed[name, "chain"]
        ours, peer = f"{learn.luts:,}", f"chain: {chain.luts:,}"
        yield Row(f"learn: LUTs, {name}", ours, peer, learn.luts / chain.luts, at_most=3)
        ours, peer = f"{learn.fmax_mhz:.1f} MHz", f"chain: {chain.fmax_mhz:.1f} MHz"
        yield Row(f"learn: routed clock, {name}", ours, peer, learn.fmax_mhz / chain.fmax_mhz, 0.6)
    for name in _TIMED:
        times = {arch: routed[name, arch].milliseconds for arch in ("learn", "chain", "hard")}
        seconds = time_solver("minisat22", read_formula(find_formula(corpus, name)), 30).seconds
        assert seconds
        times["MiniSat"] = 1e3 * seconds
        own = times.pop("learn")
        for peer, its in times.items():
            measure, target = f"learn: less time, {name}", 50 * (peer == "chain")
            yield Row(measure, f"{own:.3g} ms", f"{peer}: {its:.3g} ms", its / own, target)


def _rate(path: Path, build: satc.Build, engine: str) -> float:
    with closing(ENGINES[engine].open(build, RunOptions(jobs=1), Variant())) as device:
        session = Session(build, device)
        session.solve((), None, lambda: None)  # The emulator moves to its fast lane during this.
        began = time.perf_counter()
        check_verdict(path, session.solve((), None, lambda: None).name)
        return session.driver.counters().cycles / (time.perf_counter() - began)
