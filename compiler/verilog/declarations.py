"""Ports, signals, parameters and loop variables, entered into a scope."""

from pyverilog.vparser import ast

from satc.compiler.ir.bits.word_cells import Kind, WordCell
from satc.compiler.verilog.expressions import Expressions
from satc.compiler.verilog.literals import MAX_WIDTH
from satc.compiler.verilog.parser import Node, Refusal, unsupported
from satc.compiler.verilog.scope import Array, Constant, LoopVariable, Signal

_MOST_ARRAY_BITS = 1 << 32
_UNSUPPORTED = {
    ast.Input: "a port declared outside the module's header",
    ast.Output: "a port declared outside the module's header",
    ast.Inout: "inout",
    ast.Real: "real",
    ast.Integer: "an integer with an initial value",
}


def declare_ports(
    module: Node, inside: Expressions, overrides: dict[str, Constant]
) -> dict[str, Signal]:
    """Declare the parameters and the ports of a module's header."""
    for declaration in module.paramlist.params:
        for parameter in declaration.list:
            declare(parameter, inside, overrides)
    ports = {}
    for port in module.portlist.ports:
        if type(port) is not ast.Ioport:
            raise unsupported(port, _UNSUPPORTED[ast.Input])
        if type(port.first) is ast.Inout:
            raise unsupported(port, "inout")
        signal = ports[port.first.name] = _signal(port.first, inside)
        signal.direction = "input" if type(port.first) is ast.Input else "output"
        signal.is_reg = type(port.second) is ast.Reg
    return ports


def declare(node: Node, inside: Expressions, overrides: dict[str, Constant]) -> None:
    kind = type(node)
    if kind is ast.Reg and node.dimensions is not None and inside.netlist.keeps_words:
        _array(node, inside)
    elif kind is ast.Wire or kind is ast.Reg:
        _signal(node, inside).is_reg = kind is ast.Reg
    elif kind is ast.Parameter or kind is ast.Localparam:
        inside.scope.declare(node.name, _parameter(node, inside, overrides.get(node.name)), node)
    elif kind is ast.Genvar or (kind is ast.Integer and node.value is None):
        inside.scope.declare(node.name, LoopVariable(), node)
    else:
        raise unsupported(node.lineno, _UNSUPPORTED[kind])


def _signal(node: Node, inside: Expressions) -> Signal:
    if node.dimensions is not None:
        raise unsupported(node, "an array")
    if node.signed:
        raise unsupported(node, "a signed signal")
    width, msb, lsb = _range(node.width, inside) if node.width else (1, 0, 0)
    signal = Signal(inside.netlist.add_wires(width), msb, lsb, node.lineno)
    inside.scope.declare(node.name, signal, node)
    return signal


def _array(node: Node, inside: Expressions) -> None:
    if node.signed or len(node.dimensions.lengths) > 1:
        raise unsupported(node, "an array that is signed or has several dimensions")
    (rows,) = node.dimensions.lengths
    first, last = sorted((inside.number(rows.msb), inside.number(rows.lsb)))
    if first or not last or last & (last + 1):
        raise unsupported(node, "an array of these rows", "give it the rows 0 to 2**n - 1")
    width = _range(node.width, inside)[0] if node.width else 1
    if width * (last + 1) > _MOST_ARRAY_BITS:
        raise Refusal(node, f"an array can have at most {_MOST_ARRAY_BITS:,} bits")
    net = inside.netlist.add(WordCell(Kind.MEMORY, width, (last.bit_length(),)))
    inside.scope.declare(node.name, Array(net, width, last.bit_length()), node)


def _parameter(node: Node, inside: Expressions, override: Constant | None) -> Constant:
    if node.width is None:
        value = override or inside.constant(node.value.var)
        return value._replace(signed=value.signed or node.signed)
    width, msb, lsb = _range(node.width, inside)
    value = override or inside.constant(node.value.var, at_least=width)
    return Constant(value.number % (1 << width), width, node.signed, msb, lsb)


def _range(node: Node, inside: Expressions) -> tuple[int, int, int]:
    msb, lsb = inside.number(node.msb), inside.number(node.lsb)
    if abs(msb - lsb) >= MAX_WIDTH:
        raise Refusal(node, f"a vector can have at most {MAX_WIDTH:,} bits")
    return abs(msb - lsb) + 1, msb, lsb
