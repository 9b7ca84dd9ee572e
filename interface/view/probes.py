"""Which signals of `satc_core` a page shows, under the names that its scripts use.

A probes file maps each name to a list of signal paths, of which the first that exists is recorded;
the later ones are what earlier releases called the signal. `{cell}` in a path stands for every
cell, and `{bit}` for every bit of a decision level.
"""

import json
from collections.abc import Callable
from typing import NamedTuple

from satc.compiler.architectures.wired.gates import wire_gate
from satc.compiler.architectures.wired.implications import wire_implications
from satc.compiler.architectures.wired.layout import Layout, lay_out
from satc.compiler.build import Build
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.rendering import TEMPLATES

_VIEW_FILES = ("view_probes.json", "view.js", "view.html.j2")
VIEWABLE = tuple(
    folder.name
    for folder in sorted(TEMPLATES.iterdir())
    if all((folder / name).is_file() for name in _VIEW_FILES)
)


class WiredClause(NamedTuple):
    literals: list[int]
    """Without repeats."""
    wires: list[str]
    """The wire that implies each literal. The empty clause has one, and a tautology has none."""


def wired_clauses(build: Build) -> list[WiredClause]:
    layout = Layout(essential_clauses(build.formula), build.order)
    wired = wire_implications(build.formula, layout).clauses
    clauses = []
    for clause, (_, _, wires) in zip(build.formula.clauses, wired, strict=True):
        outputs = [name for name, _ in wires if "_implies_" in name or name.endswith("_empty")]
        clauses.append(WiredClause(list(dict.fromkeys(clause)), outputs))
    return clauses


class WiredConstraint(NamedTuple):
    text: str
    implied: list[int]
    """The literals that it can imply."""
    overflows_into: int
    """If it has a wire for its conflict, the variable whose two values that implies. Else 0."""
    wires: list[str]
    """The wire that implies each literal, and then that for the conflict."""


def wired_constraints(build: Build) -> list[WiredConstraint]:
    constraints = []
    for name, constraint, _ in lay_out(build.formula, "number").gates:
        text, _, implies, conflict = wire_gate(name, constraint)
        variable = abs(constraint.literals[0]) if conflict else 0
        wires = [*implies.values(), *filter(None, [conflict])]
        constraints.append(WiredConstraint(text, list(implies), variable, wires))
    return constraints


def probes_of(build: Build, exists: Callable[[str], bool] = lambda _: True) -> dict[str, list[str]]:
    """For each name, the signals whose bits are concatenated."""
    probes = {}
    for file in ("view/common_probes.json", f"{build.arch}/view_probes.json"):
        for name, paths in json.loads((TEMPLATES / file).read_bytes()).items():
            choices = [_expanded(path, max(len(build.order), 1)) for path in paths]
            probes[name] = next((each for each in choices if exists(each[0])), choices[0])
    wires = [wire for clause in wired_clauses(build) for wire in clause.wires]
    wires += (wire for constraint in wired_constraints(build) for wire in constraint.wires)
    return probes | {"implies": [f"u_implications.{wire}" for wire in wires]}


def _expanded(path: str, cells: int) -> list[str]:
    if "{cell}" in path:
        return [path.format(cell=cell) for cell in range(cells)]
    if "{bit}" in path:
        return [path.format(bit=bit) for bit in range(cells.bit_length())]
    return [path]
