"""The devices that a script or a linear program runs on."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from satc.compiler.architectures.simplex import SIMPLEX, Shape
from satc.compiler.architectures.simplex.floating_system import Constants, FloatingSystem
from satc.compiler.architectures.simplex.joined import SIMPLEX_OFFSET, make_simplex, simplex_part
from satc.compiler.build import Build
from satc.compiler.linear import System
from satc.compiler.smt.circuits import Plan
from satc.runtime.device import Device, DeviceOptions
from satc.runtime.drivers.simplex import SimplexCore
from satc.runtime.engines import open_device
from satc.runtime.simplex.checked import CheckedSimplex, HostSimplex
from satc.runtime.tally import Tally


class Circuits:
    """A board or a waveform has the one `stored` circuit. Emulators make others as they need to."""

    def __init__(
        self,
        plan: Plan,
        stored: Build | None,
        engine: str,
        options: DeviceOptions,
        tally: Tally,
        watch: Callable[[], object],
    ) -> None:
        self.plan, self.stored, self.tally, self.watch = plan, stored, tally, watch
        self.is_fixed = bool(options.board or options.vcd)
        self.engine: str | None = None
        self.theories: dict[str, None] = {}
        """Those that have run."""
        self.warnings: dict[str, None] = {}
        self.notes: dict[str, None] = {}
        self.compile_seconds = 0.0
        self._wished_engine, self._options = engine, options
        self._open: dict[str, tuple[Build, Device]] = {}  # By what they are for

    def close(self) -> None:
        for role in list(self._open):
            self._close(role)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self.compile_seconds += time.perf_counter() - started

    def sat_device(self, build: Build) -> Device:
        return self._whole() if self.is_fixed else self._device("sat", build)

    def simplex_for(self, system: System, constants: Constants) -> CheckedSimplex | HostSimplex:
        if (build := self._simplex_build(system)) is None or build.shape is None:
            self.theories["host"] = None
            if self.plan.wishes.theory is None:
                self.warnings["the tableau does not fit a Simplex core, so the host's ran"] = None
            return HostSimplex(system, self.tally)
        self.theories["circuit"] = None
        if not self.is_fixed:
            device = self._device("simplex", build)
        elif self.stored and self.stored.arch != SIMPLEX:
            device = _Window(self._whole(), SIMPLEX_OFFSET)
        else:
            device = self._whole()
        floating = FloatingSystem(system, build.shape, constants)
        return CheckedSimplex(floating, SimplexCore(device, build, self.watch), self.tally)

    def _simplex_build(self, system: System) -> Build | None:
        stored, theory = self.stored, self.plan.wishes.theory
        if theory == "host":
            return None
        with self.compiling():
            if stored and stored.shape and stored.shape.holds(system):
                return simplex_part(stored)
            if self.is_fixed:
                if theory:
                    raise ((stored and stored.shape) or Shape(0, 0)).refusal(system)
                return None
            if (
                (last := self._open.get("simplex"))
                and last[0].shape
                and last[0].shape.holds(system)
            ):
                return last[0]
            shape = self.plan.shape_for(system)
            return make_simplex(shape) if shape else None

    def _whole(self) -> Device:
        assert self.stored
        return self._device("whole", self.stored)

    def _device(self, role: str, build: Build) -> Device:
        if role in self._open and self._open[role][0].rtl != build.rtl:
            self._close(role)
        if role not in self._open:
            options = self._options
            with self.compiling():
                if options.board:
                    self._open[role] = build, options.board(build)
                else:
                    self._open[role] = build, open_device(build, self._wished_engine, options)
        return self._open[role][1]

    def _close(self, role: str) -> None:
        _, device = self._open.pop(role)
        device.close()
        self.engine = device.engine
        self.compile_seconds += device.compile_seconds
        self.warnings |= dict.fromkeys(device.warnings)


class _Window(Device):
    """A register map within a larger one."""

    def __init__(self, whole: Device, offset: int) -> None:
        super().__init__()
        self._whole, self._offset, self.place = whole, offset, whole.place

    def write(self, address: int, word: int) -> None:
        self._whole.write(self._offset + address, word)

    def write_each(self, address: int, words: Sequence[int]) -> None:
        self._whole.write_each(self._offset + address, words)

    def read(self, addresses: Sequence[int]) -> list[int]:
        return self._whole.read([self._offset + address for address in addresses])

    def advance(self) -> None:
        self._whole.advance()

    def close(self) -> None:
        pass
