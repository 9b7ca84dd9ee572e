"""One search from start to end, under its limits, with its answer checked."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from satc.compiler.build import Build
from satc.compiler.deadline import OutOfTime, check_time, time_limit
from satc.compiler.errors import EngineError
from satc.compiler.readers.messages import printable
from satc.compiler.registers import Status
from satc.runtime.device import Device, DeviceOptions
from satc.runtime.driver import Counters, Driver
from satc.runtime.engines import ENGINES, open_device
from satc.runtime.result import Interrupted, Progress, Result, Seconds
from satc.runtime.waveform_file import staged_waveform

MOST_LANES = 2**16
MOST_JOBS = 256

_CAUSES = {Status.LIMIT: "cycle limit", Status.FULL: "memory full"}


@dataclass(frozen=True)
class RunOptions:
    engine: str
    device: DeviceOptions
    seconds: float | None
    max_cycles: int | None
    progress: Callable[[Progress], object] | None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {self.engine!r}")
        if self.seconds is not None and not (isinstance(self.seconds, Real) and self.seconds >= 0):
            raise ValueError(f"time_limit must be 0 or more seconds, not {self.seconds!r}")
        _check_count("jobs", self.device.jobs, MOST_JOBS)
        _check_count("lanes", self.device.lanes, MOST_LANES)
        _check_count("max_cycles", self.max_cycles, None)


def run(get_build: Callable[[], Build], arch: str, options: RunOptions) -> Result:
    """Getting the build is part of the run, since the time limit and Ctrl-C hold there too."""
    search = _Search(arch, options)
    with staged_waveform(options.device.vcd) as vcd, ExitStack() as resources:
        try:
            with time_limit(options.seconds):
                search.open(get_build(), replace(options.device, vcd=vcd), resources)
                result = search.finish()
        except OutOfTime:
            result = search.give_up("time limit")
        except KeyboardInterrupt:
            result = search.give_up("interrupt")
    if result.cause == "interrupt":
        raise Interrupted(result)
    return result


class _Search:
    """Knows at each moment enough to say how far it has come."""

    def __init__(self, arch: str, options: RunOptions) -> None:
        self._options = options
        self._started = time.perf_counter()
        self._known = Result(
            status="UNKNOWN", arch=arch, engine=options.engine, seconds=Seconds(0, 0)
        )
        self._opened: tuple[Build, Device, Driver, float] | None = None

    def open(self, build: Build, options: DeviceOptions, resources: ExitStack) -> None:
        warnings = build.formula.warnings
        if edited := build.edited_files():
            names = printable(", ".join(edited))
            warnings += (f"{names} edited: only a SAT answer can be checked",)
        self._known = replace(self._known, arch=build.arch, warnings=warnings)
        device = open_device(build, self._options.engine, options)
        resources.callback(device.close)
        self._opened = build, device, Driver(device, build), time.perf_counter()

    def finish(self) -> Result:
        assert self._opened
        build, device, driver, _ = self._opened
        driver.start(self._options.max_cycles)
        while (status := driver.status()) == Status.BUSY:
            check_time()
            if self._options.progress:
                self._options.progress(driver.progress())
            device.advance()
        if status in _CAUSES:
            return self._result(driver.counters(), cause=_CAUSES[status])
        if status == Status.UNSAT:
            return self._result(driver.counters(), status="UNSAT")
        if status != Status.SAT:
            raise EngineError(f"the circuit was started, but its status is {status.name}")
        model = driver.model()
        if (clause := build.formula.first_false_clause(model)) is not None:
            raise EngineError(f"the circuit is wrong: its model does not satisfy clause {clause}")
        return self._result(driver.counters(), status="SAT", model=model)

    def give_up(self, cause: str) -> Result:
        counters = Counters()
        if self._opened:
            with suppress(EngineError):  # A simulator that is deep in a cycle will not answer.
                self._opened[2].abort()
                counters = self._opened[2].counters()
        return self._result(counters, cause=cause)

    def _result(self, counters: Counters, **outcome: Any) -> Result:
        now = time.perf_counter()
        result = replace(self._known, seconds=Seconds(now - self._started, 0.0), **outcome)
        if not self._opened:
            unwritten = ("no waveform: the run had not begun",) if self._options.device.vcd else ()
            return replace(result, warnings=result.warnings + unwritten)
        _, device, _, opened = self._opened
        running = now - opened - device.compile_seconds
        cycles = min(counters.cycles, self._options.max_cycles or counters.cycles)
        exact = cycles == counters.cycles
        counted = cycles and self._options.device.evaluations
        return replace(
            result,
            cycles=cycles,
            decisions=counters.decisions if exact else None,
            conflicts=counters.conflicts if exact else None,
            evaluations_per_cycle=counters.evaluations / counters.cycles if counted else None,
            engine=device.engine,
            lanes=device.lanes,
            jobs=device.jobs,
            lane_cycles=max(device.lane_cycles or 0, cycles),
            seconds=Seconds(now - self._started - running, running),
            warnings=result.warnings + device.warnings,
        )


def _check_count(name: str, value: int | None, most: int | None) -> None:
    if value is None:
        return
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be an int, not {value!r}")
    if not 1 <= value <= (most or value):
        raise ValueError(
            f"{name} must be {f'from 1 to {most}' if most else 'at least 1'}, not {value}"
        )
