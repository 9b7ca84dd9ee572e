"""The devices that a script or a linear program runs on."""

from collections.abc import Sequence
from typing import Any

from satc.compiler.architectures import FALLBACK_ARCHITECTURE
from satc.compiler.architectures.simplex import Simplex
from satc.compiler.architectures.simplex.builds import core_of, make_simplex, sat_part, simplex_part
from satc.compiler.architectures.simplex.floating_system import Constants, FloatingSystem
from satc.compiler.build import Build, with_formula
from satc.compiler.emulation import Variant
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.linear import System
from satc.compiler.options import CompileOptions
from satc.compiler.pipeline import encoded_for
from satc.runtime.device import Device
from satc.runtime.drivers.simplex import SimplexCore
from satc.runtime.result import Progress
from satc.runtime.run import Run
from satc.runtime.simplex.checked import CheckedSimplex, HostSimplex
from satc.runtime.smt.turns import Turns
from satc.runtime.tally import Tally


class NoRoom(Exception):
    """Its text is the cause of the UNKNOWN."""


class Devices:
    """A board or a waveform has the one `stored` circuit. Emulators make others as they need to."""

    def __init__(self, run: Run, compiling: CompileOptions, stored: Build | None) -> None:
        self.run, self.compiling, self.stored = run, compiling, stored
        self.tally = Tally(run.options.max_cycles)
        self.turns = Turns(compiling)
        self.is_fixed = run.engine.has_one_circuit or bool(run.options.vcd)
        self._engine = "none"
        self._theories: dict[str, None] = {}
        self._open: dict[str, tuple[Build, Device]] = {}  # By what they are for

    @property
    def theory(self) -> str | None:
        """Which Simplex has run."""
        return " and ".join(self._theories) or None

    def watch(self) -> None:
        if self.run.options.progress:
            self.run.options.progress(Progress(self.tally.cycles, 0.0))

    def statistics(self) -> dict[str, Any]:
        """Fields of a `TheoryResult`."""
        counts = self.tally.counts()
        cycles = min(counts.pop("cycles"), self.tally.max_cycles or self.tally.cycles)
        engine = [device.engine for _, device in self._open.values()] or [self._engine]
        fields = {"cycles": cycles, "lane_cycles": cycles, "decisions": None, "conflicts": None}
        return {**fields, "engine": engine[-1], "theory": self.theory, "statistics": counts}

    def stored_for(self, formula: Formula) -> Build | None:
        """The stored SAT circuit, if it takes this formula."""
        if not (stored := self.stored):
            return None
        formula = encoded_for(formula, self.compiling)
        if stored.can.loads_formula:
            try:
                return with_formula(sat_part(stored), formula)
            except InputError:
                if self.is_fixed:
                    raise
        elif _rules(stored.formula) == _rules(formula):
            return sat_part(stored)
        if self.is_fixed:
            raise NoRoom(
                f"the circuit is wired for other assertions (--arch {FALLBACK_ARCHITECTURE} loads"
                " any that fit)"
            )
        return None

    def release(self, device: Device) -> None:
        """Close one that was opened for a single check."""
        self._engine = device.engine
        if all(device is not each for _, each in self._open.values()):
            self.run.close_device(device)

    def reused(self, build: Build) -> Build:
        """The loadable core that is running already, if it has as much room as this one."""
        last = self._open["sat"][0] if "sat" in self._open else build
        is_alike = last.arch == build.arch and last.can.loads_formula
        if is_alike and last.configuration.has_room_of(build.configuration):
            return with_formula(last, build.formula)
        return build

    def sat_device(self, build: Build) -> Device:
        return self._whole() if self.is_fixed else self._device("sat", build)

    def simplex_for(self, system: System, constants: Constants) -> CheckedSimplex | HostSimplex:
        with self.run.compiling():
            build = self._simplex_build(system)
        if not (build and (core := core_of(build)[0])):
            self._theories["host"] = None
            if self.compiling.theory is None:
                self.run.warnings.append(
                    "the tableau does not fit a Simplex core, so the host's ran"
                )
            return HostSimplex(system, self.tally)
        self._theories["circuit"] = None
        if self.is_fixed and self.stored:
            device: Device = _Window(self._whole(), core_of(self.stored)[1])
        else:
            device = self._device("simplex", build)
        floating = FloatingSystem(system, core, constants)
        return CheckedSimplex(floating, SimplexCore(device, build, self.watch), self.tally)

    def _simplex_build(self, system: System) -> Build | None:
        if self.compiling.theory == "host":
            return None
        last = self._open["simplex"][0] if "simplex" in self._open else None
        for build in (self.stored, last):
            if build and (core := core_of(build)[0]) and core.holds(system):
                return simplex_part(build)
        if not (self.is_fixed and self.stored):
            core = Simplex.for_system(system, self.compiling.given())
            return make_simplex(core) if core else None
        if self.compiling.theory:
            raise (core_of(self.stored)[0] or Simplex(0, 0)).refusal(system)
        return None

    def _whole(self) -> Device:
        assert self.stored
        return self._device("whole", self.stored)

    def _device(self, role: str, build: Build) -> Device:
        if role in self._open and self._open[role][0].rtl != build.rtl:
            self.run.close_device(self._open.pop(role)[1])
        if role not in self._open:
            self._open[role] = build, self.run.open(build, Variant(assumptions=True))
        return self._open[role][1]


def _rules(formula: Formula) -> object:
    return formula.variables, formula.clauses, formula.constraints, formula.objective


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
