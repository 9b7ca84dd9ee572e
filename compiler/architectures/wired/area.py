"""The area of a wired circuit, as a weighted sum over the shape of its formula."""

from collections import Counter
from typing import NamedTuple

from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.constraints import Constraint, Xor
from satc.compiler.deadline import paced


class Terms(NamedTuple):
    """How many of each thing a circuit has, or else the LUTs that one of them takes."""

    shell: float
    """The register map, the counters and the front end."""
    variable: float
    binary_literal: float
    ternary_literal: float
    longer_literal: float
    grouped_literal: float = 0
    """In a gate for at most one, or for at least one."""
    xor_literal: float = 0
    added_bit: float = 0
    """A set bit of a weight, in any other gate."""
    compared_bit: float = 0
    """Such a gate compares its sum with a constant for each distinct weight."""


def terms_of(layout: Layout) -> Terms:
    literals = [0] * 5
    for clause in paced(layout.wired_clauses.values()):
        literals[min(len(clause), 4)] += len(clause)
    in_gates: Counter[str] = Counter()
    for gate in paced(layout.gates):
        in_gates.update(gate_terms(gate.constraint))
    return Terms(1, len(layout.order), *literals[2:], **in_gates)


def gate_terms(constraint: Constraint) -> dict[str, int]:
    if isinstance(constraint, Xor):
        return {"xor_literal": len(constraint.literals)}
    literals, weights, bound = rest = constraint.reduced()
    if bound == 1 or rest.is_clause:
        return {"grouped_literal": len(literals)}
    return {
        "added_bit": rest.weight_bits,
        "compared_bit": len(set(weights)) * bound.bit_length(),
    }


def variable_loads(luts: Terms, layout: Layout) -> dict[int, float]:
    """The LUTs of each variable's cell, and of the logic that drives it."""
    by_length = 0, 0, luts.binary_literal, luts.ternary_literal, luts.longer_literal
    loads = dict.fromkeys(layout.order, luts.variable)
    for clause in paced(layout.wired_clauses.values()):
        for literal in clause:
            loads[abs(literal)] += by_length[min(len(clause), 4)]
    for _, constraint, _ in paced(layout.gates):
        load = sum(getattr(luts, term) * count for term, count in gate_terms(constraint).items())
        for literal in constraint.literals:
            loads[abs(literal)] += load / len(constraint.literals)
    return loads
