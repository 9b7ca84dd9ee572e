"""One question after another, under assumptions, to a formula that grows in between."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from satc.compiler.architectures import names_with
from satc.compiler.constraints import Constraint
from satc.compiler.emulation import Variant
from satc.compiler.emulator.answer import never_ends
from satc.compiler.errors import InputError, SatcError
from satc.compiler.formula import Clause, Formula
from satc.compiler.options import CompileOptions
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.batches import Batch
from satc.runtime.device import Steps
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.options import RunOptions
from satc.runtime.race import Race
from satc.runtime.result import Answers
from satc.runtime.run import Run
from satc.runtime.select import Needs, options_of
from satc.runtime.session import Session
from satc.runtime.standing_circuit import Compile, Extent, StandingCircuit
from satc.runtime.unsat_cores import minimal_core, preferred_model
from satc.runtime.verify.proof import refutation_of

_FIRST_TRY_SECONDS, _TRY_GROWTH = 0.01, 4


class Budget(NamedTuple):
    cycles: int | None = None
    conflicts: int | None = None


class _Refutation(NamedTuple):
    assumptions: tuple[int, ...]
    extent: Extent
    cycles: int = 0
    is_minimal: bool = False


class IncrementalSearch:
    def __init__(
        self, compiling: CompileOptions, running: RunOptions, compile_formula: Compile, proof: bool
    ) -> None:
        self._compiling, self._compile, self._needs = compiling, compile_formula, Needs(proof=proof)
        self.run = Run(running)
        self.clauses: list[Clause] = []
        self._constraints: list[Constraint] = []
        self.variables = 0
        self._circuit = StandingCircuit(self.clauses, self._constraints, self.run, compile_formula)
        self._propagator = self._circuit
        if not (compiling.arch_is_open or compiling.architecture.capabilities.propagates):
            self._propagator = StandingCircuit(
                self.clauses, self._constraints, self.run, compile_formula
            )
        self._wired_variables = 0
        """Variables that only assumptions have brought in need no new circuit."""
        self._questions = 0
        self._phases: dict[int, int] = {}
        self._refuted: _Refutation | None = None
        self._is_unsatisfiable = self._has_warned = False
        self.status: bool | None = None
        self.model: list[int] | None = None
        self.totals = Counters()
        self.seconds = 0.0
        """Of the last search."""

    def close(self) -> None:
        self._circuit.close()
        self._propagator.close()
        self.run.close()

    def add(self, formula: Formula) -> None:
        if formula.objective:
            raise InputError("a Solver has no objective (satc.solve finds the best answer)")
        if formula.constraints and self._needs.proof:
            raise InputError("a DRAT proof is of clauses, so with_proof takes no other constraints")
        self.clauses += formula.clauses
        self._constraints += formula.constraints
        self.variables = max(self.variables, formula.variables)
        if formula.clauses or formula.constraints:
            self._wired_variables = self.variables

    def declare(self, literals: Sequence[int]) -> None:
        self.variables = max([self.variables, *map(abs, literals)])

    def prefer(self, literals: Sequence[int]) -> None:
        """These take precedence over those that were preferred before."""
        phases = {abs(each): each for each in literals}
        self._phases = phases | self._phases | phases

    # ---- One question

    def solve(
        self, assumptions: tuple[int, ...], budget: Budget, stop: Event | None = None
    ) -> bool | None:
        """None if the budget runs out, or at `stop`."""
        self.status = self.model = self._refuted = None
        with self._timed(stop):
            if _contradiction(assumptions):
                self.status, self._refuted = False, _Refutation(assumptions, self._extent())
                return False
            status = self._search(assumptions, budget)
            if status == Status.FULL and self._circuit.has_grown:
                self._circuit.close()  # Added clauses have taken the room for learned ones.
                status = self._search(assumptions, budget)
            if status == Status.FULL and stop is None:
                raise self._out_of_memory()
        return self.status

    def propagate(self, assumptions: tuple[int, ...]) -> tuple[bool, list[int]]:
        if not names_with("propagates"):
            raise NotImplementedError("no circuit stops after propagating; use solve")
        own = self._propagator is self._circuit
        compiling = self._compiling if own else CompileOptions(arch_is_open=True)
        needs = replace(self._needs, propagation=True, one_circuit=True)
        self._questions += 1
        with self._timed(), self._propagator.race(self._extent(True), compiling, needs) as race:
            holds, literals = race.session_of(race.leader).propagate(assumptions)
        return holds, [each for each in literals if abs(each) <= self.variables]

    def is_refuted_at_the_root(self) -> bool:
        """By unit propagation, or by an earlier search."""
        if not names_with("propagates"):
            units = [clause[0] for clause in self.clauses if len(clause) == 1]
            return not all(self.clauses) or bool(_contradiction(units))
        if self._is_unsatisfiable or not self.propagate(())[0]:
            self._is_unsatisfiable, self.status, self.model = True, False, None
        return self._is_unsatisfiable

    def core(self) -> tuple[int, ...] | None:
        """None unless the last search was refuted."""
        if (refuted := self._refuted) and refuted.assumptions and not refuted.is_minimal:
            pair = _contradiction(refuted.assumptions)
            variables = max([refuted.extent.variables, *pair])
            extent = refuted.extent._replace(variables=variables)
            known = [each for each in refuted.assumptions if abs(each) <= variables]
            with self._closed_on_error(), self._race(extent, one_circuit=True) as race:
                core = minimal_core(race.session_of(race.leader), pair or known, refuted.cycles)
            self._refuted = _Refutation(tuple(core), extent, is_minimal=True)
        return self._refuted and self._refuted.assumptions

    def proof(self) -> list[str] | None:
        """From a second search. Under assumptions, it ends in the clause that forbids the core."""
        if (core := self.core()) is None or not self._refuted:
            return None
        extent = self._refuted.extent
        with self._race(extent, one_circuit=True) as race:
            race.session_of(race.leader)
            options = options_of(race.leader, self._compiling)
        clauses = (*self.clauses[: extent.clauses], *((each,) for each in core))
        build = self._compile(Formula(self.variables, clauses), options)
        with Run(self.run.options) as run:
            session = run.open_session(build, Variant(trace=True))
            if session.solve((), None, _unwatched) == Status.FULL:
                raise self._out_of_memory()
        lines = refutation_of(build).lines_for(session.device.trace).splitlines()
        # Each lemma holds if the core does.
        unless = [str(-each) for each in core]
        return [" ".join(dict.fromkeys([*line.split()[:-1], *unless, "0"])) for line in lines]

    # ---- Many questions

    def answers(self, queries: Queries, compiling: CompileOptions, limit: int | None) -> Answers:
        batch, extent = Batch(queries, self.variables, limit), self._extent(True)
        needs = replace(self._needs, queries=batch.size)
        self._questions += 1
        with self._closed_on_error(), self._circuit.race(extent, compiling, needs) as race:
            return batch.completed(race)

    def models(self, assumptions: tuple[int, ...]) -> Iterator[list[int]]:
        """Each is blocked by a clause. The circuit needs those only if it has to start again."""
        is_disturbed = not _contradiction(assumptions)
        while is_disturbed:
            is_disturbed = False
            for model in self._each_model(assumptions):
                self.status, self.model, self._refuted = True, model, None
                self.add(Formula(self.variables, (tuple(-literal for literal in model),)))
                before = self._extent(True), self._questions, self._circuit.session
                yield list(model)
                if (self._extent(True), self._questions, self._circuit.session) != before:
                    is_disturbed = True
                    break
        self.status, self.model = False, None
        self._refuted = _Refutation(assumptions, self._extent())

    def projected_models(
        self, assumptions: tuple[int, ...], projection: Sequence[int]
    ) -> Iterator[list[int]]:
        while self.solve(assumptions, Budget()) and self.model is not None:
            if max(projection) > len(self.model):
                raise ValueError("the projection has a variable that the formula does not")
            model = [self.model[variable - 1] for variable in projection]
            self.add(Formula(self.variables, (tuple(-literal for literal in model),)))
            yield model

    # ---- Inside

    def _extent(self, all_variables: bool = False) -> Extent:
        if all_variables:
            self._wired_variables = self.variables
        return Extent(len(self.clauses), self._wired_variables, len(self._constraints))

    def _race(self, extent: Extent, **needs: Any) -> AbstractContextManager[Race]:
        self._questions += 1
        return self._circuit.race(extent, self._compiling, replace(self._needs, **needs))

    @contextmanager
    def _closed_on_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.close()  # The engine may be in any state.
            raise

    @contextmanager
    def _timed(self, stop: Event | None = None) -> Iterator[None]:
        """`stop` ends the block quietly."""
        run, before = self.run, self.run.seconds
        try:
            with self._closed_on_error():
                with run.limits(stop):
                    yield
                if run.cause == "interrupt":
                    raise KeyboardInterrupt
        finally:
            self.seconds = run.seconds - before

    def _search(self, assumptions: tuple[int, ...], budget: Budget) -> Status:
        """A budget is in the units of one circuit, so no other joins in."""
        extent = self._extent(all_variables=bool(self._phases))
        known = [each for each in assumptions if abs(each) <= extent.variables]
        begun: list[Session] = []

        def search(session: Session) -> Steps[Status]:
            begun.append(session)
            if budget.conflicts:
                return _within_conflicts(session, known, budget)
            return session.search(known, budget.cycles)

        with self._race(extent, one_circuit=any(budget)) as race:
            if not (race.is_complete or any(budget) or self._has_warned):
                self._has_warned = True
                self.run.options.warn(never_ends(race.leader.name, "solve_limited with a budget"))
            try:
                session, status = race.run(search, _unwatched)
            finally:
                if (favourite := race.favourite.session) and favourite in begun:
                    counters = self._count_up(favourite, Counters())
        if status == Status.UNSAT:
            failed = (
                session.failed_assumptions()
                if session.build.can.names_failed_assumptions
                else known
            )
            self.status, self._refuted = False, _Refutation(tuple(failed), extent, counters.cycles)
            self._is_unsatisfiable |= not failed
        elif status == Status.SAT:
            model = preferred_model(session, known, list(self._phases.values()))
            del model[extent.variables :]
            new = range(extent.variables + 1, self.variables + 1)
            self.model = model + [each if each in assumptions else -each for each in new]
            self.status = True
        return status

    def _each_model(self, assumptions: tuple[int, ...]) -> Iterator[list[int]]:
        """The circuit that finds the first model finds them all."""
        with self._timed(), self._race(self._extent(True), all_models=True) as race:
            session = race.session_of(race.leader)
            if len(race.contenders) > 1:
                session, _ = race.solve(assumptions, None, _unwatched)
        numbers = np.arange(1, self.variables + 1)
        counted, search = Counters(), session.cubes(assumptions, None, _unwatched)
        while True:
            with self._timed():
                cubes = next(search, None)
            counted = self._count_up(session, counted)
            if cubes is None:
                break
            for models in session.space.spelled_out(cubes, assumptions):
                yield from np.where(models[:, : len(numbers)], numbers, -numbers).tolist()
        if session.driver.status() == Status.FULL:
            raise self._out_of_memory()

    def _out_of_memory(self) -> SatcError:
        session = self._circuit.session
        advice = (
            session.build.configuration if session else self._compiling.architecture
        ).room_advice
        return SatcError(f"the circuit's memory is full ({advice})")

    def _count_up(self, session: Session, counted: Counters) -> Counters:
        """Adds what the search has done beyond `counted` to the totals, and returns all of it."""
        counters = session.driver.counters()
        rows = zip(self.totals, counters, counted, strict=True)
        self.totals = Counters(*(total + now - before for total, now, before in rows))
        return counters


def _within_conflicts(
    session: Session, assumptions: Sequence[int], budget: Budget
) -> Steps[Status]:
    """A circuit stops only by its cycles, so it is tried with more and more of those.

    Stopping it from outside would leave what it has learned up to the clock.
    """
    assert budget.conflicts
    cost = session.build.configuration.emulation_cost(session.build.formula)
    cycles = max(int(_FIRST_TRY_SECONDS / cost.cycle), budget.conflicts)
    while True:
        limit = min(cycles, budget.cycles or cycles)
        status = yield from session.search(assumptions, limit)
        if session.driver.counters().conflicts > budget.conflicts:
            return Status.LIMIT
        if status != Status.LIMIT or limit == budget.cycles:
            return status
        cycles *= _TRY_GROWTH


def _contradiction(assumptions: Sequence[int]) -> list[int]:
    literals = set(assumptions)
    return next(([each, -each] for each in assumptions if -each in literals), [])


def _unwatched() -> None:
    pass
