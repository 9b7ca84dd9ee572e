"""A problem's skeleton on its SAT circuit, with the lemmas that come as the search goes on."""

from collections.abc import Sequence

from satc.compiler.architectures import DEFAULT_ARCHITECTURE, FALLBACK_ARCHITECTURE
from satc.compiler.build import Build
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause
from satc.compiler.registers import COUNTER_BITS, Status
from satc.compiler.smt.circuits import lemma_literals, lemma_room, skeleton, skeleton_build
from satc.compiler.smt.problem import Problem
from satc.runtime.session import Session
from satc.runtime.smt.devices import Devices, NoRoom
from satc.runtime.tally import OutOfCycles


class BooleanSearch:
    def __init__(self, problem: Problem, devices: Devices) -> None:
        self._problem, self._devices = problem, devices
        self._lemmas: list[Clause] = []
        self._open(devices.stored_for(skeleton(problem)) or self._new_build())

    def first_model(self, assumptions: Sequence[int]) -> list[bool] | None:
        """For each literal as an index, whether it holds."""
        self._assumptions = assumptions
        self._counted = 0
        devices = self._devices
        self._limit = devices.turns.cycles_left(devices.tally.cycles_left(2**COUNTER_BITS))
        self._session.driver.start(self._limit, assumptions)
        return self._model()

    def next_model(self, lemmas: Sequence[Clause]) -> list[bool] | None:
        """The last model must falsify the lemmas."""
        self._lemmas += lemmas
        if not self._load(lemmas):
            if self._devices.is_fixed:
                raise NoRoom(f"no room for more lemmas ({self._remedy()})")
            self._rebuild()
        elif self._rows and self._rows.resumes:
            self._devices.tally.check_limit()
            self._session.driver.go_on()
            return self._model()
        return self.first_model(self._assumptions)

    def _remedy(self) -> str:
        if self._build.can.loads_formula:
            return "--max-clauses and --max-literals give more"
        if self._rows:
            return "--lemma-rows gives more"
        return f"--arch {DEFAULT_ARCHITECTURE} or {FALLBACK_ARCHITECTURE} has some"

    def _rebuild(self) -> None:
        self._devices.tally.rebuilds += 1
        self._open(self._new_build())

    def _new_build(self) -> Build:
        devices, problem = self._devices, self._problem
        with devices.run.compiling():
            devices.turns.before_building(skeleton(problem, self._lemmas), lemma_literals(problem))
            try:
                return devices.reused(skeleton_build(problem, devices.turns.options, self._lemmas))
            except InputError:
                if not self._lemmas:
                    raise
                raise NoRoom("no room for more lemmas (--max-clauses gives more)") from None

    def _open(self, build: Build) -> None:
        self._build, self._built_in = build, len(self._lemmas)
        self._session = Session(build, self._devices.sat_device(build))
        self._with_cells = set(build.order)
        is_wired = not build.can.loads_formula
        self._rows = build.configuration.lemma_loader(build.formula) if is_wired else None
        if self._rows:
            self._session.driver.load(self._rows.reset())

    def _model(self) -> list[bool] | None:
        tally, turns, driver = self._devices.tally, self._devices.turns, self._session.driver
        try:
            status = driver.wait(self._devices.watch)
        except BaseException:
            driver.abort()
            raise
        finally:
            cycles = min(driver.counters().cycles, self._limit)  # Lanes may have run past it.
            tally.sat_cycles += cycles - self._counted
            turns.count(cycles - self._counted)
            self._counted = cycles
        if status == Status.FULL:
            if self._devices.is_fixed or len(self._lemmas) == self._built_in:
                raise NoRoom(f"memory full ({self._remedy()})")
            self._rebuild()  # The lemmas have taken the room for learning.
            return self.first_model(self._assumptions)
        if status == Status.LIMIT:
            tally.check_limit()
            if not turns.move_on("was getting nowhere"):
                raise OutOfCycles
            self._rebuild()
            return self.first_model(self._assumptions)
        if status == Status.UNSAT:
            return None
        holds = driver.literals()
        for literal in self._assumptions:
            if abs(literal) not in self._with_cells:
                holds[literal], holds[-literal] = True, False
        return holds

    def _load(self, lemmas: Sequence[Clause]) -> bool:
        """False if there is no room. Where a larger core can be had, some is left for learning."""
        if self._rows:
            self._session.driver.load(image := self._rows.add(lemmas) or {})
            return bool(image)
        room = lemma_room(self._devices.compiling, self._built_in)
        if len(self._lemmas) - self._built_in > room and not self._devices.is_fixed:
            return False
        return self._session.add_clauses(lemmas, self._build.formula.variables)
