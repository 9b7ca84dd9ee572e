"""`Solver`: pysat's solver interface, on an emulated circuit."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from threading import Event, RLock
from typing import Any, NoReturn, TypeVar, cast

from satc.compiler.constraints import Xor
from satc.compiler.formula import Formula
from satc.compiler.pipeline import compile_formula
from satc.compiler.readers import Source, read_formula
from satc.compiler.readers.clauses import read_at_most, read_clauses
from satc.compiler.readers.formats import format_of
from satc.compiler.readers.limits import MAX_VARIABLES
from satc.compiler.readers.queries import check_assumptions, queries_from
from satc.runtime.incremental import Budget, IncrementalSearch
from satc.runtime.options import as_records, takes_options
from satc.runtime.order_trial import compile_by_trial
from satc.runtime.result import Answers
from satc.runtime.verify.proof import check_provable

_Method = TypeVar("_Method", bound=Callable[..., Any])


def _locked(method: _Method) -> _Method:
    """There is one circuit, so threads that share a solver take turns."""

    @wraps(method)
    def in_turn(solver: "Solver", *arguments: Any, **keywords: Any) -> Any:
        with solver._lock:
            return method(solver, *arguments, **keywords)

    return cast(_Method, in_turn)


def _unsupported(what: str) -> Callable[..., NoReturn]:
    def refuse(*_: object, **__: object) -> NoReturn:
        raise NotImplementedError(f"satc has no {what}")

    return refuse


class Solver:
    """The circuit is compiled at the first question. Added clauses go to one that loads them.

    pysat's `name`, `use_timer`, `incr`, `warm_start`, `native_card` and `sync_with` have no effect.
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
        sync_with: object = None,
        **options: Any,
    ) -> None:
        self._lock = RLock()
        self._options = options | {"order": options.get("order") or None}
        compiling, running = as_records(self._options)
        compiling.check_suits(format_of([], compiling.format))
        if with_proof:
            check_provable(compiling.architecture)
        # A trial of orders cannot know the assumptions to come, so it must be asked for.
        compiler = compile_by_trial if options.get("order") else compile_formula
        self._search = IncrementalSearch(compiling, running, compiler, with_proof)
        for warning in self._search.run.warnings:
            running.warn(warning)
        self._with_proof = with_proof
        self._interrupt = Event()
        self._budget = Budget()
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def __del__(self) -> None:
        if hasattr(self, "_search"):  # Not if the constructor has refused its arguments
            self.delete()

    @_locked
    def delete(self) -> None:
        """Close the engine. It opens again at the next question."""
        self._search.close()

    # ---- The formula

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        return self.append_formula([clause], no_return)

    @_locked
    def append_formula(self, formula: Source, no_return: bool = True) -> bool | None:
        """Unless `no_return`, says False if unit propagation now refutes the formula."""
        self._search.add(read_formula(formula))
        return None if no_return else not self._search.is_refuted_at_the_root()

    def add_atmost(
        self, lits: Iterable[int], k: int, weights: Iterable[int] = (), no_return: bool = True
    ) -> bool | None:
        """The true literals, or with `weights` their weights, come to at most `k`."""
        literals = read_clauses([lits])
        constraint = read_at_most(literals.clauses[0], k, weights, "add_atmost")
        formula = Formula(literals.variables, (), constraints=(constraint,))
        return self.append_formula(formula, no_return)

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        """An odd number of the literals is true, or with `value=False` an even number."""
        literals = read_clauses([lits])
        constraint = Xor.of(literals.clauses[0], bool(value))
        self.append_formula(Formula(literals.variables, (), constraints=(constraint,)))

    def nof_vars(self) -> int:
        return self._search.variables

    def nof_clauses(self) -> int:
        return len(self._search.clauses)

    @_locked
    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """Models will have each of these that is easy to add to those before it, `hard` or not."""
        self._search.prefer(self._literals(literals))

    # ---- One question

    @_locked
    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """As in pysat, this lifts the budgets."""
        self._budget = Budget()
        return bool(self._search.solve(self._literals(assumptions), self._budget))

    @_locked
    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """None if a budget runs out, or at `interrupt`."""
        return self._search.solve(self._literals(assumptions), self._budget, self._interrupt)

    @_locked
    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Whether unit propagation finds no conflict, and the literals that it makes true."""
        return self._search.propagate(self._literals(assumptions))

    def conf_budget(self, budget: int = -1) -> None:
        """As in pysat, -1 lifts both budgets."""
        self._budget = self._budget._replace(conflicts=int(budget)) if budget > 0 else Budget()

    def prop_budget(self, budget: int = -1) -> None:
        """In cycles: a wired circuit makes a whole wave of propagations in one."""
        self._budget = self._budget._replace(cycles=int(budget)) if budget > 0 else Budget()

    def interrupt(self) -> None:
        """From any thread. It holds until `clear_interrupt`."""
        self._interrupt.set()

    def clear_interrupt(self) -> None:
        self._interrupt.clear()

    @_locked
    def get_status(self) -> bool | None:
        return self._search.status

    @_locked
    def get_model(self) -> list[int] | None:
        return None if self._search.model is None else list(self._search.model)

    @_locked
    def get_core(self) -> list[int] | None:
        """Assumptions that cannot all hold, and of which none can be left out. None if none do."""
        return list(self._search.core() or ()) or None

    @_locked
    def get_proof(self) -> list[str] | None:
        """DRAT lines that derive the empty clause, or the core's negation. Needs `with_proof`."""
        return self._search.proof() if self._with_proof else None

    def time(self) -> float:
        return self._search.seconds

    def time_accum(self) -> float:
        return self._search.run.seconds

    def accum_stats(self) -> dict[str, int]:
        """A propagation is here a cycle that is neither a decision nor a conflict.

        No circuit counts its restarts.
        """
        cycles, decisions, conflicts, _ = self._search.totals
        counts = {"conflicts": conflicts, "decisions": decisions, "cycles": cycles}
        return {"restarts": 0, "propagations": cycles - decisions - conflicts} | counts

    # ---- Many questions

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """As in pysat, a clause that blocks each model is added to the formula."""
        variables = list(projection)
        if min(variables, default=1) < 1 or len(set(variables)) < len(variables):
            raise ValueError("a projection has distinct variables, from 1")
        with self._lock:
            search, literals = self._search, self._literals(assumptions)
        models = (
            search.projected_models(literals, variables) if variables else search.models(literals)
        )
        while True:
            with self._lock:  # Not across the yield: the caller may never come back.
                model = next(models, None)
            if model is None:
                return
            yield model

    @_locked
    def solve_many(self, queries: Any, max_cycles: int | None = None) -> Answers:
        """Answer lists of assumptions, or the rows of an integer array with 0 for no literal."""
        compiling, running = as_records(self._options | {"max_cycles": max_cycles})
        batch = queries_from(queries, self._search.variables)
        return self._search.answers(batch, compiling, running.max_cycles)

    # ---- What pysat has for some of its solvers

    def new(self, *_: object, **__: object) -> None:
        """No effect, as on any of pysat's solvers that has been constructed."""

    def start_mode(self, warm: bool = False) -> None:
        """No effect: each search starts from its assumptions."""

    def configure(self, parameters: object) -> None:
        """No effect, as on pysat's solvers that have no such parameters."""

    def supports_atmost(self) -> bool:
        return True

    def activate_atmost(self) -> None:
        """No effect: `add_atmost` always works."""

    dec_budget = _unsupported("budget of decisions; use conf_budget")
    get_activities = set_activities = apply_jw = _unsupported("access to activities")
    attach_vpool = sync_vars = sync_vpool = _unsupported("variables of its own to synchronise")
    flip_bits = _unsupported("local search from a model")
    connect_propagator = disconnect_propagator = _unsupported("external propagators")
    enable_propagator = disable_propagator = propagator_active = connect_propagator
    observe = ignore = reset_observed = is_decision = connect_propagator

    def _literals(self, given: Iterable[int]) -> tuple[int, ...]:
        """As in pysat, they can bring in new variables."""
        literals = check_assumptions(given, MAX_VARIABLES, "assumptions")
        self._search.declare(literals)
        return literals
