"""The wires of satc_demand.v: for each literal, whether it occurs in open or reduced clauses.

An open clause is not satisfied. A reduced clause is open and has a false literal.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import (
    Wire,
    any_of,
    cell_name,
    is_false,
    joined,
    value_wires,
)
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
    for number, clause in paced(layout.clauses.items()):
        if len(clause) == 2:
            for literal, other in (clause, clause[::-1]):
                in_open[literal].append(f"~{is_false(-other)}")
                values_read.add(-other)
        elif len(clause) > 2:
            name = f"c{number}"
            satisfied = any_of([is_false(-each) for each in clause], f"{name}_any_true", wires)
            falsified = any_of([is_false(each) for each in clause], f"{name}_any_false", wires)
            is_open, reduced = f"{name}_open", f"{name}_reduced"
            wires += Wire(is_open, f"~({satisfied})"), Wire(reduced, f"{is_open} & ({falsified})")
            for at, literal in enumerate(clause):
                copy = f"_copy{at // _FAN_OUT}" if at >= _FAN_OUT else ""
                if copy and not at % _FAN_OUT:
                    wires += Wire(is_open + copy, is_open), Wire(reduced + copy, reduced)
                in_open[literal].append(is_open + copy)
                in_reduced[literal].append(reduced + copy)
                values_read.update((literal, -literal))

    cells = []
    for cell, variable in enumerate(paced(layout.order or (0,))):
        cells.append(demand := CellDemand(cell_name(variable), [], []))
        for kind, terms in (("in_open", in_open), ("in_reduced", in_reduced)):
            for literal, name in ((variable, f"pos_{kind}"), (-variable, f"neg_{kind}")):
                any_term = joined(terms.get(literal, []), "|", f"x{variable}_{name}", demand.wires)
                demand.ports.append(Wire(f"{name}_o[{cell}]", any_term or "1'b0"))
    return Demand(value_wires(layout.order, values_read), wires, cells)
