"""`walk` against probSAT's flips and KLIMA's times, on hard formulas, and as a sampler."""

import json
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pysat.formula import CNF
from pysat.solvers import Solver

import satc
from benchmarks.measures import (
    SATC,
    Figure,
    Row,
    find_formula,
    solve_process,
    usage,
    write_random_3sat,
)
from benchmarks.routing import route_builds
from satc.compiler.emulation import Variant
from satc.runtime.device import seeds_from
from satc.runtime.options import RunOptions
from satc.runtime.run import Run

_PROBSAT_FLIPS = {"uf100": 1461, "uf250": 13_064}
_KLIMA = {"uf50": (11.7, "0117"), "uf100": (55.5, "011"), "uf150": (125.0, "010")}
"""Its microseconds for 99% of runs, and the file of the family that satc routes."""
_SAMPLES, _PEER_SECONDS = 100_000, 3
_PEERS = ("minisat22", "glucose4", "maplesat", "cadical153", "cadical195")


def cycle_rows(corpus: Path) -> Iterator[Row]:
    for family, flips in _PROBSAT_FLIPS.items():
        runs = [_cycles(path, 256, 4 * flips) for path in _files(corpus, family)]
        cycles = statistics.median(np.median(each) for each in runs)
        measure = f"{family}, median run of one walker"
        yield Row(measure, f"{cycles:,.0f} cycles", f"probSAT: {flips:,} flips", flips / cycles, 2)


def klima_rows(corpus: Path) -> Iterator[Row]:
    for family, (theirs, number) in _KLIMA.items():
        files = _files(corpus, family)
        runs = [_cycles(path, 1024, int(200 * theirs)) for path in files]
        cycles = statistics.median(np.quantile(each, 0.99) for each in runs)
        chosen = files[0].with_name(f"{family}-{number}.cnf")
        (routed,) = route_builds([satc.compile(chosen, arch="walk")])
        ours = f"{cycles:,.0f} cycles at {routed.fmax_mhz:.1f} MHz, {routed.luts:,} LUTs"
        measure = f"{family}, 99% of runs of one walker"
        yield Row(measure, ours, f"KLIMA: {theirs} us", theirs * routed.fmax_mhz / cycles, 1)


def hard_formula_rows(corpus: Path) -> Iterator[Figure]:
    for names, options, most in (
        (("f600", "f1000", "f2000"), (), 60),
        (("g125.18",), (), float("inf")),
        (("flat200-1", "g125.18"), ("--arch", "walk"), float("inf")),
    ):
        for name in names:
            used = solve_process(find_formula(corpus, name), "--json", *options)
            result = json.loads(used.output)
            ours = f"{used.cpu_seconds:.1f} CPU s, {result['cycles']:,} cycles of {result['arch']}"
            yield Figure(" ".join((name, *options)), ours, used.cpu_seconds, 0, most, "s")


def sampling_rows(scratch: Path) -> Iterator[Row | Figure]:
    path = write_random_3sat(scratch / "loose.cnf", 700, ratio=3.5)
    used = usage([*SATC, "sample", str(path), "-n", str(_SAMPLES), "--jobs", "1"])
    if f"c samples {_SAMPLES}\n".encode() not in used.output:
        sys.exit("satc sample gave too few solutions")
    rate = _SAMPLES / used.cpu_seconds
    best, peer = max((_rate_with_random_phases(each, path), each) for each in _PEERS)
    measure = f"{_SAMPLES:,} solutions of 200 variables, a CPU second"
    yield Row(measure, f"{rate:,.0f}", f"{peer}: {best:,.0f}", rate / best, 5)
    path = write_random_3sat(scratch / "small.cnf", 90, ratio=3)
    yield from (_spread(path, arch) for arch in ("walk", "chain"))


def _files(corpus: Path, family: str) -> list[Path]:
    return sorted((corpus / "random" / family).glob("*.cnf"))


def _cycles(path: Path, runs: int, limit: int) -> NDArray[np.int64]:
    """Of each run, whose model is checked. One that meets the limit counts as far longer."""
    build, seeds = satc.compile(path, arch="walk"), seeds_from(0, np.arange(runs))
    with Run(RunOptions(jobs=1)) as run:
        parts = run.open_session(build, Variant()).answers_to_seeds((), seeds, limit, lambda: None)
        return np.concatenate(
            [np.where(each.status == "SAT", each.cycles, 10**9) for _, each in parts]
        )


def _rate_with_random_phases(name: str, path: Path) -> float:
    """Distinct models a CPU second, without starting the process or printing them."""
    formula, random, models = CNF(from_file=str(path)), np.random.default_rng(0), set()
    variables = np.arange(1, formula.nv + 1)
    with Solver(name, formula) as solver:
        until = time.process_time() + _PEER_SECONDS
        while time.process_time() < until:
            for phases in (variables * random.choice((-1, 1), (100, formula.nv))).tolist():
                solver.set_phases(phases)
                solver.solve()
                models.add(tuple(solver.get_model()))
    return len(models) / (time.process_time() - until + _PEER_SECONDS)


def _spread(path: Path, arch: str) -> Figure:
    """How often each solution is among a tenth of them all, over many seeds."""
    total, build = int(satc.count(path).count or 0), satc.compile(path, arch=arch)
    drawn = Counter(
        model.tobytes()
        for seed in range(200)
        for model in satc.sample(build, total // 10, seed=seed, time_limit=600).models
    )
    times = np.array([*drawn.values(), *[0] * (total - len(drawn))])
    low, middle, high = np.quantile(times, (0.05, 0.5, 0.95))
    distance = np.abs(times / times.sum() - 1 / total).sum() / 2
    ours = (
        f"{len(drawn):,} of {total:,} drawn; least {times.min()}, 5% {low:.0f},"
        f" median {middle:.0f}, 95% {high:.0f}, most {times.max()} times;"
        f" {distance:.2f} from uniform"
    )
    return Figure(f"spread of {arch}'s samples", ours, distance)
