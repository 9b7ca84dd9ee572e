"""Works out the variables that a reader has defined, which no one's answer has."""

from collections import defaultdict

from satc.compiler.constraints import Constraint, Sum
from satc.compiler.deadline import paced
from satc.compiler.formula import Formula
from satc.compiler.passes.encode import encode


def filled_in(formula: Formula, model: set[int]) -> set[int]:
    """Each variable that the model leaves out is false, unless its definition makes it true."""
    # A variable is defined by those before it, so the rules in which it is the last settle it.
    rules_ending_in: dict[int, list[Constraint]] = defaultdict(list)
    for clause in paced(formula.clauses):
        if (last := max(map(abs, clause), default=0)) > formula.unknowns:
            rules_ending_in[last].append(Sum.of((1, each) for each in clause).at_least(1))
    for constraint in paced(formula.constraints):
        if (last := max(map(abs, constraint.literals), default=0)) > formula.unknowns:
            rules_ending_in[last].append(constraint)
    model = set(model)
    for variable in paced(range(1, formula.variables + 1)):
        if variable not in model and -variable not in model:
            model.add(-variable)
            if not all(each.holds(model) for each in rules_ending_in.get(variable, ())):
                model.remove(-variable)
                model.add(variable)
    rules = [rule for each in rules_ending_in.values() for rule in each]
    if all(each.holds(model) for each in paced(rules)):
        return model
    return _searched(formula, rules, model) or model


def _searched(formula: Formula, rules: list[Constraint], model: set[int]) -> set[int] | None:
    """A script's quotient is settled only by its remainder, which comes after it."""
    from pysat.solvers import Minisat22

    given = {each for each in model if abs(each) <= formula.unknowns}
    clauses = encode(Formula(formula.variables, (), constraints=tuple(rules))).clauses
    with Minisat22(bootstrap_with=clauses) as solver:
        if not solver.solve(sorted(given)):
            return None
        true = set(solver.get_model())
    return {each if each in true else -each for each in range(1, formula.variables + 1)}
