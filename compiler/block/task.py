"""What is left of the rules for a block's search, and what is plain logic around it."""

from dataclasses import dataclass, replace

from satc.compiler.block.ceilings import over_choices
from satc.compiler.block.collapse import Collapsed
from satc.compiler.block.definitions import Definitions, find_definitions
from satc.compiler.block.ports import Ports
from satc.compiler.block.shared_parts import with_shared_parts
from satc.compiler.constraints import Sum
from satc.compiler.formula import Formula
from satc.compiler.passes.essential_clauses import essential_clauses


@dataclass(frozen=True)
class Task:
    rules: Formula
    """They use the variables' numbers of the whole formula."""
    fixed: tuple[int, ...]
    """The variables of those rules that are given, or follow from given ones alone."""
    searched: tuple[int, ...]
    """Those that may need a decision. Any others follow by propagation. There is at least one."""
    gain: Sum | None
    """What to maximise. It has no fixed variable."""
    definitions: Definitions
    """Of the whole formula."""


def make_task(formula: Formula, ports: Ports) -> Task:
    fixed = set(map(abs, ports.given_literals))
    on_ports = fixed | {abs(each) for word in ports.found.values() for each in word.literals}
    definitions, clauses = find_definitions(
        essential_clauses(formula).values(),
        lambda each: each not in on_ports or (each > formula.unknowns and each not in fixed),
    )
    wires = {}
    for variable, definition in definitions.items():
        if definition.inputs and definition.inputs <= fixed:
            fixed.add(variable)
        else:
            wires[variable] = definition

    rules = Collapsed(wires, clauses)
    rules.constraints += formula.constraints
    rules.keep(literal for each in formula.constraints for literal in each.literals)
    gain = None
    if objective := formula.objective:
        total = objective.sum if objective.maximizes else objective.sum.negated()
        total = over_choices(total, wires, rules.as_formula(formula.variables))
        gain = Sum.of(term for term in total.terms() if abs(term[1]) not in fixed)
        rules.keep(gain.literals)
        gain = gain._replace(least=0) if gain.literals else None

    parts = (*rules.clauses, *(each.literals for each in rules.constraints), gain and gain.literals)
    used = {abs(literal) for part in parts for literal in part or ()}
    left = rules.as_formula(formula.variables)
    searched = sorted(used - fixed - wires.keys())
    if not searched:  # Verilog has no empty vectors.
        searched = [idle := left.variables + 1]
        left = replace(left, variables=idle, clauses=(*left.clauses, (-idle,)))
    left = replace(with_shared_parts(left), names={**ports.given, **ports.found, **formula.names})
    return Task(left, tuple(sorted(used & fixed)), tuple(searched), gain, definitions)
