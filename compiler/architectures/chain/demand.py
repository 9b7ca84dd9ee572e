"""The wires of satc_demand.v: for each literal, whether an open or a shortened clause has it."""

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
    wanted: dict[int, list[str]] = defaultdict(list)
    urgent: dict[int, list[str]] = defaultdict(list)
    watched: set[int] = set()
    wires: list[Wire] = []
    for number, clause in paced(layout.clauses.items()):
        if len(clause) == 2:
            for literal, other in (clause, clause[::-1]):
                wanted[literal].append(f"~{is_false(-other)}")
                watched.add(-other)
        elif len(clause) > 2:
            name = f"c{number}"
            satisfied = any_of([is_false(-each) for each in clause], f"{name}_met", wires)
            lost = any_of([is_false(each) for each in clause], f"{name}_lost", wires)
            is_open, is_short = f"{name}_open", f"{name}_short"
            wires += Wire(is_open, f"~({satisfied})"), Wire(is_short, f"{is_open} & ({lost})")
            for at, literal in enumerate(clause):
                copy = f"_copy{at // _FAN_OUT}" if at >= _FAN_OUT else ""
                if copy and not at % _FAN_OUT:
                    wires += Wire(is_open + copy, is_open), Wire(is_short + copy, is_short)
                wanted[literal].append(is_open + copy)
                urgent[literal].append(is_short + copy)
                watched.update((literal, -literal))

    cells = []
    for cell, variable in enumerate(paced(layout.order or (0,))):
        cells.append(demand := CellDemand(cell_name(variable), [], []))
        for kind, terms in (("wanted", wanted), ("urgent", urgent)):
            for literal, value in ((variable, "true"), (-variable, "false")):
                name = f"{kind}_{value}"
                any_term = joined(terms.get(literal, []), "|", f"x{variable}_{name}", demand.wires)
                demand.ports.append(Wire(f"{name}_o[{cell}]", any_term or "1'b0"))
    return Demand(value_wires(layout.order, watched), wires, cells)
