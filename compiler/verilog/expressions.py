"""Expressions as gates, by the rules of IEEE 1364-2001 for widths (4.4) and signs (4.5).

As the standard has it, an expression is walked twice: `shape` finds its width and sign from the
leaves up, and `value` carries those of the context back down.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pyverilog.vparser import ast

from satc.compiler.ir.bits import arithmetic
from satc.compiler.ir.bits.netlist import FALSE, Net, Netlist
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.verilog import operators
from satc.compiler.verilog.literals import MAX_WIDTH, literal
from satc.compiler.verilog.operators import Value, as_constant, as_nets
from satc.compiler.verilog.parser import Node, Refusal, unsupported
from satc.compiler.verilog.scope import Array, Child, Constant, LoopVariable, Scope, Signal

_COMPARISONS = {*operators.EQUALITIES, *operators.ORDERINGS}
_ONE_BIT = {*_COMPARISONS, *operators.REDUCTIONS, *operators.LOGICAL, ast.Pointer}
_AS_WIDE_AS_BOTH = {*operators.BITWISE, *operators.ARITHMETIC, *operators.DIVISIONS}
_AS_WIDE_AS_LEFT = {*operators.SHIFTS, ast.Power}
_UNSUPPORTED = {
    ast.FunctionCall: "a function call",
    ast.FloatConst: "a real number",
    ast.StringConst: "a string",
}

Reader = Callable[[Sequence[Net], Node], Sequence[Net]]


@dataclass(slots=True)
class Expressions:
    netlist: Netlist
    scope: Scope
    read: Reader | None = None
    """Inside an always block: what the block has made of these nets so far."""

    # ---- What the rest of the elaborator asks for

    def assigned(self, node: Node, width: int) -> Sequence[Net]:
        """The nets that a target of this width gets."""
        own, signed = self.shape(node)
        return as_nets(self.value(node, max(own, width), signed), max(own, width))[:width]

    def nets(self, node: Node) -> Sequence[Net]:
        width, signed = self.shape(node)
        return as_nets(self.value(node, width, signed), width)

    def truth(self, node: Node) -> Net:
        value = self.value(node, *self.shape(node))
        return int(value != 0) if isinstance(value, int) else self.netlist.any_of(value)

    def constant(self, node: Node, at_least: int = 0) -> Constant:
        width, signed = self.shape(node)
        width = max(width, at_least)
        if (bits := as_constant(self.value(node, width, signed))) is None:
            raise unsupported(node, "a signal in this place", "it must be a constant")
        return Constant(bits, width, signed, width - 1)

    def number(self, node: Node) -> int:
        return (literal(node) if type(node) is ast.IntConst else self.constant(node)).number

    def target(self, node: Node, procedural: bool) -> Sequence[Net]:
        """The nets that an assignment to `node` drives."""
        if isinstance(node, ast.Concat):
            return [net for part in reversed(node.list) for net in self.target(part, procedural)]
        name = node.var if type(node) in (ast.Pointer, ast.Partselect) else node
        if type(name) is not ast.Identifier or name.scope:
            raise Refusal(node, "only signals of this module, or parts of them, can be driven")
        signal = self.scope.find(name.name, name)
        if not isinstance(signal, Signal) or signal.direction == "input":
            raise Refusal(node, f"{name.name} cannot be assigned to")
        if signal.is_reg != procedural:
            raise Refusal(node, f"{name.name} must be a {'reg' if procedural else 'wire'} here")
        return signal.nets if name is node else signal.nets[self._selected(node, signal)]

    def array_of(self, node: Node) -> Array | None:
        """The array that `node` is a row of, if it is one."""
        if self.netlist.keeps_words and type(node) is ast.Pointer:
            name = node.var
            if type(name) is ast.Identifier and not name.scope:
                meaning = self.scope.find(name.name, name)
                return meaning if isinstance(meaning, Array) else None
        return None

    def address(self, node: Node, array: Array) -> Sequence[Net]:
        nets, signed = self.nets(node.ptr), self.shape(node.ptr)[1]
        if any(nets[array.address_width :]) or (signed and nets[-1] != FALSE):
            raise unsupported(node, f"an index that can lie outside {node.var.name}")
        return _widened(nets[: array.address_width], array.address_width)

    # ---- From the leaves up

    def shape(self, node: Node) -> tuple[int, bool]:
        kind = type(node)
        if kind is ast.Identifier or kind is ast.IntConst:
            leaf = self._leaf(node)
            return (len(leaf.nets), False) if isinstance(leaf, Signal) else leaf[1:3]
        if kind in _ONE_BIT:
            return (array.width if (array := self.array_of(node)) else 1), False
        if kind in _AS_WIDE_AS_BOTH:
            return self.common_shape(_chain(node))
        if kind is ast.Unot or kind is ast.Uminus:
            return self.shape(node.right)
        if kind in _AS_WIDE_AS_LEFT:
            return self.shape(node.left)
        if kind is ast.Cond:
            return self.common_shape((node.true_value, node.false_value))
        if kind is ast.Partselect:
            bits = self._selected(node, self._leaf(node.var))
            return bits.stop - bits.start, False
        if kind is ast.Concat:
            return sum(self.shape(part)[0] for part in node.list), False
        if kind is ast.Repeat:
            width = self.number(node.times) * self.shape(node.value)[0]
            if not 0 < width <= MAX_WIDTH:
                raise Refusal(node, f"a repetition must make from 1 to {MAX_WIDTH:,} bits")
            return width, False
        if kind is ast.SystemCall and node.syscall == "clog2" and len(node.args) == 1:
            return 32, True
        raise unsupported(node, _UNSUPPORTED.get(kind) or f"${node.syscall}")

    def common_shape(self, nodes: Sequence[Node]) -> tuple[int, bool]:
        widths, signs = zip(*map(self.shape, nodes), strict=True)
        return max(widths), all(signs)

    # ---- From the context down

    def value(self, node: Node, width: int, signed: bool) -> Value:
        kind, netlist = type(node), self.netlist
        if kind is ast.Identifier or kind is ast.IntConst:
            leaf = self._leaf(node)
            if isinstance(leaf, Constant):
                return leaf.number % (1 << width) if signed else leaf.bits
            return _widened(self._current(leaf.nets, node), width)
        if kind in operators.BITWISE:
            values = [self.value(term, width, signed) for term in _chain(node)]
            return operators.bitwise(netlist, kind, values, width)
        if kind is ast.Unot:
            operand = self.value(node.right, width, signed)
            if isinstance(operand, int):
                return ~operand % (1 << width)
            return arithmetic.invert(operand)
        if kind is ast.Uminus:
            operand = self.value(node.right, width, signed)
            return operators.calculate(netlist, ast.Minus, 0, operand, width)
        if kind in _AS_WIDE_AS_BOTH:
            a, b = self.value(node.left, width, signed), self.value(node.right, width, signed)
            if kind in operators.DIVISIONS:
                return operators.divide(node, a, b, width, signed)
            return operators.calculate(netlist, kind, a, b, width)
        if kind in operators.SHIFTS:
            word = as_nets(self.value(node.left, width, signed), width)
            return operators.shift(netlist, kind, word, self.nets(node.right), signed)
        if kind is ast.Power:
            base = as_constant(self.value(node.left, width, signed))
            if base is None or (exponent := self.number(node.right)) < 0:
                raise unsupported(node, "** on signals, or with a negative exponent,")
            return pow(base, exponent, 1 << width)
        if kind is ast.Cond:
            return self._conditional(node, width, signed)
        if kind is ast.SystemCall:
            return max(self.constant(node.args[0]).bits - 1, 0).bit_length()
        return _widened(self._self_determined(node), width)

    def _conditional(self, node: Node, width: int, signed: bool) -> Value:
        select = self.truth(node.cond)
        if select < 2:
            return self.value(node.true_value if select else node.false_value, width, signed)
        if_true = as_nets(self.value(node.true_value, width, signed), width)
        if_false = as_nets(self.value(node.false_value, width, signed), width)
        return arithmetic.mux(self.netlist, select, if_true, if_false)

    def _self_determined(self, node: Node) -> Sequence[Net]:
        kind, netlist = type(node), self.netlist
        if array := self.array_of(node):
            return netlist.add_word(Kind.READ, array.width, [array.net], self.address(node, array))
        if kind is ast.Pointer or kind is ast.Partselect:
            return self._select(node)
        if kind is ast.Concat:
            return [net for part in reversed(node.list) for net in self.nets(part)]
        if kind is ast.Repeat:
            return [*self.nets(node.value)] * self.number(node.times)
        if kind in operators.REDUCTIONS:
            gate, inverted = operators.REDUCTIONS[kind]
            return [gate(netlist, self.nets(node.right)) ^ inverted]
        if kind in operators.LOGICAL:
            return [operators.LOGICAL[kind](netlist, [self.truth(term) for term in _chain(node)])]
        width, signed = self.common_shape((node.left, node.right))
        a, b = self.value(node.left, width, signed), self.value(node.right, width, signed)
        return [operators.compare(netlist, kind, a, b, width, signed)]

    # ---- Names, and parts of them

    def _leaf(self, node: Node) -> Signal | Constant:
        if type(node) is ast.IntConst:
            return literal(node)
        if type(node) is not ast.Identifier:
            raise unsupported(node, "a select of a select")
        meaning = self._hierarchical(node) if node.scope else self.scope.find(node.name, node)
        if isinstance(meaning, Signal | Constant):
            return meaning
        if isinstance(meaning, LoopVariable):
            raise unsupported(node, f"{node.name} outside a for loop that counts it")
        if isinstance(meaning, Array):
            raise unsupported(node, f"the array {node.name}, except for a row in its own module,")
        raise Refusal(node, f"{node.name} is not a signal or a parameter")

    def _hierarchical(self, node: Node) -> object:
        """What a hierarchical name stands for. It can only lead down."""
        steps = [
            label.name + ("" if label.loop is None else f"[{self.number(label.loop)}]")
            for label in node.scope.labellist
        ]
        meaning, offset = self.scope.find(steps[0], node), 0
        for step in (*steps[1:], node.name):
            if not isinstance(meaning, Child) or (inner := meaning.scope.own(step)) is None:
                raise Refusal(node, f"there is no {'.'.join(steps)}.{node.name}")
            offset += meaning.offset
            meaning = inner
        return meaning.moved(offset) if isinstance(meaning, Signal) else meaning

    def _current(self, nets: Sequence[Net], node: Node) -> Sequence[Net]:
        return nets if self.read is None else self.read(nets, node)

    def _select(self, node: Node) -> Sequence[Net]:
        leaf = self._leaf(node.var)
        nets = leaf.nets if isinstance(leaf, Signal) else as_nets(leaf.bits, leaf.width)
        if type(node) is ast.Partselect or type(node.ptr) is ast.IntConst:
            return self._current(nets[self._selected(node, leaf)], node)
        width, signed = self.shape(node.ptr)
        index = self.value(node.ptr, width, signed)
        if (bits := as_constant(index)) is not None:
            at = _position(Constant(bits, width, signed, 0).number, leaf, node)
            return self._current(nets[at : at + 1], node)
        if signed or leaf.lsb or leaf.msb < (1 << width) - 1:  # Beyond the range, it would be x.
            raise unsupported(node, f"an index that can lie outside {node.var.name}")
        word = self._current(nets[: 1 << width], node)
        return arithmetic.shift_down(self.netlist, word, as_nets(index, width))[:1]

    def _selected(self, node: Node, leaf: Signal | Constant) -> slice:
        if type(node) is ast.Pointer:
            at = _position(self.number(node.ptr), leaf, node)
            return slice(at, at + 1)
        first = self.number(node.msb)
        # pyverilog spells [base +: count] as [base : base + count], with one node for both bases.
        if getattr(node.lsb, "left", None) is node.msb:
            count = self.number(node.lsb.right)
            last = first + (count - 1) * (1 if type(node.lsb) is ast.Plus else -1)
            low, high = sorted((_position(first, leaf, node), _position(last, leaf, node)))
        else:
            low, high = _position(self.number(node.lsb), leaf, node), _position(first, leaf, node)
            count = high - low + 1
        if count < 1:
            raise Refusal(node, f"this part of {node.var.name} is empty or reversed")
        return slice(low, high + 1)


def _position(index: int, leaf: Signal | Constant, node: Node) -> int:
    if not (leaf.lsb <= index <= leaf.msb or leaf.msb <= index <= leaf.lsb):
        raise Refusal(node, f"{node.var.name}[{leaf.msb}:{leaf.lsb}] has no bit {index}")
    return abs(index - leaf.lsb)


def _widened(nets: Sequence[Net], width: int) -> Sequence[Net]:
    return nets if len(nets) == width else [*nets, *[FALSE] * (width - len(nets))]


def _chain(node: Node) -> list[Node]:
    """The terms of `a | b | c`, which can be too many to reach by recursion."""
    kind, terms = type(node), [node.right]
    while type(node.left) is kind and kind is not ast.Xnor:
        node = node.left
        terms.append(node.right)
    terms.append(node.left)
    return terms[::-1]
