"""Unrolling of for loops, in generate blocks and in always blocks alike."""

from collections.abc import Iterator

from pyverilog.vparser import ast

from satc.compiler.deadline import check_time
from satc.compiler.verilog.expressions import Expressions
from satc.compiler.verilog.parser import Node, Refusal, unsupported
from satc.compiler.verilog.scope import Constant, LoopVariable

MAX_ROUNDS = 100_000


def rounds(loop: Node, outside: Expressions) -> Iterator[tuple[int, Expressions]]:
    """For each round, the loop variable and a scope in which it is a constant."""
    name = _counted(loop.pre)
    if name is None or loop.cond is None or _counted(loop.post) != name:
        raise unsupported(loop, "a for loop that does not set, test and step one variable")
    if not isinstance(outside.scope.find(name, loop), LoopVariable):
        raise unsupported(loop, f"a loop over {name}", "use a genvar or an integer of its own")
    counter = Constant.integer(outside.constant(loop.pre.right.var, 32).bits)
    for _ in range(MAX_ROUNDS):
        check_time()
        inside = Expressions(outside.netlist, outside.scope.inner(), outside.read)
        inside.scope.declare(name, counter, loop)
        if not inside.constant(loop.cond).bits:
            return
        yield counter.number, inside
        counter = Constant.integer(inside.constant(loop.post.right.var, 32).bits)
    raise Refusal(loop, f"this loop does not end within {MAX_ROUNDS:,} rounds")


def _counted(assignment: Node) -> str | None:
    plain = assignment is not None and type(assignment.left.var) is ast.Identifier
    return assignment.left.var.name if plain else None
