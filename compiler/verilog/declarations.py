"""Ports, signals, parameters and loop variables, entered into a scope."""

from math import prod

from pyverilog.vparser import ast

from satc.compiler.ir.bits.word_cells import Kind, WordCell
from satc.compiler.verilog.declaration_rules import Packed
from satc.compiler.verilog.expressions import Expressions
from satc.compiler.verilog.literals import MAX_WIDTH
from satc.compiler.verilog.refusals import Node, Refusal, unsupported
from satc.compiler.verilog.scope import Array, Constant, LoopVariable, Scope, Signal

_MOST_ARRAY_BITS = 1 << 32
_UNSUPPORTED = {
    ast.Inout: "inout",
    ast.Real: "real",
}


def declare_header(module: Node, inside: Expressions, overrides: dict[str, Constant]) -> None:
    """The parameters, and those ports that are not merely listed."""
    for declaration in module.paramlist.params:
        for parameter in declaration.list:
            declare(parameter, inside, overrides)
    for port in module.portlist.ports:
        if type(port) is ast.Ioport:
            declare(port.first, inside, {})
            kind = ast.Reg if type(port.second) is ast.Reg else ast.Wire
            declare(kind(port.first.name, port.first.width, lineno=port.lineno), inside, {})


def ports_of(module: Node, scope: Scope) -> dict[str, Signal]:
    """In the order of the header, once the whole module is read."""
    ports = {}
    for port in module.portlist.ports:
        name = port.first.name if type(port) is ast.Ioport else port.name
        if not isinstance(signal := scope.own(name), Signal) or not signal.direction:
            raise Refusal(port, f"the port {name} is declared as neither input nor output")
        if name in ports:
            raise Refusal(port, f"the port {name} is listed twice")
        ports[name] = signal
    for name, meaning in scope.names.items():
        if isinstance(meaning, Signal) and meaning.direction and name not in ports:
            raise Refusal(meaning.line, f"{name} is not among the ports in the module's header")
    return ports


def declare(node: Node, inside: Expressions, overrides: dict[str, Constant]) -> None:
    kind = type(node)
    if kind is ast.Reg and node.dimensions is not None and inside.netlist.keeps_words:
        _array(node, inside)
    elif kind in (ast.Wire, ast.Reg, ast.Input, ast.Output):
        _declare_signal(node, inside)
    elif kind is ast.Parameter or kind is ast.Localparam:
        inside.scope.declare(node.name, _parameter(node, inside, overrides.get(node.name)), node)
    elif kind is ast.Integer and isinstance(inside.scope.own(node.name), Signal):
        _declare_signal(ast.Reg(node.name, node.width, True, lineno=node.lineno), inside)
    elif kind is ast.Genvar or kind is ast.Integer:
        inside.scope.declare(node.name, LoopVariable(kind is ast.Integer), node)
    else:
        raise unsupported(node.lineno, _UNSUPPORTED[kind])


def declare_implicitly(node: Node, inside: Expressions) -> None:
    """A new name that is assigned to, or connected to an instance, is a wire of one bit."""
    if isinstance(node, ast.Concat):
        for part in node.list:
            declare_implicitly(part, inside)
        return
    is_name, scope = type(node) is ast.Identifier and not node.scope, inside.scope
    if is_name and scope.has_implicit_wires and scope.visible(node.name) is None:
        scope.declare(node.name, Signal(inside.netlist.add_wires(1), 0, 0, node.lineno), node)


def new_signal(node: Node, inside: Expressions) -> Signal:
    width, msb, lsb = _range(node.width, inside) if node.width else (1, 0, 0)
    packed = getattr(node.width, "outer", ())
    unpacked = node.dimensions.lengths if node.dimensions else ()
    ranges = [_range(each, inside) for each in (*unpacked, *packed)]
    if (bits := width * prod(each[0] for each in ranges)) > MAX_WIDTH:
        raise Refusal(node, f"an array can have at most {MAX_WIDTH:,} bits")
    inside.spend(node, bits)
    nets, dimensions = inside.netlist.add_wires(bits), tuple(each[1:] for each in ranges)
    return Signal(
        nets, msb, lsb, node.lineno, signed=node.signed, dimensions=dimensions, packed=len(packed)
    )


def _declare_signal(node: Node, inside: Expressions) -> None:
    is_port = type(node) in (ast.Input, ast.Output)
    if is_port and node.dimensions:
        raise unsupported(node, "an array as a port", "put all its ranges before its name")
    signal = inside.scope.own(node.name)
    if isinstance(signal, Signal) and signal.lacks == ("direction" if is_port else "type"):
        ranges = (*getattr(node.width, "outer", ()), node.width) if node.width else ()
        bounds = [_range(each, inside)[1:] for each in ranges] or [(0, 0)]
        if bounds != [*signal.dimensions, (signal.msb, signal.lsb)] or node.dimensions:
            raise Refusal(node, f"{node.name} has another range in line {signal.line}")
        signal.lacks, signal.signed = "", signal.signed or node.signed
    else:
        inside.scope.declare(node.name, signal := new_signal(node, inside), node)
        signal.lacks = "type" if is_port else "direction"
    if is_port:
        signal.direction = "input" if type(node) is ast.Input else "output"
    signal.is_reg |= type(node) is ast.Reg


def _array(node: Node, inside: Expressions) -> None:
    if node.signed or len(node.dimensions.lengths) > 1 or type(node.width) is Packed:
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
    if type(node.width) is Packed:
        raise unsupported(node, "a parameter with several ranges")
    width, msb, lsb = _range(node.width, inside)
    value = override or inside.constant(node.value.var, at_least=width)
    return Constant(value.number % (1 << width), width, node.signed, msb, lsb)


def _range(node: Node, inside: Expressions) -> tuple[int, int, int]:
    msb, lsb = inside.number(node.msb), inside.number(node.lsb)
    if abs(msb - lsb) >= MAX_WIDTH:
        raise Refusal(node, f"a vector can have at most {MAX_WIDTH:,} bits")
    return abs(msb - lsb) + 1, msb, lsb
