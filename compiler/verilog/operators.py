"""What Verilog's operators do, to constants and to nets."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce

from pyverilog.vparser import ast

from satc.compiler.ir.bits import arithmetic
from satc.compiler.ir.bits.netlist import FALSE, TRUE, Net, Netlist
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.verilog.parser import Node, Refusal, unsupported
from satc.compiler.verilog.scope import to_signed

Value = int | Sequence[Net]
"""The unsigned bits of a constant, or nets from the least significant up."""

Gate = Callable[[Netlist, Sequence[Net]], Net]


def _parity(netlist: Netlist, nets: Sequence[Net]) -> Net:
    return reduce(netlist.xor, nets)


BITWISE: dict[type, tuple[Callable[[int, int], int], Callable[..., Sequence[Net]]]] = {
    ast.And: (operator.and_, arithmetic.all_of),
    ast.Or: (operator.or_, arithmetic.any_of),
    ast.Xor: (operator.xor, arithmetic.parity),
    ast.Xnor: (lambda a, b: ~(a ^ b), lambda *given: arithmetic.invert(arithmetic.parity(*given))),
}
_BITWISE_CELLS = {ast.And: Kind.AND, ast.Or: Kind.OR, ast.Xor: Kind.XOR}
REDUCTIONS: dict[type, tuple[Gate, Net]] = {  # The gate, and whether it is inverted
    ast.Uand: (Netlist.all_of, FALSE),
    ast.Unand: (Netlist.all_of, TRUE),
    ast.Uor: (Netlist.any_of, FALSE),
    ast.Unor: (Netlist.any_of, TRUE),
    ast.Ulnot: (Netlist.any_of, TRUE),
    ast.Uxor: (_parity, FALSE),
    ast.Uxnor: (_parity, TRUE),
}
LOGICAL: dict[type, Gate] = {ast.Land: Netlist.all_of, ast.Lor: Netlist.any_of}
EQUALITIES = {ast.Eq: FALSE, ast.Eql: FALSE, ast.NotEq: TRUE, ast.NotEql: TRUE}
ORDERINGS = {  # As `less`: whether the operands are swapped, and whether the result is inverted
    ast.LessThan: (False, FALSE),
    ast.GreaterThan: (True, FALSE),
    ast.LessEq: (True, TRUE),
    ast.GreaterEq: (False, TRUE),
}
ARITHMETIC = {
    ast.Plus: (operator.add, arithmetic.add),
    ast.Minus: (operator.sub, arithmetic.subtract),
    ast.Times: (operator.mul, arithmetic.multiply),
}
DIVISIONS = (ast.Divide, ast.Mod)
SHIFTS = (ast.Sll, ast.Sla, ast.Srl, ast.Sra)


def as_nets(value: Value, width: int) -> Sequence[Net]:
    if isinstance(value, int):
        return [*map(int, reversed(f"{value:b}")), *[FALSE] * (width - max(value.bit_length(), 1))]
    return value


def as_constant(value: Value) -> int | None:
    if isinstance(value, int):
        return value
    return sum(net << at for at, net in enumerate(value)) if max(value) <= TRUE else None


def bitwise(netlist: Netlist, kind: type, values: list[Value], width: int) -> Value:
    fold, gates = BITWISE[kind]
    constants = [value for value in values if isinstance(value, int)]
    if len(constants) == len(values):
        return reduce(fold, constants) % (1 << width)
    words = [as_nets(value, width) for value in values]
    if kind in _BITWISE_CELLS and netlist.stay_whole(*words):
        return reduce(lambda a, b: netlist.add_word(_BITWISE_CELLS[kind], width, a, b), words)
    return gates(netlist, *words)


def calculate(netlist: Netlist, kind: type, a: Value, b: Value, width: int) -> Value:
    fold, gates = ARITHMETIC[kind]
    if isinstance(a, int) and isinstance(b, int):
        return int(fold(a, b)) % (1 << width)
    return gates(netlist, as_nets(a, width), as_nets(b, width))


def divide(node: Node, a: Value, b: Value, width: int, signed: bool) -> int:
    dividend, divisor = as_constant(a), as_constant(b)
    if dividend is None or divisor is None:
        raise unsupported(node, "division of signals")
    if divisor == 0:
        raise Refusal(node, "division by zero")
    if signed:
        dividend, divisor = to_signed(dividend, width), to_signed(divisor, width)
    quotient = abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1)
    return (quotient if type(node) is ast.Divide else dividend - quotient * divisor) % (1 << width)


def compare(netlist: Netlist, kind: type, a: Value, b: Value, width: int, signed: bool) -> Net:
    if kind in EQUALITIES:
        if isinstance(a, int) and isinstance(b, int):
            return (a == b) ^ EQUALITIES[kind]
        return arithmetic.equal(netlist, as_nets(a, width), as_nets(b, width)) ^ EQUALITIES[kind]
    swapped, inverted = ORDERINGS[kind]
    if swapped:
        a, b = b, a
    if isinstance(a, int) and isinstance(b, int):
        return (to_signed(a, width) < to_signed(b, width) if signed else a < b) ^ inverted
    return arithmetic.less(netlist, as_nets(a, width), as_nets(b, width), signed) ^ inverted


def shift(
    netlist: Netlist, kind: type, word: Sequence[Net], distance: Sequence[Net], signed: bool
) -> Value:
    if kind in (ast.Sll, ast.Sla):
        return arithmetic.shift_up(netlist, word, distance)
    fill = word[-1] if signed and kind is ast.Sra else FALSE
    return arithmetic.shift_down(netlist, word, distance, fill)
