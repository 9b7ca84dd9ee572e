"""tb/satc_tb.v: a testbench that runs the search and checks the model against the formula."""

from collections.abc import Iterator

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.build import Build
from satc.compiler.formula import Formula
from satc.compiler.rendering import render
from satc.compiler.wiring.wires import grouped

TESTBENCH = "tb/satc_tb.v"

# Parsers recurse on an expression's terms, so a long clause takes several statements.
_LITERALS_A_STATEMENT = 64


def render_testbench(build: Build) -> str:
    return render(
        "common/satc_tb.v",
        arch_code=ARCHITECTURES[build.arch].code,
        build_id=build.build_id,
        patience=build.ack_patience,
        design=build.design,
        image=build.image(),
        preprocessed=build.original is not None,
        variables=build.formula.variables,
        clause_count=len(build.formula.clauses),
        clauses=_clause_parts(build.formula),
    )


def _clause_parts(formula: Formula) -> Iterator[tuple[int, list[str]]]:
    """Each clause's number, and expressions whose OR is the clause as it was read."""
    for number, clause in enumerate(formula.clauses, 1):
        terms = [f"x[{literal}]" if literal > 0 else f"~x[{-literal}]" for literal in clause]
        parts = grouped(terms or ["1'b0"], _LITERALS_A_STATEMENT)
        yield number, [" | ".join(part) for part in parts]
