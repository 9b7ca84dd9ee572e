"""A problem's skeleton on its SAT circuit, with the lemmas that come as the search goes on."""

from collections.abc import Sequence

from satc.compiler.architectures import DEFAULT_ARCHITECTURE, FALLBACK_ARCHITECTURE
from satc.compiler.architectures.simplex.builds import sat_part
from satc.compiler.build import Build, with_formula
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause
from satc.compiler.registers import COUNTER_BITS, Status
from satc.compiler.smt.circuits import lemma_room, skeleton, skeleton_build
from satc.compiler.smt.problem import Problem
from satc.runtime.drivers import driver_for
from satc.runtime.smt.devices import Devices
from satc.runtime.tally import OutOfCycles


class NoRoom(Exception):
    """Its text is the cause of the UNKNOWN."""


class BooleanSearch:
    def __init__(self, problem: Problem, devices: Devices) -> None:
        self._problem, self._devices = problem, devices
        self._lemmas: list[Clause] = []
        self._open(self._stored_build() or self._new_build())

    def first_model(self, assumptions: Sequence[int]) -> list[bool] | None:
        """For each literal as an index, whether it holds."""
        self._assumptions = assumptions
        self._counted = 0
        self._driver.start(self._devices.tally.cycles_left(2**COUNTER_BITS), assumptions)
        return self._model()

    def next_model(self, lemmas: Sequence[Clause]) -> list[bool] | None:
        """The last model must falsify the lemmas."""
        self._lemmas += lemmas
        if not self._load(lemmas):
            if self._devices.is_fixed:
                raise NoRoom(f"no room for more lemmas ({self._remedy()})")
            self._rebuild()
        elif self._loader and self._loader.resumes:
            self._devices.tally.check_limit()
            self._driver.go_on()
            return self._model()
        return self.first_model(self._assumptions)

    def _remedy(self) -> str:
        if self._build.can.loads_formula:
            return "--max-clauses and --max-literals give more"
        if self._loader:
            return "--lemma-rows gives more"
        return f"--arch {DEFAULT_ARCHITECTURE} or {FALLBACK_ARCHITECTURE} has some"

    def _rebuild(self) -> None:
        self._devices.tally.rebuilds += 1
        self._open(self._new_build())

    def _stored_build(self) -> Build | None:
        stored, formula = self._devices.stored, skeleton(self._problem)
        if stored and stored.can.loads_formula:
            try:
                return with_formula(sat_part(stored), formula)
            except InputError:
                if self._devices.is_fixed:
                    raise
        elif stored and (stored.formula.variables, stored.formula.clauses) == (
            formula.variables,
            formula.clauses,
        ):
            return sat_part(stored)
        if self._devices.is_fixed:
            raise NoRoom(
                f"the circuit is wired for other assertions (--arch {FALLBACK_ARCHITECTURE} loads"
                " any that fit)"
            )
        return None

    def _new_build(self) -> Build:
        with self._devices.run.compiling():
            try:
                return skeleton_build(self._problem, self._devices.compiling, self._lemmas)
            except InputError:
                if not self._lemmas:
                    raise
                raise NoRoom("no room for more lemmas (--max-clauses gives more)") from None

    def _open(self, build: Build) -> None:
        self._build, self._built_in = build, len(self._lemmas)
        self._driver = driver_for(self._devices.sat_device(build), build)
        self._with_cells = set(build.order)
        self._loader = build.configuration.lemma_loader(build.formula)
        if self._loader:
            self._driver.load(self._loader.reset())

    def _model(self) -> list[bool] | None:
        tally = self._devices.tally
        try:
            status = self._driver.wait(self._devices.watch)
        except BaseException:
            self._driver.abort()
            raise
        finally:
            cycles = self._driver.counters().cycles
            tally.sat_cycles += cycles - self._counted
            self._counted = cycles
        if status == Status.FULL:
            if self._devices.is_fixed or len(self._lemmas) == self._built_in:
                raise NoRoom(f"memory full ({self._remedy()})")
            self._rebuild()  # The lemmas have taken the room for learning.
            return self.first_model(self._assumptions)
        if status == Status.LIMIT:
            raise OutOfCycles
        if status == Status.UNSAT:
            return None
        holds = self._driver.literals()
        for literal in self._assumptions:
            if abs(literal) not in self._with_cells:
                holds[literal], holds[-literal] = True, False
        return holds

    def _load(self, lemmas: Sequence[Clause]) -> bool:
        """False if there is no room. Where a larger core can be had, some is left for learning."""
        build, devices = self._build, self._devices
        is_full = len(self._lemmas) - self._built_in > lemma_room(devices.compiling, self._built_in)
        if is_full and build.can.loads_formula and not devices.is_fixed:
            return False
        if self._loader:
            self._driver.load(image := self._loader.add(lemmas) or {})
            return bool(image)
        if not build.can.loads_formula:
            return False
        try:
            build = with_formula(build, skeleton(self._problem, self._lemmas))
        except InputError:
            return False
        self._driver = driver_for(devices.sat_device(build), build)
        return True
