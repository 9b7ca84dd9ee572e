"""A problem's skeleton on its SAT circuit, with the lemmas that come as the search goes on."""

from collections.abc import Sequence

from satc.compiler.architectures.base import Image
from satc.compiler.architectures.lancer import Lancer
from satc.compiler.architectures.simplex.joined import sat_part
from satc.compiler.build import Build, with_formula
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause
from satc.compiler.registers import COUNTER_BITS, Status
from satc.compiler.smt.circuits import skeleton
from satc.compiler.smt.problem import Problem
from satc.runtime.drivers import driver_for
from satc.runtime.smt.devices import Circuits
from satc.runtime.tally import OutOfCycles


class NoRoom(Exception):
    """Its text is the cause of the UNKNOWN."""


class Skeleton:
    def __init__(self, problem: Problem, circuits: Circuits) -> None:
        self._problem, self._circuits = problem, circuits
        self._lemmas: list[Clause] = []
        self._open(self._stored_build() or self._new_build())

    def first_model(self, assumptions: Sequence[int]) -> list[bool] | None:
        """For each literal as an index, whether it holds."""
        self._assumptions = assumptions
        self._counted = 0
        self._driver.start(self._circuits.tally.cycles_left(2**COUNTER_BITS), assumptions)
        return self._model()

    def next_model(self, lemmas: Sequence[Clause]) -> list[bool] | None:
        """The last model must falsify the lemmas."""
        self._lemmas += lemmas
        if self._build.lemmas and self._fill_rows(lemmas):
            self._circuits.tally.check_limit()
            self._driver.go_on()
            return self._model()
        if not (self._build.design and self._load(lemmas)):
            if self._circuits.is_fixed:
                raise NoRoom(f"no room for more lemmas ({self._remedy()})")
            self._rebuild()
        return self.first_model(self._assumptions)

    def _remedy(self) -> str:
        if self._build.design:
            return "--max-clauses and --max-literals give more"
        return "--lemma-rows gives more" if self._build.lemmas else "--arch chain or hard has some"

    def _rebuild(self) -> None:
        self._circuits.tally.rebuilds += 1
        self._open(self._new_build())

    def _stored_build(self) -> Build | None:
        stored, formula = self._circuits.stored, skeleton(self._problem)
        if stored and stored.design:
            try:
                return with_formula(sat_part(stored), formula)
            except InputError:
                if self._circuits.is_fixed:
                    raise
        elif stored and (stored.formula.variables, stored.formula.clauses) == (
            formula.variables,
            formula.clauses,
        ):
            return sat_part(stored)
        if self._circuits.is_fixed:
            raise NoRoom(
                "the circuit is wired for other assertions (--arch hard loads any that fit)"
            )
        return None

    def _new_build(self) -> Build:
        with self._circuits.compiling():
            try:
                return self._circuits.plan.skeleton_for(self._problem, self._lemmas)
            except InputError:
                if not self._lemmas:
                    raise
                raise NoRoom("no room for more lemmas (--max-clauses gives more)") from None

    def _open(self, build: Build) -> None:
        self._build, self._built_in = build, len(self._lemmas)
        self._driver = driver_for(self._circuits.sat_device(build), build)
        self._with_cells = set(build.order)
        self._rows_used = 0
        self._words_end = Lancer.end_of(build.image()) if isinstance(build.loadable, Lancer) else 0
        if build.lemmas:
            self._places = {literal: place for place, literal in enumerate(build.lemmas.literals)}
            self._driver.load({0: [0]})  # A board may have another run's.

    def _model(self) -> list[bool] | None:
        tally = self._circuits.tally
        try:
            status = self._driver.wait(self._circuits.watch)
        except BaseException:
            self._driver.abort()
            raise
        finally:
            cycles = self._driver.counters().cycles
            tally.sat_cycles += cycles - self._counted
            self._counted = cycles
        if status == Status.FULL:
            if self._circuits.is_fixed or len(self._lemmas) == self._built_in:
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

    def _fill_rows(self, lemmas: Sequence[Clause]) -> bool:
        spare = self._build.lemmas
        assert spare
        if self._rows_used == spare.rows or any(set(each) - self._places.keys() for each in lemmas):
            return False
        image: Image = {}
        words = range(0, len(spare.literals), 32)
        for lemma in lemmas[: spare.rows - self._rows_used]:
            bits = sum(1 << self._places[literal] for literal in lemma)
            self._rows_used += 1
            image[spare.stride * self._rows_used] = [bits >> low & 0xFFFF_FFFF for low in words]
        self._driver.load(image | {0: [self._rows_used]})
        return True

    def _load(self, lemmas: Sequence[Clause]) -> bool:
        """Lemmas leave a core that learns some room for that, where a larger one can be had."""
        build, circuits = self._build, self._circuits
        assert build.design
        added = len(self._lemmas) - self._built_in
        if not circuits.is_fixed and added > circuits.plan.room_after(self._built_in):
            return False
        if isinstance(build.loadable, Lancer):
            image, end = build.loadable.appended(lemmas, self._words_end)
            if end > build.design.rows or len(build.formula.clauses) + added > build.design.clauses:
                return False
            self._words_end = end
            self._driver.load(image)
        else:
            try:
                build = with_formula(build, skeleton(self._problem, self._lemmas))
            except InputError:
                return False
            self._driver = driver_for(circuits.sat_device(build), build)
        return True
