"""Exact cycles a second: the emulators against Verilator, and two jobs against one."""

import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import satc
from benchmarks.measures import Row, medians
from satc.compiler.registers import Status
from satc.runtime.device import Device, DeviceOptions
from satc.runtime.drivers.base import Driver
from satc.runtime.engines import open_device
from satc.runtime.kernels.llvm.jit import vector_words

_REPEATS = 3
_VERILATOR_CYCLES = 2_000_000


def speed_rows(corpus: Path) -> Iterator[Row]:
    native_target = 250 if vector_words() == 8 else 125
    for file, targets in {
        "hole/hole9": {"native": native_target, "numpy": 10},
        "hole/hole10": {"native": native_target},
        "ii/ii8a2": {"native": 30},
        "aim/aim-100-2_0-yes1-4": {"native": 30},
    }.items():
        build = satc.compile(corpus / "cnf" / f"{file}.cnf", arch="zhong")
        with closing(open_device(build, "verilator", DeviceOptions())) as verilator:
            trials = [partial(_emulator_rate, build, engine, jobs=1) for engine in targets]
            peer, *rates = medians(partial(_peer_rate, build, verilator), *trials, repeats=_REPEATS)
        for (engine, target), rate in zip(targets.items(), rates, strict=True):
            measure = f"zhong, {engine}, one core, {Path(file).name}"
            yield Row(
                measure, shown_rate(rate), f"Verilator: {shown_rate(peer)}", rate / peer, target
            )


def jobs_rows(corpus: Path) -> Iterator[Row]:
    build = satc.compile(corpus / "cnf" / "hole" / "hole10.cnf", arch="zhong")
    one, two = medians(*(partial(_emulator_rate, build, "native", n) for n in (1, 2)), repeats=5)
    yield Row(
        "zhong, native, two jobs, hole10",
        shown_rate(two),
        f"one job: {shown_rate(one)}",
        two / one,
        1.7,
    )


def _emulator_rate(build: satc.Build, engine: str, jobs: int) -> float:
    result = satc.emulate(build, engine=engine, jobs=jobs)
    return result.cycles / result.seconds.run


def _peer_rate(build: satc.Build, device: Device) -> float:
    driver = Driver(device, build)
    driver.start(_VERILATOR_CYCLES)
    started = time.perf_counter()
    while driver.status() == Status.BUSY:
        device.advance()
    return driver.counters().cycles / (time.perf_counter() - started)


def shown_rate(cycles_a_second: float) -> str:
    return f"{cycles_a_second / 1e6:.3g} M cycles/s"
