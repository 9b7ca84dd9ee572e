"""`Solver`: pysat's solver interface, on an emulated circuit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import wraps
from threading import Event, RLock
from typing import Any, NoReturn, TypeVar, cast

import numpy as np

from satc.compiler.build import Build, with_formula
from satc.compiler.deadline import OutOfTime
from satc.compiler.emulation import Variant
from satc.compiler.errors import SatcError
from satc.compiler.formula import Clause, Formula
from satc.compiler.pipeline import compile_source
from satc.compiler.readers import Source, read_formula
from satc.compiler.readers.formats import format_of
from satc.compiler.readers.limits import MAX_VARIABLES
from satc.compiler.readers.queries import check_assumptions, queries_from
from satc.compiler.registers import Status
from satc.runtime.batches import Batch
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.options import as_records, takes_options
from satc.runtime.order_trial import compile_best
from satc.runtime.race import Race
from satc.runtime.result import Answers
from satc.runtime.run import Run
from satc.runtime.session import Session
from satc.runtime.unsat_cores import minimal_core, preferred_model
from satc.runtime.verify.proof import check_provable, refutation_of

_Method = TypeVar("_Method", bound=Callable[..., Any])


def _locked(method: _Method) -> _Method:
    """There is one circuit, so threads that share a solver take turns."""

    @wraps(method)
    def in_turn(solver: "Solver", *arguments: Any, **keywords: Any) -> Any:
        with solver._lock:
            return method(solver, *arguments, **keywords)

    return cast(_Method, in_turn)


class Solver:
    """The circuit is compiled at the first question, and again after clauses are added.

    One that takes its formula as data is only loaded again, for as long as the clauses fit.

    pysat's `name`, `use_timer`, `incr`, `warm_start` and `native_card` have no effect.
    """

    @takes_options("Solver")
    def __init__(
        self,
        name: str = "satc",
        bootstrap_with: Source | None = None,
        use_timer: bool = False,
        *,
        with_proof: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        **options: Any,
    ) -> None:
        self._lock = RLock()
        self._compiling, running = as_records(options | {"order": options.get("order") or None})
        self._compiling.check_suits(format_of([], self._compiling.format))
        # A trial of orders would slow each of the many compiles, so it must be asked for.
        self._compile = compile_best if options.get("order") else compile_source
        if with_proof:
            check_provable(self._compiling.architecture)
        self._run = Run(running)
        for warning in self._run.warnings:
            running.warn(warning)
        self._with_proof = with_proof
        self._clauses: list[Clause] = []
        self._variables = 0
        self._session: Session | None = None
        self._compiled = (0, 0)
        self._searches = 0
        self._interrupt = Event()
        self._conflict_budget: int | None = None
        self._cycle_budget: int | None = None
        self._status: bool | None = None
        self._model: list[int] | None = None
        self._refuted: tuple[tuple[int, ...], int, int] | None = None
        """The assumptions, the cycles that it took, and how many clauses there were."""
        self._phases: tuple[int, ...] = ()
        self._totals = Counters()
        self._seconds = 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def __del__(self) -> None:
        if hasattr(self, "_session"):  # Not if the constructor has refused its arguments
            self.delete()

    @_locked
    def delete(self) -> None:
        """Close the engine. It opens again at the next question."""
        self._session = None
        self._run.close()

    # ---- The formula

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        return self.append_formula([clause], no_return)

    @_locked
    def append_formula(self, formula: Source, no_return: bool = True) -> bool | None:
        """Unless `no_return`, says False if a clause is empty, or two unit clauses contradict."""
        added = read_formula(formula)
        self._clauses += added.clauses
        self._variables = max(self._variables, added.variables)
        if no_return:
            return None
        units = [clause[0] for clause in self._clauses if len(clause) == 1]
        return all(self._clauses) and not _contradiction(units)

    def nof_vars(self) -> int:
        return self._variables

    def nof_clauses(self) -> int:
        return len(self._clauses)

    @_locked
    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """Models will have as long a run of these, from the first on, as is easy to find."""
        self._phases = self._assumptions(literals)

    def supports_atmost(self) -> bool:
        return False

    def add_atmost(self, *_: object, **__: object) -> NoReturn:
        raise NotImplementedError("satc has no cardinality constraints; encode them as clauses")

    def propagate(self, *_: object, **__: object) -> NoReturn:
        raise NotImplementedError("the circuit does not stop after propagating; use solve")

    # ---- One question

    @_locked
    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        if (status := self._solve(assumptions, None, None, None)) is None:
            raise self._out_of_memory()
        return status

    @_locked
    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """None if a budget runs out, or at `interrupt`."""
        return self._solve(assumptions, self._cycle_budget, self._conflict_budget, self._interrupt)

    def conf_budget(self, budget: int = -1) -> None:
        """As in pysat, -1 lifts both budgets."""
        self._conflict_budget = budget if budget > 0 else None
        self._cycle_budget = self._cycle_budget if budget > 0 else None

    def prop_budget(self, budget: int = -1) -> None:
        """In cycles: a circuit makes a whole wave of propagations in one."""
        self._cycle_budget = int(budget) if budget > 0 else None
        self._conflict_budget = self._conflict_budget if budget > 0 else None

    def interrupt(self) -> None:
        """From any thread. It holds until `clear_interrupt`."""
        self._interrupt.set()

    def clear_interrupt(self) -> None:
        self._interrupt.clear()

    @_locked
    def get_status(self) -> bool | None:
        return self._status

    @_locked
    def get_model(self) -> list[int] | None:
        return None if self._model is None else list(self._model)

    @_locked
    def get_core(self) -> list[int] | None:
        """Assumptions that cannot all hold, and of which none can be left out. None if none do."""
        if self._refuted is None:
            return None
        assumptions, cycles, clauses = self._refuted
        if assumptions:
            pair = _contradiction(assumptions)
            session = self._open(exactly=bool(pair), clauses=clauses)
            known = [each for each in assumptions if abs(each) <= session.build.formula.variables]
            assumptions = tuple(minimal_core(session, pair or known, cycles))
        self._refuted = assumptions, cycles, clauses
        return list(assumptions) or None

    @_locked
    def get_proof(self) -> list[str] | None:
        """DRAT lines, from a second run of the search. Needs `with_proof`."""
        if not self._with_proof or self._refuted is None:
            return None
        if self.get_core():
            raise SatcError("the formula is refuted only under assumptions, so there is no proof")
        build = self._open(clauses=self._refuted[2]).build
        with Run(self._run.options) as run:
            session = run.open_session(build, Variant(trace=True))
            session.solve((), None, lambda: None)
        return refutation_of(build).lines_for(session.device.trace).splitlines()

    def time(self) -> float:
        return self._seconds

    def time_accum(self) -> float:
        return self._run.seconds

    def accum_stats(self) -> dict[str, int]:
        """A propagation is here a cycle that is neither a decision nor a conflict.

        No circuit counts its restarts.
        """
        cycles, decisions, conflicts, _ = self._totals
        counts = {"conflicts": conflicts, "decisions": decisions, "cycles": cycles}
        return {"restarts": 0, "propagations": cycles - decisions - conflicts} | counts

    # ---- Many questions

    def enum_models(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """As in pysat, a clause that blocks each model is added to the formula."""
        models = self._enumerate(assumptions)
        while True:
            with self._lock:  # Not across the yield: the caller may never come back.
                model = next(models, None)
            if model is None:
                return
            yield model

    def _enumerate(self, assumptions: Iterable[int]) -> Iterator[list[int]]:
        literals = self._assumptions(assumptions)
        disturbed = not _contradiction(literals)
        while disturbed:
            session, disturbed = self._open(exactly=True), False
            searches = self._searches
            for model in self._each_model(session, literals):
                self._status, self._model, self._refuted = True, model, None
                self._clauses.append(tuple(-literal for literal in model))
                clauses = len(self._clauses), self._variables
                yield list(model)
                untouched = (len(self._clauses), self._variables) == clauses
                if disturbed := not (
                    untouched and (self._session, self._searches) == (session, searches)
                ):
                    break
        self._status, self._model, self._refuted = False, None, (literals, 0, len(self._clauses))

    @_locked
    def solve_many(self, queries: Any, max_cycles: int | None = None) -> Answers:
        """Answer lists of assumptions, or the rows of an integer array with 0 for no literal."""
        max_cycles = replace(self._run.options, max_cycles=max_cycles).max_cycles  # It is checked.
        batch = queries_from(queries, self._variables)
        return Batch(batch, self._variables, max_cycles).completed(
            Race.of(self._open(exactly=True))
        )

    # ---- Inside

    def _assumptions(self, assumptions: Iterable[int]) -> tuple[int, ...]:
        """As in pysat, an assumption can bring in a new variable."""
        literals = check_assumptions(assumptions, MAX_VARIABLES, "assumptions")
        self._variables = max([self._variables, *map(abs, literals)])
        return literals

    def _open(self, exactly: bool = False, clauses: int | None = None) -> Session:
        """Unless `exactly`, variables that only assumptions have brought in need no new circuit."""
        self._searches += 1
        clauses = len(self._clauses) if clauses is None else clauses
        changed = clauses != self._compiled[0] or (exactly and self._variables != self._compiled[1])
        if self._session is None or changed:
            formula = Formula(self._variables, tuple(self._clauses[:clauses]))
            self._compiled = (-1, 0)  # Until it is all there
            if self._session and (build := self._reloaded(self._session.build, formula)):
                self._session.take(build)
            else:
                self.delete()
                build = self._compile(formula, self._compiling)
                self._session = self._run.open_session(build, Variant(assumptions=True))
            self._compiled = clauses, self._variables
        return self._session

    def _reloaded(self, build: Build, formula: Formula) -> Build | None:
        """None if a new circuit would be larger, which also keeps room for learned clauses."""
        if not build.can.loads_formula:
            return None
        ample = build.configuration.configure(formula, self._compiling.given())
        return with_formula(build, formula) if build.configuration.has_room_of(ample) else None

    @contextmanager
    def _timed(self, stop: Event | None = None) -> Iterator[None]:
        """A budget or `stop` ends the block quietly."""
        run, before = self._run, self._run.seconds
        try:
            with run.limits(stop):
                yield
            if run.cause == "interrupt":
                raise KeyboardInterrupt
        except BaseException:
            self.delete()  # The engine may be in any state.
            raise
        finally:
            self._seconds = run.seconds - before

    def _solve(
        self,
        assumptions: Iterable[int],
        cycles: int | None,
        conflicts: int | None,
        stop: Event | None,
    ) -> bool | None:
        literals = self._assumptions(assumptions)
        self._status = self._model = self._refuted = None
        with self._timed(stop):
            if _contradiction(literals):
                self._status, self._refuted = False, (literals, 0, len(self._clauses))
            else:
                self._search(literals, cycles, conflicts)
        return self._status

    def _search(self, literals: tuple[int, ...], cycles: int | None, conflicts: int | None) -> None:
        session = self._open(exactly=bool(self._phases))
        known = session.build.formula.variables

        def watch() -> None:
            if conflicts and session.driver.counters().conflicts > conflicts:
                raise OutOfTime

        inside = [each for each in literals if abs(each) <= known]
        try:
            status = session.solve(inside, cycles, watch)
            watch()  # So that the outcome does not depend on when the budget was looked at
        finally:
            counters = self._count_up(session, Counters())
        if status == Status.UNSAT:
            self._status, self._refuted = False, (literals, counters.cycles, len(self._clauses))
        elif status == Status.SAT:
            new = range(known + 1, self._variables + 1)
            self._model = session.model(inside) + [
                each if each in literals else -each for each in new
            ]
            if self._phases:
                self._model = preferred_model(session, inside, self._phases) or self._model
            self._status = True

    def _each_model(self, session: Session, assumptions: Sequence[int]) -> Iterator[list[int]]:
        numbers = np.arange(1, session.build.formula.variables + 1)
        counted, search = Counters(), session.cubes(assumptions, None, lambda: None)
        while True:
            with self._timed():
                cubes = next(search, None)
            counted = self._count_up(session, counted)
            if cubes is None:
                break
            for models in session.space.spelled_out(cubes, assumptions):
                yield from np.where(models, numbers, -numbers).tolist()
        if session.driver.status() == Status.FULL:
            raise self._out_of_memory()

    def _out_of_memory(self) -> SatcError:
        advice = self._compiling.architecture.room_advice
        return SatcError(f"the circuit's memory is full ({advice})")

    def _count_up(self, session: Session, counted: Counters) -> Counters:
        """Adds what the search has done beyond `counted` to the totals, and returns all of it."""
        counters = session.driver.counters()
        rows = zip(self._totals, counters, counted, strict=True)
        self._totals = Counters(*(total + now - before for total, now, before in rows))
        return counters


def _contradiction(assumptions: Sequence[int]) -> list[int]:
    literals = set(assumptions)
    return next(([each, -each] for each in assumptions if -each in literals), [])
