"""Exact cycles a second: the emulators against Verilator, and two jobs against one."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from llvmlite.binding import get_host_cpu_features

import satc
from benchmarks.measures import Row, check_result, find_formula, medians

_REPEATS = 3
_VERILATOR_CYCLES = 2_000_000


def speed_rows(corpus: Path) -> Iterator[Row]:
    native_target = 250 if get_host_cpu_features().get("avx512f") else 125
    for name, targets in {
        "hole9": {"native": native_target, "numpy": 10},
        "hole10": {"native": native_target},
        "ii8a2": {"native": 30},
        "aim-100-2_0-yes1-4": {"native": 30},
    }.items():
        path = find_formula(corpus, name)
        build = satc.compile(path, arch="zhong")
        verilator = partial(_rate, path, build, "verilator", max_cycles=_VERILATOR_CYCLES)
        trials = [partial(_rate, path, build, engine) for engine in targets]
        peer, *rates = medians(verilator, *trials, repeats=_REPEATS)
        for (engine, target), rate in zip(targets.items(), rates, strict=True):
            measure = f"zhong, {engine}, one core, {name}"
            yield Row(
                measure, shown_rate(rate), f"Verilator: {shown_rate(peer)}", rate / peer, target
            )


def jobs_rows(corpus: Path) -> Iterator[Row]:
    path = find_formula(corpus, "hole10")
    build = satc.compile(path, arch="zhong")
    one, two = medians(*(partial(_rate, path, build, "native", n) for n in (1, 2)), repeats=5)
    yield Row(
        "zhong, native, two jobs, hole10",
        shown_rate(two),
        f"one job: {shown_rate(one)}",
        two / one,
        1.7,
    )


def _rate(
    path: Path, build: satc.Build, engine: str, jobs: int = 1, max_cycles: int | None = None
) -> float:
    result = satc.emulate(build, engine=engine, jobs=jobs, max_cycles=max_cycles)
    check_result(path, result, max_cycles)
    return result.cycles / result.seconds.run


def shown_rate(cycles_a_second: float) -> str:
    return f"{cycles_a_second / 1e6:.3g} M cycles/s"
