"""The search of a block: cells only for what is not given, in a fixed order, and the best answer.

It does not choose its decisions by demand, which would take over twice the area.
"""

from collections import Counter
from dataclasses import replace

from satc.compiler.architectures.wired.implications import wire_implications
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import Wire, joined
from satc.compiler.block.ceilings import Ceiling, ceilings, highest
from satc.compiler.block.task import Task
from satc.compiler.block.vectors import concatenated, weighted
from satc.compiler.constraints import AtMost
from satc.compiler.emitters.names import variable_labels
from satc.compiler.formula import Formula
from satc.compiler.rendering import render


def block_modules(task: Task, formula: Formula, layout: Layout) -> list[str]:
    """`formula` is the task's rules, with clauses for the constraints that have no gate."""
    searched, fixed = set(task.searched), set(task.fixed)
    gains = dict(zip(task.gain.literals, task.gain.weights, strict=True)) if task.gain else {}
    own = dict.fromkeys((*layout.order, *task.searched, *map(abs, gains)))
    order = sorted(
        (each for each in own if each not in fixed),
        key=lambda each: -gains.get(each, gains.get(-each, 0)),
    )
    layout = replace(layout, order=(*order, *task.fixed))
    votes = _votes(layout, fixed)
    watched = {abs(each) for gate in layout.gates for each in gate.constraint.literals}
    for clause in layout.wired_clauses.values():
        watched.update(map(abs, clause[:1] if fixed.issuperset(map(abs, clause)) else ()))
    context: dict[str, object] = {
        "prefix": "satc",
        "ring": None,
        "task": task,
        "labels": variable_labels(formula.names),
        "implications": wire_implications(formula, layout),
        "cells": layout.cells,
        "own_cells": len(order),
        "level_bits": len(searched).bit_length(),
        "decided": [each in searched for each in order],
        "true_first": [
            each in gains or (-each not in gains and votes[each] > votes[-each]) for each in order
        ],
        "watched": [each not in fixed or each in watched for each in layout.order],
        "values": concatenated(("is_true", layout.cell_of[each]) for each in task.searched),
    }
    paths = ["chain/block_search", "chain/chain_cells", "common/satc_arbiter"]
    if task.gain:
        its = ceilings(task.gain, task.rules)
        bits = max(highest(its[-1]).bit_length(), 1)
        wires = [_wired(each, f"ceiling{at}", bits, layout) for at, each in enumerate(its)]
        context |= {"bits": bits, "ceilings": wires}
        paths.append("chain/block_best")
    return [render(f"{path}.v", **context) for path in (*paths, "common/satc_implications")]


def _votes(layout: Layout, fixed: set[int]) -> Counter[int]:
    """For each literal, how much it helps the rules that propagation will not soon satisfy."""
    votes: Counter[int] = Counter()
    clauses = list(layout.wired_clauses.values())
    for gate in layout.gates:
        if isinstance(gate.constraint, AtMost) and (rest := gate.constraint.reduced()).bound > 1:
            clauses.append(tuple(-each for each in rest.literals))
    for clause in clauses:
        if (free := sum(abs(each) not in fixed for each in clause)) > 2:
            votes.update(dict.fromkeys(clause, 1 << max(20 - free, 0)))
    return votes


def _wired(ceiling: Ceiling, name: str, bits: int, layout: Layout) -> list[Wire]:
    wires: list[Wire] = []
    terms = []
    for at, (weight, literals) in enumerate(ceiling):
        lost = [
            f"{'false' if each > 0 else 'true'}_i[{layout.cell_of[abs(each)]}]" for each in literals
        ]
        terms.append((weight, f"{name}_has{at}"))
        wires.append(Wire(terms[-1][1], f"~({joined(lost, '&', f'{name}_lost{at}_', wires)})"))
    total = weighted(terms, bits, name, wires)
    return [*wires, Wire(f"[{bits - 1}:0] {name}", total)]
