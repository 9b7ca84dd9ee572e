"""The run loop's frame: limits, interrupts, warnings and timing, for every kind of question."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from threading import Event
from typing import Any, TypeVar

from satc.compiler.build import Build
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.emulation import Variant
from satc.compiler.errors import InputError
from satc.compiler.readers.messages import printable
from satc.runtime.device import Device
from satc.runtime.engines import ENGINES, Engine
from satc.runtime.options import LOCAL, RunOptions
from satc.runtime.output_files import staged_file
from satc.runtime.result import Interrupted, Result, Seconds
from satc.runtime.session import Session
from satc.runtime.tally import OutOfCycles

_CAUSES = {OutOfTime: "time limit", OutOfCycles: "cycle limit", KeyboardInterrupt: "interrupt"}

_Result = TypeVar("_Result", bound=Result)


class Run(ExitStack):
    """It closes its devices at the end of its `with` block, and then gives the result:

    with Run(options) as run:
        with run.limits():
            ...  # Compile, open devices, and search
        ...  # If `run.cause` is set, find out how far the search has come
    return run.result(Result, ...)
    """

    def __init__(self, options: RunOptions, engine: Engine | None = None) -> None:
        """`engine` takes the place of the one that the options name."""
        super().__init__()
        self.engine = engine or ENGINES[options.engine]
        self.cause: str | None = None
        """What has ended the last block of `limits` early."""
        self.seconds = 0.0
        """How long all such blocks have taken."""
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._devices: list[Device] = []
        self.has_opened = False
        """Whether a circuit has begun to run."""
        self._compile_seconds = 0.0
        self.options = replace(
            options, vcd=self.enter_context(staged_file(options.vcd, "waveform"))
        )
        uses, where = self.engine.uses, f"the engine {self.engine.name}"
        if options.cluster:
            uses = ("lanes", "jobs") if options.cluster == LOCAL else ("lanes",)
            where = "a cluster, where each thread is a job"
        self._warn_of_unused(uses, where)

    @contextmanager
    def limits(self, stop: Event | None = None) -> Iterator[None]:
        """A limit or an interrupt ends the block, and sets `cause`. `stop` is a time limit too."""
        self.cause, started = None, time.perf_counter()
        try:
            with time_limit(self.options.time_limit, stop):
                yield
        except tuple(_CAUSES) as error:
            self.cause = next(cause for kind, cause in _CAUSES.items() if isinstance(error, kind))
        finally:
            self.seconds += time.perf_counter() - started

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """The block's time counts as compiling, and not as running."""
        started, before = time.perf_counter(), self.compile_seconds
        try:
            yield
        finally:
            counted_inside = self.compile_seconds - before
            self._compile_seconds += time.perf_counter() - started - counted_inside

    @property
    def compile_seconds(self) -> float:
        return self._compile_seconds + sum(device.compile_seconds for device in self._devices)

    def warn_of(self, build: Build) -> None:
        self.warnings += build.formula.warnings
        if edited := printable(", ".join(build.edited_files())):
            self.warnings.append(f"{edited} edited: only a SAT answer can be checked")

    def open(self, build: Build, variant: Variant) -> Device:
        if build.configuration.ring and (variant.trace or variant.evaluations):
            raise InputError("a circuit on several chips writes no proof and counts no evaluations")
        if build.can.loads_formula and "jobs" in self.engine.uses:
            self._warn_of_unused((), f"{build.arch}, whose native code runs one copy")
        self.callback(self._close_devices)  # They close before all that was entered until now.
        with self.compiling():
            device = self.engine.open(build, self.options, variant)
            self._devices.append(device)
        self.has_opened = True
        return device

    def open_session(self, build: Build, variant: Variant) -> Session:
        session = Session(build, self.open(build, variant), variant.trace)
        session.driver.seed = self.options.seed or 0
        return session

    def close_device(self, device: Device) -> None:
        self._devices.remove(device)
        self._compile_seconds += device.compile_seconds
        device.close()
        self.warnings += device.warnings

    def result(self, kind: type[_Result], **fields: Any) -> _Result:
        """After an interrupt, this raises `Interrupted` with it."""
        if self.options.vcd and not self.has_opened:
            self.warnings.append("no waveform: the run had not begun")
        compiling = self.compile_seconds
        seconds = Seconds(compiling, max(self.seconds - compiling, 0.0))
        fields = {"status": "UNKNOWN", "cause": self.cause, "seconds": seconds, **fields}
        result = kind(
            **fields,
            notes=tuple(dict.fromkeys(self.notes)),
            warnings=tuple(dict.fromkeys(self.warnings)),
        )
        if self.cause == "interrupt":
            raise Interrupted(result)
        return result

    def _warn_of_unused(self, uses: tuple[str, ...], where: str) -> None:
        for name in ("jobs", "lanes"):
            if name not in uses and (getattr(self.options, name) or 1) > 1:
                self.warnings.append(f"--{name} has no effect on {where}")

    def _close_devices(self) -> None:
        with ExitStack() as closing:
            for device in self._devices:
                closing.callback(self.close_device, device)
