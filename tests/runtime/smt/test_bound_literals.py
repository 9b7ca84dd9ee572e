"""Lemmas over weaker bounds than a conflict's own. z3 says whether they hold."""

import random

import z3

from satc.compiler.smt.first_check import first_problem
from satc.runtime.simplex.answers import Feasible
from satc.runtime.simplex.checked import HostSimplex
from satc.runtime.smt.bound_literals import BoundLiterals
from satc.runtime.tally import Tally
from tests.support.smt_formulas import atoms_text

SUMS = ("x", "y", "z", "(+ x y)", "(- x (* 2 z))", "(+ y z x)", "(- z y)")


def conflicts_of(problem, literals):
    ladders = BoundLiterals(problem)
    reasons = ladders.tightest(literals)
    answer = HostSimplex(problem.system, Tally()).check(ladders.bounds(reasons.values()))
    for conflict in [] if isinstance(answer, Feasible) else answer:
        yield [reasons[side] for side in conflict.bounds], ladders.weakest(conflict, reasons)


def problem_of(assertions):
    declared = "".join(f"(declare-const {name} Real)" for name in "xyz")
    return first_problem(f"{declared}(declare-const p Bool){assertions}".encode(), "")


def test_a_bound_gives_way_to_an_asserted_one():
    problem = problem_of(
        "(assert (>= x 0))(assert (<= (+ x y) 5))(assert (or p (>= x 1)))(assert (or p (> y 5)))"
    )
    asked = [literal for clause in problem.obligations[0] for literal in clause]
    ((found, weakest),) = conflicts_of(
        problem, [each for each in asked if abs(each) in problem.atoms]
    )
    assert len(found) == 3
    assert [problem.atoms[-each] for each in weakest] == [(1, 5, False)]


def test_weakened_conflicts_are_conflicts():
    chance, weakened = random.Random(1), 0
    relations = ("<", "<=", ">", ">=")
    atoms = [f"({each} {total} {n})" for total in SUMS for each in relations for n in range(3)]
    problem = problem_of("".join(f"(assert (or p {atom}))" for atom in atoms))
    solver = z3.SimpleSolver()
    solver.from_string(atoms_text(problem))
    for _ in range(200):
        literals = [chance.choice((1, -1)) * each for each in chance.sample([*problem.atoms], 6)]
        for found, weakest in conflicts_of(problem, literals):
            assumed = [z3.Bool(f"b{abs(each)}") == (each > 0) for each in weakest]
            assert solver.check(assumed) == z3.unsat
            weakened += set(found) != set(weakest)
    assert weakened > 20
