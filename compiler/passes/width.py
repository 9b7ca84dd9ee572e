"""How tightly the clauses tie the variables together, which says what kind of search suits them."""

from collections import defaultdict
from functools import lru_cache

from satc.compiler.formula import Formula

# Hard random formulas and pigeonholes have widths of 0.62 to 0.72 of their variables. Circuits,
# plans and parity constraints stay under 0.5, and sparse random formulas under 0.57.
_WIDE = 0.6
# A search that does not learn gets through a few hundred variables at most.
_MOST_VARIABLES, _MOST_LITERALS = 500, 10_000


def is_small_and_wide(formula: Formula) -> bool:
    """Whether the formula has no narrow cuts, by a minimum-degree estimate of its treewidth.

    A clause learned at a narrow cut is short, and saves searching what lies behind the cut again.
    Without one, learning gains little, and the circuit with the cheapest cycles wins. An objective
    makes up for that: a circuit that learns also has cores to bound it with.
    """
    return not formula.objective and formula.literals <= _MOST_LITERALS and _is_wide(formula)


@lru_cache(maxsize=1)  # Each architecture asks.
def _is_wide(formula: Formula) -> bool:
    neighbours: dict[int, set[int]] = defaultdict(set)  # Each variable is among its own.
    constraints = [each.literals for each in formula.constraints]
    if 3 * sum(map(len, constraints)) < formula.literals:  # One budget does not hide the structure.
        constraints = [each for each in constraints if 2 * len(each) < formula.variables]
    for rule in (*formula.clauses, *constraints):
        if len(variables := set(map(abs, rule))) > _MOST_VARIABLES:
            return False
        for variable in variables:
            neighbours[variable] |= variables
    wide = _WIDE * len(neighbours)
    while wide < len(neighbours) <= _MOST_VARIABLES:
        variable = min(neighbours, key=lambda each: (len(neighbours[each]), each))
        others = neighbours.pop(variable) - {variable}
        if len(others) > wide:
            return True
        for other in others:
            neighbours[other] |= others
            neighbours[other].remove(variable)
    return False
