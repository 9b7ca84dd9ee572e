"""The wires of satc_implications.v: for each literal, when its clauses and gates imply it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from satc.compiler.architectures.wired.gates import GateWires, wire_gate
from satc.compiler.architectures.wired.layout import Gate, Layout
from satc.compiler.architectures.wired.wires import (
    Wire,
    cell_name,
    grouped,
    implication_name,
    is_false,
    joined,
    literal_text,
    literals_read,
    value_wires,
)
from satc.compiler.deadline import paced
from satc.compiler.formula import Clause, Formula

# Spelling out "all the others" for each literal is quadratic, so longer clauses are grouped.
_LONGEST_SPELLED_OUT = 16
_GROUP = 8


class ClauseWires(NamedTuple):
    number: int
    text: str
    wires: list[Wire]


class CellWires(NamedTuple):
    name: str
    wires: list[Wire]
    implied_true: str
    implied_false: str


class Implications(NamedTuple):
    values: list[Wire]
    clauses: list[ClauseWires]
    cells: list[CellWires]
    guests: Sequence[str] = ()
    """Values that come from other chips."""
    gates: Sequence[tuple[str, GateWires]] = ()
    """Each with its title."""


def wire_implications(formula: Formula, layout: Layout) -> Implications:
    reasons: dict[int, list[str]] = defaultdict(list)
    values_read: set[int] = set()
    empty: list[str] = []
    clauses = []
    for number, written in enumerate(paced(formula.clauses), 1):
        clause = layout.wired_clauses.get(number)
        if clause is None and number in layout.clauses:
            continue
        text = " | ".join(map(literal_text, written))
        if clause is None:
            clauses.append(ClauseWires(number, f"{text} (always true)", []))
        elif not clause:
            empty.append(f"c{number}_empty")
            text = "empty, so it implies both values of cell 0"
            clauses.append(ClauseWires(number, text, [Wire(empty[-1], "1'b1")]))
        else:
            clauses.append(ClauseWires(number, text, clause_wires(number, clause, reasons)))
            values_read.update(clause if len(clause) > 1 else ())

    gates = [(_title(gate), _gate_wires(gate, reasons)) for gate in paced(layout.gates)]
    for gate, (_, wiring) in zip(layout.gates, gates, strict=True):
        expressions = (wire.value for wire in wiring.wires)
        values_read.update(literals_read(expressions, gate.constraint.literals))

    cells = [
        _cell_wires(cell, variable, reasons, empty if cell == 0 else [])
        for cell, variable in enumerate(paced(layout.order or (0,)))
    ]
    return Implications(value_wires(layout.order, values_read), clauses, cells, gates=gates)


def _gate_wires(gate: Gate, reasons: dict[int, list[str]]) -> GateWires:
    wiring = wire_gate(gate.name, gate.constraint)
    for literal, wire in wiring.implies.items():
        reasons[literal].append(wire)
    if wiring.conflict:  # Like the empty clause, it implies both values of a variable.
        first = gate.constraint.literals[0]
        reasons[first].append(wiring.conflict)
        reasons[-first].append(wiring.conflict)
    return wiring


def _title(gate: Gate) -> str:
    if not gate.replaces:
        return f"constraint {gate.name[1:]}"
    runs = [list(run) for _, run in groupby(enumerate(gate.replaces), lambda at: at[1] - at[0])]
    spans = (f"{run[0][1]}" + f"-{run[-1][1]}" * (len(run) > 1) for run in runs)
    return f"clause{'s' * (len(gate.replaces) > 1)} {', '.join(spans)}"


def clause_wires(number: int, clause: Clause, reasons: dict[int, list[str]]) -> list[Wire]:
    """Adds the name of the wire that implies each of its literals to `reasons`."""
    wires: list[Wire] = []
    conditions = _all_others([is_false(literal) for literal in clause], f"c{number}", wires)
    for literal, condition in zip(clause, conditions, strict=True):
        wires.append(Wire(f"c{number}_{implication_name(literal)}", condition))
        reasons[literal].append(wires[-1].name)
    return wires


def _all_others(terms: list[str], clause: str, wires: list[Wire], level: int = 1) -> list[str]:
    """For each term, the AND of all the other terms."""
    if len(terms) <= _LONGEST_SPELLED_OUT:
        return [" & ".join(terms[:at] + terms[at + 1 :]) or "1'b1" for at in range(len(terms))]
    groups = grouped(terms, _GROUP)
    insides = [f"{clause}_group{level}_{number}_false" for number in range(len(groups))]
    wires += (Wire(name, " & ".join(group)) for name, group in zip(insides, groups, strict=True))
    conditions: list[str] = []
    for number, outside in enumerate(paced(_all_others(insides, clause, wires, level + 1))):
        group, rest = groups[number], f"{clause}_beside{level}_{number}_false"
        wires.append(Wire(rest, outside))
        conditions += (
            " & ".join([rest, *group[:at], *group[at + 1 :]]) for at in range(len(group))
        )
    return conditions


def _cell_wires(
    cell: int, variable: int, reasons: dict[int, list[str]], empty: list[str]
) -> CellWires:
    wires: list[Wire] = []
    true, false = (
        joined(
            [f"assumed_{value}_i[{cell}]", *reasons[literal], *empty],
            "|",
            f"x{variable}_{value}_reasons",
            wires,
        )
        for literal, value in ((variable, "true"), (-variable, "false"))
    )
    if not variable:  # If it were free, the idle cell would double the models.
        true += " | 1'b1"
    return CellWires(cell_name(variable), wires, true, false)
