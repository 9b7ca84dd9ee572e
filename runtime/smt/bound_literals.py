"""Between the skeleton and the Simplex: literals become bounds, and conflicts become lemmas."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from gmpy2 import mpq

from satc.compiler.deadline import paced
from satc.compiler.linear import Bound, Bounds
from satc.compiler.smt.circuits import lemma_literals
from satc.compiler.smt.problem import Problem
from satc.runtime.simplex.answers import Conflict

Side = tuple[int, bool]
"""A variable, and whether it is bounded from above."""


class _Rung(NamedTuple):
    """A literal, in the ladder of those that bound one side of a variable."""

    side: Side
    bound: Bound
    height: int
    """Its place in the ladder, from 0 for the weakest."""


class BoundLiterals:
    def __init__(self, problem: Problem) -> None:
        sides: dict[Side, list[tuple[Bound, int]]] = defaultdict(list)
        for literal, (variable, value, strict) in paced(problem.atoms.items()):
            sides[variable, True].append((Bound(value, -strict), literal))
            is_whole = variable in problem.system.integers  # Its atoms are never strict.
            opposite = Bound(value + 1) if is_whole else Bound(value, int(not strict))
            sides[variable, False].append((opposite, -literal))
        self._facts = {clause[0] for clause in problem.formula.clauses if len(clause) == 1}
        deniable = {-literal for literal in lemma_literals(problem)}
        self._rungs: dict[int, _Rung] = {}
        self._weaker: dict[int, int] = {}
        """The next weaker literal that a lemma can deny. Nothing is weaker than a fact."""
        for side, ladder in paced(sides.items()):
            below = 0
            for height, (bound, literal) in enumerate(sorted(ladder, reverse=side[1])):
                self._rungs[literal] = _Rung(side, bound, height)
                if below and literal not in self._facts:
                    self._weaker[literal] = below
                below = literal if literal in deniable else below

    def tightest(self, literals: Iterable[int]) -> dict[Side, int]:
        rungs, tightest = self._rungs, dict[Side, int]()
        for literal in literals:
            side, _, height = rungs[literal]
            if side not in tightest or height > rungs[tightest[side]].height:
                tightest[side] = literal
        return tightest

    def bounds(self, literals: Iterable[int]) -> Bounds:
        """Each literal must be of another side."""
        bounds = Bounds({}, {})
        for (variable, upper), bound, _ in map(self._rungs.__getitem__, literals):
            bounds[upper][variable] = bound
        return bounds

    def weakest(self, conflict: Conflict, reasons: dict[Side, int]) -> list[int]:
        """The conflict's literals, or weaker ones that conflict too, without the asserted ones."""
        literals = [reasons[side] for side in conflict.bounds]
        if not self._weaker.keys().isdisjoint(literals):
            literals = self._weakened(dict(zip(literals, conflict.weights, strict=True)))
        return [literal for literal in literals if literal not in self._facts] or literals[:1]

    def _weakened(self, weights: dict[int, mpq]) -> list[int]:
        """Spend the margin by which the bounds contradict each other, on the cheapest steps first.

        A lemma over weaker bounds rules out more models, and a step down to a fact shortens it.
        """
        margin, slack = mpq(0), mpq(0)
        for literal, weight in weights.items():
            bound = self._rungs[literal].bound
            margin, slack = margin + weight * bound.value, slack + weight * bound.slack

        def cost(literal: int, weaker: int) -> tuple[mpq, mpq]:
            ours, theirs = self._rungs[literal].bound, self._rungs[weaker].bound
            weight = weights[literal]
            return weight * (ours.value - theirs.value), weight * (ours.slack - theirs.slack)

        literals = [each for each in weights if each not in self._weaker]
        movable = (each for each in weights if each in self._weaker)
        for literal in sorted(movable, key=lambda each: cost(each, self._weaker[each])):
            weakest, spent = literal, (mpq(0), mpq(0))
            while (weaker := self._weaker.get(weakest)) and (
                (asked := cost(literal, weaker)) < (margin, slack)
            ):
                weakest, spent = weaker, asked
            margin, slack = margin - spent[0], slack - spent[1]
            literals.append(weakest)
        return literals
