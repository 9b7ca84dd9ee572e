"""Which signals of `satc_core` a page shows, under the names that its scripts use."""

from typing import NamedTuple

from satc.compiler.architectures.wired.implications import wire_implications
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.build import Build
from satc.compiler.passes.essential_clauses import essential_clauses

Probes = dict[str, list[str]]
"""For each name, signals whose bits are laid end to end."""

_COMMON = {
    "true": "is_true",
    "false": "is_false",
    "impliedTrue": "implied_true",
    "impliedFalse": "implied_false",
    "assumedTrue": "assumed_true",
    "assumedFalse": "assumed_false",
    "updated": "updated",
    "conflict": "conflict_o",
    "sat": "sat_o",
    "unsat": "unsat_o",
}
_OWN = {
    "zhong": {
        "first": "u_array.first",
        "second": "u_array.second",
        "active": "u_array.active",
        "returned": "u_array.returned",
        "decides": "u_array.decides",
        "flips": "u_array.g_group[0].g_cell[{cell}].u_cell.flips",
        "rightward": "u_array.rightward",
        "leftward": "u_array.leftward",
        "unsettled": "u_array.unsettled",
        "clear": "u_array.clear",
    },
    "chain": {
        "first": "u_cells.decided_q",
        "decides": "u_cells.decides",
        "decidesFalse": "decision_is_false",
        "flips": "u_cells.flips",
        "undone": "u_cells.undone",
        "fresh": "u_cells.fresh_q",
        "tags": "u_cells.tag{bit}_q",
        "level": "level",
        "torn": "u_torn.bids_i",
        "urgent": "u_urgent.bids_i",
        "wanted": "u_wanted.bids_i",
        "unsettled": "unsettled",
        "clear": "backtrack",
    },
}
VIEWABLE = tuple(_OWN)


class WiredClause(NamedTuple):
    literals: list[int]
    """Each of them once."""
    wires: list[str]
    """By which it implies each. The empty clause has one, and one that is always true has none."""


def wired_clauses(build: Build) -> list[WiredClause]:
    layout = Layout(essential_clauses(build.formula), build.order)
    wired = wire_implications(build.formula, layout).clauses
    clauses = []
    for clause, (_, _, wires) in zip(build.formula.clauses, wired, strict=True):
        outputs = [name for name, _ in wires if "_implies_" in name or name.endswith("_empty")]
        clauses.append(WiredClause(list(dict.fromkeys(clause)), outputs))
    return clauses


def probes_of(build: Build) -> Probes:
    cells = max(len(build.order), 1)
    probes = {name: _spelled(path, cells) for name, path in (_COMMON | _OWN[build.arch]).items()}
    wires = (wire for clause in wired_clauses(build) for wire in clause.wires)
    return probes | {"implies": [f"u_implications.{wire}" for wire in wires]}


def _spelled(path: str, cells: int) -> list[str]:
    if "{cell}" in path:
        return [path.format(cell=cell) for cell in range(cells)]
    if "{bit}" in path:
        return [path.format(bit=bit) for bit in range(cells.bit_length())]
    return [path]
