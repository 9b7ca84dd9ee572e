"""The SAT circuit finds a model, the Simplex checks its atoms, and a conflict becomes a lemma."""

from collections.abc import Sequence
from functools import cached_property

from gmpy2 import mpq

from satc.compiler.errors import WrongAnswer
from satc.compiler.formula import Clause
from satc.compiler.linear import Bound, Bounds
from satc.compiler.smt.problem import Decision, Problem
from satc.runtime.simplex.answers import Feasible
from satc.runtime.simplex.checked import CheckedSimplex, HostSimplex
from satc.runtime.smt.boolean_search import BooleanSearch, NoRoom
from satc.runtime.smt.devices import Devices
from satc.runtime.tally import OutOfCycles

_BY_THE_HOST = (
    "settled by the host: the encoding of at least one check left the circuits nothing to search"
)


class Loop:
    def __init__(self, devices: Devices) -> None:
        self._devices = devices
        self._search: _Search | None = None

    def decide(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        contradictory = not set(assumptions).isdisjoint(-literal for literal in assumptions)
        clauses = problem.formula.clauses
        if contradictory or () in clauses or not (clauses or problem.atoms):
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
        self._search = search
        return decision

    def statistics(self) -> dict[str, int | float | str]:
        return {"theory": self._devices.theory or "none", **self._devices.tally.counts()}


class _Search:
    def __init__(self, problem: Problem, devices: Devices) -> None:
        self.problem, self._devices = problem, devices
        self._skeleton = BooleanSearch(problem, devices)
        self._meanings: dict[int, tuple[int, bool, Bound]] = {}
        """For each atom's literals: the variable, whether it is an upper bound, and the bound."""
        for literal, (variable, bound, strict) in problem.atoms.items():
            self._meanings[literal] = variable, True, Bound(bound, -strict)
            self._meanings[-literal] = variable, False, Bound(bound, int(not strict))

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
            answer = self._check(self._needed_atoms(holds, assumptions))
            if isinstance(answer, Feasible):
                true = (each for each in range(1, problem.formula.variables + 1) if holds[each])
                return Decision("SAT", frozenset(true), answer.values)
            tally.lemmas += len(answer)
            holds = self._skeleton.next_model(answer)
        return Decision("UNSAT")

    def _needed_atoms(self, holds: list[bool], assumptions: Sequence[int]) -> list[int]:
        """Those that the assertions rest on in this model. The others may have any value."""
        obligations, meanings = self.problem.obligations, self._meanings
        needed = dict.fromkeys((0, *assumptions))
        waiting = list(needed)
        while waiting:
            for clause in obligations.get(waiting.pop(), ()):
                chosen = 0
                for literal in clause:
                    if holds[literal]:
                        if literal in needed or not (literal in meanings or literal in obligations):
                            break
                        chosen = chosen or literal
                else:
                    if not chosen:
                        raise WrongAnswer("its model leaves a clause false")
                    needed[chosen] = None
                    waiting.append(chosen)
        return [literal for literal in needed if literal in meanings]

    def _check(self, literals: list[int]) -> Feasible | list[Clause]:
        if not literals:
            return Feasible((mpq(0),) * self.problem.system.columns)
        bounds = Bounds({}, {})
        reasons: dict[tuple[int, bool], int] = {}
        for literal in literals:
            variable, upper, bound = self._meanings[literal]
            side = bounds[upper]
            if variable not in side or (bound < side[variable]) == upper:
                side[variable], reasons[variable, upper] = bound, literal
        answer = self._simplex.check(bounds)
        if isinstance(answer, Feasible):
            return answer
        lemmas = (sorted(-reasons[each] for each in conflict.bounds) for conflict in answer)
        return list(dict.fromkeys(map(tuple, lemmas)))
