"""Formulas for tests, and the oracle that judges them."""

import random
from itertools import product

from hypothesis import strategies as st
from pysat.examples.genhard import PHP
from pysat.solvers import Minisat22


def pigeonhole(holes):
    return PHP(holes).clauses


def random_3sat(variables, seed, ratio=4.26):
    generator = random.Random(seed)
    return [
        [each * generator.choice((-1, 1)) for each in generator.sample(range(1, variables + 1), 3)]
        for _ in range(round(variables * ratio))
    ]


def oracle(clauses):
    with Minisat22() as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return "SAT" if solver.solve() else "UNSAT"


def as_dimacs(clauses):
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


_literals = st.sampled_from([sign * each for each in (*range(1, 8), 33, 70) for sign in (1, -1)])

# Units, tautologies, repeated literals, unused variables, and now and then an empty clause
odd_formulas = st.lists(st.lists(_literals, min_size=1, max_size=4), max_size=24) | st.lists(
    st.lists(_literals, max_size=20), max_size=6
)
# Long enough a search for lanes to share
hard_formulas = st.builds(random_3sat, st.integers(15, 45), st.integers(0, 10**6))


def all_models(clauses, variables, assumptions=()):
    """By brute force."""
    rules = [set(clause) for clause in clauses] + [{literal} for literal in assumptions]
    choices = [(-variable, variable) for variable in range(1, variables + 1)]
    return [
        list(model)
        for model in product(*choices)
        if not any(rule.isdisjoint(model) for rule in rules)
    ]


FEW = 9
few_literals = st.integers(-FEW, FEW).filter(bool)
# The last clause is always true, and makes sure that every variable is declared.
small_formulas = st.lists(st.lists(few_literals, min_size=1, max_size=4), max_size=22).map(
    lambda clauses: [*clauses, [FEW, -FEW]]
)
assumption_lists = st.lists(few_literals, max_size=4)
