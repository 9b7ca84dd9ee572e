"""For loops: unrolled or, over a lone instance, kept as one cell with all its connections."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from pyverilog.vparser import ast

from satc.compiler.deadline import check_time
from satc.compiler.ir.bits.gate_graph import GateGraph
from satc.compiler.ir.bits.netlist import FALSE, Net
from satc.compiler.ir.bits.word_cells import Kind, WordCell
from satc.compiler.ir.words.circuit import WordCircuit
from satc.compiler.verilog.expressions import Expressions
from satc.compiler.verilog.grammar import LoopWithGenvar
from satc.compiler.verilog.refusals import Node, Refusal, unsupported
from satc.compiler.verilog.scope import Constant, LoopVariable, Scope
from satc.compiler.verilog.selects import unwound

MAX_ROUNDS = 100_000
STEPS_A_ROUND = 20  # It takes about as long as making so many cells.
FIRST_LOOK_AHEAD = 256
"""The round in which a loop is first tested for running away, to refuse it without the wait."""
CLOCK = "clk_i"
_COMPARISONS = (ast.LessThan, ast.LessEq, ast.GreaterThan, ast.GreaterEq, ast.NotEq)
Drive = Callable[[Iterable[Net], Iterable[Net], Node], None]


def rounds(
    loop: Node, outside: Expressions, at_end: Callable[[Constant], object] = lambda _: None
) -> Iterator[tuple[int, Expressions]]:
    """For each round, the loop variable and a scope in which it is a constant."""
    name = _counted(loop.pre)
    if name is None or loop.cond is None or _counted(loop.post) != name:
        raise unsupported(loop, "a for loop that does not set, test and step one variable")
    is_its_own = type(loop) is LoopWithGenvar
    if not (is_its_own or isinstance(outside.scope.find(name, loop), LoopVariable)):
        raise unsupported(loop, f"a loop over {name}", "use a genvar or an integer of its own")
    counter = Constant.integer(outside.constant(loop.pre.right.var, 32).bits)

    def with_counter(value: Constant) -> Expressions:
        inside = Expressions(outside.netlist, outside.scope.inner(), outside.read)
        inside.scope.declare(name, value, loop)
        return inside

    for number in limited_rounds(loop, outside):
        inside = with_counter(counter)
        if not inside.constant(loop.cond).bits:
            at_end(counter)
            return
        yield counter.number, inside
        before, counter = counter, Constant.integer(inside.constant(loop.post.right.var, 32).bits)
        if number == FIRST_LOOK_AHEAD and _is_linear(loop, name, outside):
            step = counter.number - before.number
            last = before.number + step * (MAX_ROUNDS - 1 - number)
            if (
                step and type(loop.cond) is ast.NotEq
            ):  # It holds at the end, even if not on the way.
                bound = Constant.integer(outside.constant(loop.cond.right, 32).bits).number
                if bound in range(before.number, last, step):
                    continue
            keeps_sign = last >> 31 == before.number >> 31  # Else the comparison may turn twice.
            if keeps_sign and with_counter(Constant.integer(last)).constant(loop.cond).bits:
                raise endless(loop)


def limited_rounds(loop: Node, inside: Expressions) -> Iterator[int]:
    for number in range(MAX_ROUNDS):
        check_time()
        inside.spend(loop, 0, STEPS_A_ROUND)
        yield number
    raise endless(loop)


def endless(loop: Node) -> Refusal:
    return Refusal(loop, f"this loop does not end within {MAX_ROUNDS:,} rounds")


def _is_linear(loop: Node, name: str, outside: Expressions) -> bool:
    """Whether its variable goes in equal steps, and is compared with a fixed bound."""

    def is_fixed(node: Node) -> bool:
        if type(node) is ast.Identifier:
            return node.name != name and isinstance(outside.scope.visible(node.name), Constant)
        return all(map(is_fixed, node.children()))

    step = loop.post.right.var
    if type(step) not in (ast.Plus, ast.Minus) or type(loop.cond) not in _COMPARISONS:
        return False
    return all(
        type(each.left) is ast.Identifier and each.left.name == name and is_fixed(each.right)
        for each in (step, loop.cond)
    )


def counter_of(loop: Node, scope: Scope) -> LoopVariable | None:
    """The variable that a for loop sets and steps, unless its body assigns to that too."""
    name, nodes = _counted(loop.pre), [loop.statement]
    if name is None or loop.cond is None or _counted(loop.post) != name:
        return None
    for node in nodes:
        if type(node) is ast.Lvalue and getattr(node.var, "name", None) == name:
            return None
        if not isinstance(node, ast.Rvalue | None):
            nodes += node.children()
    return meaning if isinstance(meaning := scope.find(name, loop), LoopVariable) else None


def never_changes(condition: Node, statements: Iterable[Node]) -> bool:
    """Whether the statements assign to nothing that the condition reads."""
    read = list(_nodes_in([condition]))
    targets = (each for each in _nodes_in(statements) if type(each) is ast.Lvalue)
    wholes = (getattr(unwound(each.var)[0], "name", None) for each in targets)
    names = {None, *(each.name for each in read if type(each) is ast.Identifier)}
    return ast.FunctionCall not in map(type, read) and names.isdisjoint(wholes)


def _nodes_in(roots: Iterable[Node]) -> Iterator[Node]:
    nodes = list(filter(None, roots))
    for node in nodes:
        yield node
        nodes += filter(None, node.children())


def _counted(assignment: Node) -> str | None:
    plain = assignment is not None and type(assignment.left.var) is ast.Identifier
    return assignment.left.var.name if plain else None


def lone_instance(loop: Node) -> tuple[list[Node], Node] | None:
    """The loop's local parameters and its one instance, or None if it has anything else."""
    *parameters, last = getattr(loop.statement, "statements", None) or [loop.statement]
    if type(last) is not ast.InstanceList or len(last.instances) != 1 or last.parameterlist:
        return None
    if any(type(each) is not ast.Decl for each in parameters):
        return None
    parameters = [part for each in parameters for part in each.list]
    only_parameters = all(type(each) is ast.Localparam for each in parameters)
    return (parameters, last.instances[0]) if only_parameters else None


def connect_repeats(
    inner: GateGraph | WordCircuit, instance: Node, rounds: list[Expressions], drive: Drive
) -> bool:
    """Add the REPEAT cell, or return False unless every port is connected at its own width."""
    netlist, arguments = rounds[0].netlist, {each.portname: each for each in instance.portlist}
    inputs, outputs = _ports(inner)
    given = {name: each.argname for name, each in arguments.items() if each.argname is not None}
    if given.keys() != {*inputs, *outputs} or len(given) != len(instance.portlist):
        return False
    if CLOCK not in inputs or _varies(given[CLOCK], rounds[0]):
        return False
    words = {
        port: [
            each.nets(given[port])
            for each in rounds[: None if _varies(given[port], rounds[0]) else 1]
        ]
        for port in inputs
    }
    targets = {port: [each.target(given[port], False) for each in rounds] for port in outputs}
    widths = inputs | outputs
    if any(len(nets) != widths[port] for port, each in (words | targets).items() for nets in each):
        return False

    operands: list[Sequence[Net]] = [[FALSE], words[CLOCK][0]]
    operands += ([net for nets in words[port] for net in nets] for port in inputs)
    cell = WordCell(Kind.REPEAT, len(rounds), tuple(map(len, operands)), inner)
    repeat = netlist.add(cell, *(net for word in operands for net in word))
    for port, each_round in targets.items():
        # Side by side, a word is one bit of every instance. One after another, it is a whole port.
        parts = zip(*each_round, strict=True) if isinstance(inner, GateGraph) else each_round
        for number, wires in enumerate(parts):
            bits = netlist.add_word(Kind.OUTPUT, len(wires), [repeat], about=(port, number))
            drive(wires, bits, arguments[port])
    return True


def _ports(inner: GateGraph | WordCircuit) -> tuple[dict[str, int], dict[str, int]]:
    if isinstance(inner, GateGraph):
        inputs = {port: len(nets) for port, nets in inner.inputs.items()}
        return inputs, {port: len(nets) for port, nets in inner.outputs.items()}
    widths = {port: inner.widths[part] for port, part in inner.ports.items()}
    return {p: widths.pop(p) for p in inner.inputs}, widths


def _varies(node: Node, inside: Expressions) -> bool:
    """Whether the expression names the loop's variable, or one of its parameters."""
    if type(node) is ast.Identifier and (node.scope or node.name in inside.scope.names):
        return True
    return any(_varies(child, inside) for child in node.children())
