"""Gives an objective a bound that assumptions set, so that one circuit serves every cost.

The bound is a constraint: the cost, plus a margin in binary, is at most the highest cost.
"""

from collections.abc import Callable
from dataclasses import replace

from satc.compiler.architectures.base import Capabilities
from satc.compiler.constraints import AtMost, Constraint, Objective
from satc.compiler.deadline import paced
from satc.compiler.formula import Formula
from satc.compiler.logic.pseudo_boolean import at_most
from satc.compiler.logic.tseitin import Tseitin

_MOST_WEIGHT_BITS = 10_000  # Each bit that is set takes an adder.
_MOST_NODES = 300  # A diagram has nodes for every margin, so adders are soon far smaller.


def needs_cores(objective: Objective) -> bool:
    """Whether its bound is too large to be worth having, if cores can do without."""
    return objective.costs.at_most(0).weight_bits > _MOST_WEIGHT_BITS


def with_bound(
    formula: Formula,
    can: Capabilities,
    has_gate: Callable[[Constraint], bool] = lambda _: False,
    most_nodes: int = _MOST_NODES,
) -> Formula:
    """Without a gate it becomes a diagram of up to `most_nodes`, or else adders."""
    objective = formula.objective
    if not objective or objective.margin or (can.relaxes_cores and needs_cores(objective)):
        return formula
    literals, weights, _ = objective.costs
    if not (bits := sum(weights).bit_length()):
        return formula
    margin = tuple(range(formula.variables + 1, formula.variables + bits + 1))
    powers = (1 << place for place in range(bits))
    bound = AtMost((*literals, *margin), (*weights, *powers), sum(weights))
    formula = replace(
        formula,
        variables=formula.variables + bits,
        defined=formula.defined + bits,
        objective=objective._replace(margin=margin),
    )
    if has_gate(bound):
        return replace(formula, constraints=(*formula.constraints, bound))
    tseitin = Tseitin(formula.variables)
    signals = list(map(tseitin.signal, bound.literals))
    tseitin.require(at_most(tseitin.gates, bound.bound, bound.weights, signals, most_nodes))
    return replace(
        formula,
        variables=tseitin.variables,
        defined=tseitin.variables - formula.unknowns,
        clauses=(*formula.clauses, *tseitin.clauses),
        encoded=(*formula.encoded, bound),
        objective=objective._replace(margin=margin, adder_variables=tseitin.variables - margin[-1]),
    )


def without_bound(formula: Formula) -> Formula:
    """If it has become clauses. Its variables keep their numbers, and occur nowhere."""
    objective = formula.objective
    if not (objective and objective.margin):
        return formula
    own = set(range(objective.margin[0], objective.margin[-1] + objective.adder_variables + 1))
    own |= {-each for each in own}
    return replace(
        formula,
        clauses=tuple(filter(own.isdisjoint, paced(formula.clauses))),
        encoded=tuple(each for each in formula.encoded if own.isdisjoint(each.literals)),
        objective=Objective(objective.sum, objective.maximizes),
    )
