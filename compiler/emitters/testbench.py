"""tb/satc_tb.v: a testbench that runs the search and checks the model against the formula."""

from collections.abc import Iterator

from satc.compiler.architectures.wired.wires import grouped
from satc.compiler.build import Build
from satc.compiler.constraints import Constraint, Xor
from satc.compiler.emulator.answer import never_ends
from satc.compiler.formula import Formula
from satc.compiler.rendering import render

TESTBENCH = "tb/satc_tb.v"

# Parsers recurse on an expression's terms, so a long clause takes several statements.
_LITERALS_A_STATEMENT = 64


def render_testbench(build: Build) -> str:
    configuration, formula = build.configuration, build.formula
    context = {
        "template": "common/satc_tb.v",
        "of_a_script": build.source is not None,
        "has_memories": build.can.has_memories,
        "loads_formula": build.can.loads_formula,
        "seeded": build.can.seeded,
        "without_limit": not build.can.complete and never_ends(build.arch, "+max_cycles=N"),
        "arch_code": configuration.code,
        "build_id": build.build_id,
        "ack_timeout": build.ack_timeout,
        "variable_room": configuration.variable_room(formula),
        "image": build.image(),
        "preprocessed": build.original is not None,
        "variables": formula.variables,
        "clause_count": len(formula.clauses),
        "clauses": _clause_parts(formula),
        "constraints": formula.constraints,
        "sum_bits": max(map(_sum_bits, formula.constraints), default=0),
    } | configuration.testbench_context(build)
    return render(str(context.pop("template")), **context)


def _sum_bits(constraint: Constraint) -> int:
    return 1 if isinstance(constraint, Xor) else sum(constraint.weights).bit_length()


def _clause_parts(formula: Formula) -> Iterator[tuple[int, list[str]]]:
    """Each clause's number, and expressions whose OR is the clause as it was read."""
    for number, clause in enumerate(formula.clauses, 1):
        terms = [f"x[{literal}]" if literal > 0 else f"~x[{-literal}]" for literal in clause]
        parts = grouped(terms or ["1'b0"], _LITERALS_A_STATEMENT)
        yield number, [" | ".join(part) for part in parts]
