"""A block's search from any wired `satc_core`, which takes the query as assumptions."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from satc.compiler.architectures.base import Architecture, Capabilities
from satc.compiler.architectures.wired.wires import Wire
from satc.compiler.block.task import Task
from satc.compiler.block.vectors import weighted
from satc.compiler.constraints import Constraint, Objective
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.bound import with_bound
from satc.compiler.passes.encode import encode
from satc.compiler.rendering import render

_PORT = re.compile(r"^ *(input|output) +(?:wire|reg) +(?:\[(\d+):0\])? *(\w+)", re.MULTILINE)


def wrapped_core(
    task: Task, architecture: type[Architecture], options: Mapping[str, Any]
) -> list[str]:
    """With a gain, more assumptions give the least that will do, and each solution raises that."""

    def has_gate(constraint: Constraint) -> bool:
        return architecture.has_gate(constraint, options)

    gain = task.gain
    rules = replace(task.rules, objective=gain and Objective(gain, maximizes=True))
    # Each new variable takes a cell, and adders need far fewer of them than a diagram.
    rules = encode(with_bound(rules, Capabilities(), has_gate, most_nodes=0), has_gate)
    needed, constraints = rules.objective.margin if rules.objective else (), rules.constraints

    # What is written has the first words of variables, and what is read the next ones.
    written, read = (
        (*task.fixed, *needed),
        dict.fromkeys((*task.searched, *map(abs, gain.literals if gain else ()))),
    )
    words = -(-len(written) // 32)
    number = {each: at for at, each in enumerate(written, 1)}
    parts = (tuple(read), *rules.clauses, *(each.literals for each in constraints))
    for variable in (abs(literal) for part in parts for literal in part):
        number.setdefault(variable, len(number) - len(written) + 32 * words + 1)
    number |= {-old: -new for old, new in number.items()}

    def renumbered(literals: Clause) -> Clause:
        return tuple(map(number.__getitem__, literals))

    formula = Formula(
        max(number.values()),
        tuple(map(renumbered, rules.clauses)),
        constraints=tuple(
            each._replace(literals=renumbered(each.literals)) for each in constraints
        ),
    )
    configuration = architecture.configure(formula, options)
    core = configuration.make_core(formula, options.get("order", configuration.default_order()))

    sums: list[Wire] = []
    terms = [
        (weight, f"{'~' * (each < 0)}model_q[{number[abs(each)] - 32 * words - 1}]")
        for weight, each in (gain.terms() if gain else ())
    ]
    search = render(
        "block/wrapped_core.v",
        task=task,
        written=len(written),
        written_words=words,
        read_words=-(-len(read) // 32),
        needed_bits=len(needed),
        gain=weighted(terms, len(needed), "gain", sums),
        sums=sums,
        core_ports=_PORT.findall(core.modules[core.module]),
    )
    modules = dict(core.modules)
    return [search, modules.pop(core.module), *modules.values()]
