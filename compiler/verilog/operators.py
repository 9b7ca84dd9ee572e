"""What Verilog's operators do, to constants and to nets."""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce

from pyverilog.vparser import ast

from satc.compiler.ir.bits import arithmetic
from satc.compiler.ir.bits.netlist import FALSE, TRUE, Net, Netlist
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.verilog.refusals import Node, Refusal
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


def divide(netlist: Netlist, node: Node, a: Value, b: Value, width: int, signed: bool) -> Value:
    """The quotient rounds towards zero, and the remainder has the sign of the dividend."""
    dividend, divisor = as_constant(a), as_constant(b)
    if divisor == 0:
        raise Refusal(node, "division by zero")
    if dividend is None or divisor is None:
        words = as_nets(a, width), as_nets(b, width)
        signs = [word[-1] if signed else FALSE for word in words]
        sizes = map(partial(arithmetic.negated_if, netlist), signs, words)
        whole, rest = arithmetic.divide(netlist, *sizes)
        if type(node) is ast.Divide:
            return arithmetic.negated_if(netlist, netlist.xor(*signs), whole)
        return arithmetic.negated_if(netlist, signs[0], rest)
    if signed:
        dividend, divisor = to_signed(dividend, width), to_signed(divisor, width)
    quotient = abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1)
    return (quotient if type(node) is ast.Divide else dividend - quotient * divisor) % (1 << width)


def compare(netlist: Netlist, kind: type, a: Value, b: Value, width: int, signed: bool) -> Net:
    if kind in EQUALITIES:
        if isinstance(a, int) and isinstance(b, int):
            return (a == b) ^ EQUALITIES[kind]
        words = as_nets(a, width), as_nets(b, width)
        if netlist.is_checker and netlist.calculates_whole(*words):  # It may bound a sum.
            return netlist.add_word(Kind.EQUAL, 1, *words)[0] ^ EQUALITIES[kind]
        return arithmetic.equal(netlist, *words) ^ EQUALITIES[kind]
    swapped, inverted = ORDERINGS[kind]
    if swapped:
        a, b = b, a
    if isinstance(a, int) and isinstance(b, int):
        return (to_signed(a, width) < to_signed(b, width) if signed else a < b) ^ inverted
    return arithmetic.less(netlist, as_nets(a, width), as_nets(b, width), signed) ^ inverted


def count_ones(netlist: Netlist, nets: Sequence[Net], width: int) -> Sequence[Net]:
    if len(nets) == 1:
        return [*nets, *[FALSE] * (width - 1)]
    halves, needed = (nets[: len(nets) // 2], nets[len(nets) // 2 :]), len(nets).bit_length()
    total = arithmetic.add(netlist, *(count_ones(netlist, half, needed) for half in halves))
    return [*total, *[FALSE] * (width - needed)]


def shift(
    netlist: Netlist, kind: type, word: Sequence[Net], distance: Sequence[Net], signed: bool
) -> Value:
    if kind in (ast.Sll, ast.Sla):
        return arithmetic.shift_up(netlist, word, distance)
    fill = word[-1] if signed and kind is ast.Sra else FALSE
    return arithmetic.shift_down(netlist, word, distance, fill)
