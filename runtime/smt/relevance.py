"""Which atoms the assertions rest on in a model. The others may have any value."""

from collections import defaultdict
from collections.abc import Sequence

from satc.compiler.deadline import paced
from satc.compiler.errors import WrongAnswer
from satc.compiler.smt.problem import Problem


class Relevance:
    def __init__(self, problem: Problem) -> None:
        self._atoms = {literal for atom in problem.atoms for literal in (atom, -atom)}
        users = defaultdict(list)
        for owner, clauses in paced(problem.obligations.items()):
            for literal in {literal for clause in clauses for literal in clause}:
                users[literal].append(owner)
        self._costly = set(self._atoms)
        """The literals that can need an atom. Any other justifies a clause for nothing."""
        waiting = list(self._costly)
        while waiting:
            fresh = set(users.get(waiting.pop(), ())) - self._costly
            self._costly |= fresh
            waiting += fresh
        self._obligations = {
            owner: [
                sorted(clause, key=self._costly.__contains__)
                for clause in clauses
                if not self._costly.isdisjoint(clause)
            ]
            for owner, clauses in paced(problem.obligations.items())
        }

    def needed_atoms(self, holds: list[bool], assumptions: Sequence[int]) -> list[int]:
        needed = dict.fromkeys((0, *assumptions))
        waiting = list(needed)
        while waiting:
            for literals in self._obligations.get(waiting.pop(), ()):
                chosen = 0
                for literal in literals:
                    if holds[literal]:
                        if literal in needed or literal not in self._costly:
                            break
                        chosen = chosen or literal
                else:
                    if not chosen and literals[0] == -literals[-1]:
                        continue  # The circuit has left it free, so either value will do.
                    if not chosen:
                        raise WrongAnswer("its model leaves a clause false")
                    needed[chosen] = None
                    waiting.append(chosen)
        return [literal for literal in needed if literal in self._atoms]
