"""The wires of satc_demand.v: for each literal, whether it occurs in open or reduced clauses.

An open clause is not satisfied. A reduced clause is open and has a false literal. A constraint
is open while some values of its free variables would break it, and reduced if it is open and one of
its literals has used up some of its room. It asks for the values that leave it room.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from satc.compiler.architectures.wired.adders import exceeding
from satc.compiler.architectures.wired.gates import wire_assigned
from satc.compiler.architectures.wired.layout import Gate, Layout
from satc.compiler.architectures.wired.wires import (
    Wire,
    Wires,
    any_of,
    cell_name,
    is_false,
    is_true,
    joined,
    literals_read,
    value_wires,
)
from satc.compiler.constraints import AtMost, Constraint, Xor
from satc.compiler.deadline import paced

_FAN_OUT = 256  # Icarus takes quadratic time over the readers of one wire.


class CellDemand(NamedTuple):
    name: str
    wires: list[Wire]
    ports: list[Wire]


class Demand(NamedTuple):
    values: list[Wire]
    clauses: list[Wire]
    cells: list[CellDemand]
    guests: Sequence[str] = ()
    """Values that come from other chips."""


def wire_demand(layout: Layout) -> Demand:
    in_open: dict[int, list[str]] = defaultdict(list)
    in_reduced: dict[int, list[str]] = defaultdict(list)
    values_read: set[int] = set()
    wires: list[Wire] = []
    for number, clause in paced(layout.wired_clauses.items()):
        if len(clause) == 2:
            for literal, other in (clause, clause[::-1]):
                in_open[literal].append(f"~{is_false(-other)}")
                values_read.add(-other)
        elif len(clause) > 2:
            name = f"c{number}"
            satisfied = any_of([is_false(-each) for each in clause], f"{name}_any_true", wires)
            falsified = any_of([is_false(each) for each in clause], f"{name}_any_false", wires)
            is_open, is_reduced = f"{name}_open", f"{name}_reduced"
            wires.append(Wire(is_open, f"~({satisfied})"))
            wires.append(Wire(is_reduced, f"{is_open} & ({falsified})"))
            for at, literal in enumerate(clause):
                copy = f"_copy{at // _FAN_OUT}" if at >= _FAN_OUT else ""
                if copy and not at % _FAN_OUT:
                    wires += Wire(is_open + copy, is_open), Wire(is_reduced + copy, is_reduced)
                in_open[literal].append(is_open + copy)
                in_reduced[literal].append(is_reduced + copy)
                values_read.update((literal, -literal))

    exactly_one = _exactly_one_groups(layout.gates)
    always_open = {each for group in exactly_one for one in group for each in (one, -one)}
    for literal in always_open:
        in_open[literal].append("1'b1")
    for name, constraint, _ in paced(layout.gates):
        opens, reductions = _gate_demand(its := Wires(name), constraint, exactly_one)
        opens = {each: term for each, term in opens.items() if each not in always_open}
        for terms, more in ((in_open, opens), (in_reduced, reductions)):
            for literal, term in more.items():
                terms[literal].append(term)
        wires += (needed := its.needed_for([*opens.values(), *reductions.values()]))
        values_read.update(literals_read((wire.value for wire in needed), constraint.literals))

    cells = []
    for cell, variable in enumerate(paced(layout.order or (0,))):
        cells.append(demand := CellDemand(cell_name(variable), [], []))
        for kind, terms in (("in_open", in_open), ("in_reduced", in_reduced)):
            for literal, name in ((variable, f"pos_{kind}"), (-variable, f"neg_{kind}")):
                any_term = joined(terms.get(literal, []), "|", f"x{variable}_{name}", demand.wires)
                demand.ports.append(Wire(f"{name}_o[{cell}]", any_term or "1'b0"))
    return Demand(value_wires(layout.order, values_read), wires, cells)


def _exactly_one_groups(gates: Sequence[Gate]) -> set[frozenset[int]]:
    """While one of a group's literals is free, so is another, and none is true."""
    counts = [each.reduced() for _, each, _ in paced(gates) if isinstance(each, AtMost)]
    clauses = {frozenset(-each for each in count.literals) for count in counts if count.is_clause}
    return clauses & {frozenset(count.literals) for count in counts if count.bound == 1}


def _gate_demand(
    wires: Wires, constraint: Constraint, exactly_one: set[frozenset[int]]
) -> tuple[dict[int, str], dict[int, str]]:
    """For each literal that the constraint asks for, whether that is open, and whether reduced."""
    if isinstance(constraint, Xor):  # It is open if it has a free variable.
        both = [each for variable in constraint.literals for each in (variable, -variable)]
        assigned = wires.tree("has_any", wire_assigned(wires, constraint.literals), "|")
        return dict.fromkeys(both, "1'b1"), _fanned_out(wires, "reduced", assigned, both)
    literals, weights, bound = rest = constraint.reduced()
    negated = [-each for each in literals]
    if not literals:
        return {}, {}
    if bound == 1:  # It is never reduced, since one true literal implies all others.
        alone = wires.of_others("all_false", list(map(is_false, literals)), "&")
        return {
            -each: wires.add(f"open_for_x{abs(each)}", f"~({its})")
            for each, its in zip(literals, alone, strict=True)
        }, {}
    any_true = wires.tree("any_true", list(map(is_true, literals)), "|")
    if rest.is_clause and frozenset(negated) in exactly_one:
        return {}, _fanned_out(wires, "reduced", any_true, negated)
    if rest.is_clause:
        is_open = f"~({wires.tree('any_false', list(map(is_false, literals)), '|')})"
    else:
        possible = [f"~{is_false(each)}" for each in literals]
        is_open = exceeding(wires, "possible", weights, possible, {bound})[bound]
    in_open = _fanned_out(wires, "open", is_open, negated)
    return in_open, _fanned_out(wires, "reduced", f"{in_open[negated[0]]} & ({any_true})", negated)


def _fanned_out(wires: Wires, name: str, value: str, literals: list[int]) -> dict[int, str]:
    copies = [wires.add(name, value)]
    numbers = range(1, -(-len(literals) // _FAN_OUT))
    copies += [wires.add(f"{name}_copy{number}", copies[0]) for number in numbers]
    return {literal: copies[at // _FAN_OUT] for at, literal in enumerate(literals)}
