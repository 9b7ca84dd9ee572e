"""What an instance is given: parameters and connections, by name or by position."""

from collections.abc import Iterator, Sequence

from pyverilog.vparser import ast

from satc.compiler.ir.bits.netlist import FALSE, TRUE, Net
from satc.compiler.verilog.expressions import Expressions
from satc.compiler.verilog.operators import REDUCTIONS
from satc.compiler.verilog.refusals import Node, OutsideSubset, Refusal, unsupported
from satc.compiler.verilog.scope import Constant, Signal

Connection = tuple[Sequence[Net], Sequence[Net], Node]
"""Wires, their drivers, and where that is written."""

PRIMITIVES = {
    "and": ast.Uand,
    "nand": ast.Unand,
    "or": ast.Uor,
    "nor": ast.Unor,
    "xor": ast.Uxor,
    "xnor": ast.Uxnor,
    "buf": ast.Uand,
    "not": ast.Unand,
}
_WITHOUT_OPERANDS = (ast.Identifier, ast.Pointer, ast.Partselect, ast.Concat, ast.Repeat)


def primitive_connections(node: Node, outside: Expressions) -> Iterator[Connection]:
    """The output comes first. `buf` and `not` can have several, before their one input."""
    if node.parameterlist:
        raise unsupported(node, "a delay")
    if len(node.portlist) < 2 or node.portlist[0].portname:
        raise Refusal(node, f"{node.module} takes its output and then its inputs, by position")
    first_input = len(node.portlist) - 1 if node.module in ("buf", "not") else 1
    gate, inverted = REDUCTIONS[PRIMITIVES[node.module]]
    inputs = [_gate_input(each, outside) for each in node.portlist[first_input:]]
    output = gate(outside.netlist, inputs) ^ inverted
    for each in node.portlist[:first_input]:
        yield _driven(each, "a gate's output", 1, outside), [output], node


def parameters_of(module: Node) -> list[str]:
    """Those that an instance can set."""
    lists = module.paramlist.params or [item for item in module.items if type(item) is ast.Decl]
    return [part.name for each in lists for part in each.list if type(part) is ast.Parameter]


def overrides_of(node: Node, module: Node, outside: Expressions) -> dict[str, Constant]:
    arguments = [(each.paramname, each) for each in node.parameterlist]
    given = _by_name(node, "parameter", arguments, parameters_of(module))
    return {name: outside.constant(argument.argname) for name, argument in given.items()}


def port_connections(
    node: Node, ports: dict[str, Signal], outside: Expressions
) -> Iterator[Connection]:
    given = _by_name(node, "port", [(each.portname, each) for each in node.portlist], list(ports))
    for name, argument in given.items():
        if argument.argname is not None:
            nets, what = ports[name].nets, f"port {name}"
            if ports[name].direction == "input":
                yield nets, _given(argument, what, len(nets), outside), argument
            elif outside.netlist.is_checker:  # As if by an assignment
                wires = outside.target(argument.argname, procedural=False)
                padding = [nets[-1] if ports[name].signed else FALSE] * len(wires)
                yield wires, [*nets, *padding][: len(wires)], argument
            else:
                yield _driven(argument, what, len(nets), outside), nets, argument


def _by_name(
    node: Node, kind: str, arguments: list[tuple[str | None, Node]], names: list[str]
) -> dict[str, Node]:
    if len(arguments) > len(names) and arguments[0][0] is None:
        raise Refusal(node, f"{node.module} has fewer than {len(arguments)} {kind}s")
    given, unused = {}, set(names)
    for position, (written, argument) in enumerate(arguments):
        if (name := written or names[position]) not in unused:
            raise Refusal(argument, f"{node.module} has no {kind} {name} to connect")
        unused.remove(name)
        given[name] = argument
    return given


def _gate_input(argument: Node, outside: Expressions) -> Net:
    nets = outside.nets(argument.argname)
    if len(nets) > 1 and max(nets) > TRUE:
        raise _mismatch(argument, "a gate's input", 1, len(nets))
    return nets[0]


def _given(argument: Node, what: str, width: int, outside: Expressions) -> Sequence[Net]:
    nets = outside.nets(argument.argname)
    if len(nets) == width:
        return nets
    # Tools differ on whether a port widens the operands.
    kind, is_cut = type(argument.argname), len(nets) > width
    is_certain = outside.netlist.is_checker and (is_cut or kind in _WITHOUT_OPERANDS)
    if kind is ast.IntConst or (is_cut and max(nets) <= TRUE) or is_certain:
        return outside.assigned(argument.argname, width)
    raise _mismatch(argument, what, width, len(nets))


def _driven(argument: Node, what: str, width: int, outside: Expressions) -> Sequence[Net]:
    if len(wires := outside.target(argument.argname, procedural=False)) != width:
        raise _mismatch(argument, what, width, len(wires))
    return wires


def _mismatch(argument: Node, what: str, width: int, given: int) -> Refusal:
    return Refusal(argument, f"{what} has {width} bits, and is given {given}", OutsideSubset)
