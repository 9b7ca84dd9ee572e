"""The SAT circuit finds a model, the Simplex checks its atoms, and a conflict becomes a lemma."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from gmpy2 import mpq

from satc.compiler.formula import Clause
from satc.compiler.smt.problem import Decision, Problem
from satc.runtime.simplex.answers import Feasible
from satc.runtime.simplex.branching import MAX_BRANCHES, whole_point
from satc.runtime.simplex.checked import CheckedSimplex, HostSimplex
from satc.runtime.smt.best_model import best_of_formula, best_with_atoms
from satc.runtime.smt.boolean_search import BooleanSearch
from satc.runtime.smt.bound_literals import BoundLiterals
from satc.runtime.smt.devices import Devices, NoRoom
from satc.runtime.smt.relevance import Relevance
from satc.runtime.tally import OutOfCycles

_BY_THE_HOST = (
    "settled by the host: the encoding of at least one check left the circuits nothing to search"
)
_PLAIN_ROUNDS = 8
"""Their lemmas are the conflicts as found, so that short runs keep their released cycle counts."""
_MOST_UNDECIDED = 3
"""So many models are passed over if branching does not end. Another may still be satisfiable."""
_UNDECIDED = f"branch and bound did not end within {MAX_BRANCHES:,} branches (bound the integers)"


class Loop:
    def __init__(self, devices: Devices) -> None:
        self._devices = devices
        self._search: _Search | None = None

    def decide(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        contradictory = not set(assumptions).isdisjoint(-literal for literal in assumptions)
        clauses = problem.formula.clauses
        if contradictory or () in clauses or not (problem.formula.literals or problem.atoms):
            self._devices.run.notes.append(_BY_THE_HOST)
        if contradictory or () in clauses:
            return Decision("UNSAT")
        search, self._search = self._search, None  # One that is cut short is not used again.
        try:
            if search is None or search.problem is not problem:
                search = _Search(problem, self._devices)
            decision = search.decide(assumptions)
        except OutOfCycles:
            return Decision("UNKNOWN", cause="cycle limit")
        except NoRoom as error:
            return Decision("UNKNOWN", cause=str(error))
        self._search = None if search.undecided else search
        return decision

    def optimise(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        objective = problem.formula.objective
        if not (objective and objective.sum.literals) or () in problem.formula.clauses:
            return self.decide(problem, assumptions)
        if problem.atoms:
            return best_with_atoms(problem, assumptions, self.decide)
        self._search = None
        try:
            return best_of_formula(problem, assumptions, self._devices)
        except OutOfCycles:
            return Decision("UNKNOWN", cause="cycle limit")
        except NoRoom as error:
            return Decision("UNKNOWN", cause=str(error))

    def statistics(self) -> dict[str, int | float | str]:
        return {"theory": self._devices.theory or "none", **self._devices.tally.counts()}


class _Search:
    def __init__(self, problem: Problem, devices: Devices) -> None:
        self.problem, self._devices = problem, devices
        self.undecided = 0
        """The models that a lemma rules out though they may hold."""
        self._skeleton = BooleanSearch(problem, devices)
        self._relevance, self._literals = Relevance(problem), BoundLiterals(problem)

    @cached_property
    def _simplex(self) -> CheckedSimplex | HostSimplex:
        constants = (atom[:2] for atom in self.problem.atoms.values())
        return self._devices.simplex_for(self.problem.system, constants)

    def decide(self, assumptions: Sequence[int]) -> Decision:
        tally, problem = self._devices.tally, self.problem
        holds = self._skeleton.first_model(assumptions)
        while holds is not None:
            tally.rounds += 1
            self._devices.watch()
            answer = self._check(self._relevance.needed_atoms(holds, assumptions))
            if isinstance(answer, Feasible):
                true = (each for each in range(1, problem.formula.variables + 1) if holds[each])
                return Decision("SAT", frozenset(true), answer.values)
            if self.undecided > _MOST_UNDECIDED:
                break
            tally.lemmas += len(answer)
            holds = self._skeleton.next_model(answer)
        return Decision("UNKNOWN", cause=_UNDECIDED) if self.undecided else Decision("UNSAT")

    def _check(self, literals: list[int]) -> Feasible | list[Clause]:
        if not literals:
            return Feasible((mpq(0),) * self.problem.system.columns)
        reasons = self._literals.tightest(literals)
        answer = self._simplex.check(bounds := self._literals.bounds(reasons.values()))
        if isinstance(answer, Feasible):
            found = whole_point(self.problem.system, self._simplex, bounds, answer)
            if isinstance(found, Feasible):
                return found
            self.undecided += found is None
            return [tuple(sorted(-reasons[side] for side in (found.bounds if found else reasons)))]
        denied: Iterable[Iterable[int]] = (map(reasons.__getitem__, each.bounds) for each in answer)
        if self._devices.tally.rounds > _PLAIN_ROUNDS:
            denied = (self._literals.weakest(each, reasons) for each in answer)
        return list(dict.fromkeys(tuple(sorted(-literal for literal in each)) for each in denied))
