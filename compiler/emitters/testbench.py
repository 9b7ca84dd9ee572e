"""tb/satc_tb.v: a testbench that runs the search and checks the model against the formula."""

from collections.abc import Iterator

from satc.compiler.architectures import CODES
from satc.compiler.architectures.satin.network import Array, Flit, Message
from satc.compiler.architectures.simplex import SIMPLEX, Answer, Outcome
from satc.compiler.architectures.simplex.joined import loaded_program
from satc.compiler.architectures.wired.wires import grouped
from satc.compiler.build import Build
from satc.compiler.formula import Formula
from satc.compiler.rendering import render

TESTBENCH = "tb/satc_tb.v"

# Parsers recurse on an expression's terms, so a long clause takes several statements.
_LITERALS_A_STATEMENT = 64


def render_testbench(build: Build) -> str:
    template, image = "common/satc_tb.v", build.image()
    context: dict[str, object] = {}
    if build.arch == SIMPLEX:
        image, scale, constant = loaded_program(build)
        template = "simplex/satc_tb.v"
        context = {"objective_scale": scale, "objective_constant": constant}
    elif build.array and build.design:
        template, image = "satin/satc_tb.v", {0: []}
        context = _chain_through_banks(build.array, Flit(build.array, build.design.variable_bits))
    return render(
        template,
        **context,
        Answer=Answer,
        Outcome=Outcome,
        of_a_script=build.source is not None,
        has_memories=build.has_memories,
        arch_code=CODES[build.arch],
        build_id=build.build_id,
        patience=build.ack_patience,
        design=build.design,
        image=image,
        preprocessed=build.original is not None,
        variables=build.formula.variables,
        clause_count=len(build.formula.clauses),
        clauses=_clause_parts(build.formula),
    )


def _chain_through_banks(array: Array, flit: Flit) -> dict[str, object]:
    """Link n is the clause ~xn | xn+1, in the last unit of a bank. Then x1 is decided."""
    links = min(array.banks, 2 ** (flit.literal_bits - 1) - 2)
    loading: list[int] = []
    for link in range(1, links + 1):
        address = flit.address(link * array.bank_units - 1)
        loading += (
            flit.packed(Message.ADD_LITERAL, 0, 0, 2 * link + 1, address, 0b01_000),
            flit.packed(Message.ADD_LITERAL, 0, 0, 2 * link + 2, address, 0b10_000),
            flit.packed(Message.ADD_CLAUSE, 0, 0, 0, address, 0b11_001),
        )
    decision = flit.packed(Message.PROP_LIT, 0, 1, 2, 0, 0)
    return {"flit": flit, "links": links, "rounds": [loading, [decision]]}


def _clause_parts(formula: Formula) -> Iterator[tuple[int, list[str]]]:
    """Each clause's number, and expressions whose OR is the clause as it was read."""
    for number, clause in enumerate(formula.clauses, 1):
        terms = [f"x[{literal}]" if literal > 0 else f"~x[{-literal}]" for literal in clause]
        parts = grouped(terms or ["1'b0"], _LITERALS_A_STATEMENT)
        yield number, [" | ".join(part) for part in parts]
