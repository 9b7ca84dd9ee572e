"""The clauses that a circuit needs, and the variables that occur in them."""

from satc.compiler.deadline import paced
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.orders import by_number


def essential_clauses(formula: Formula) -> dict[int, Clause]:
    """The clauses by their numbers in the formula, without tautologies or repeated literals."""
    clauses = {}
    for number, clause in enumerate(paced(formula.clauses), 1):
        literals = dict.fromkeys(clause)
        if not any(-literal in literals for literal in literals):
            clauses[number] = tuple(literals)
    return clauses


def used_variables(formula: Formula) -> tuple[int, ...]:
    constrained = (each.literals for each in formula.constraints)
    return tuple(by_number([*essential_clauses(formula).values(), *constrained]))
