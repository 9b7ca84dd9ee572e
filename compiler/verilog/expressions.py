"""Expressions as gates, by the rules of IEEE 1364-2001 for widths (4.4) and signs (4.5).

As the standard has it, an expression is walked twice: `shape` finds its width and sign from the
leaves up, and `value` carries those of the context back down.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod

from pyverilog.vparser import ast

from satc.compiler.ir.bits import arithmetic
from satc.compiler.ir.bits.netlist import FALSE, TRUE, Net, Netlist
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.readers.limits import MAX_CHECKER_CELLS, past_limit
from satc.compiler.verilog import operators
from satc.compiler.verilog.grammar import RESIZE
from satc.compiler.verilog.literals import MAX_WIDTH, is_all_x, literal
from satc.compiler.verilog.operators import Value, as_constant, as_nets
from satc.compiler.verilog.refusals import Node, Refusal, line_of, unsupported
from satc.compiler.verilog.scope import (
    Array,
    Child,
    Constant,
    Function,
    LoopVariable,
    Scope,
    Signal,
)
from satc.compiler.verilog.selects import OUTSIDE, SELECTS, Part, parts_of, shape_of, unwound

_COMPARISONS = {*operators.EQUALITIES, *operators.ORDERINGS}
_ONE_BIT = {*_COMPARISONS, *operators.REDUCTIONS, *operators.LOGICAL}
_AS_WIDE_AS_BOTH = {*operators.BITWISE, *operators.ARITHMETIC, *operators.DIVISIONS}
_AS_WIDE_AS_LEFT = {*operators.SHIFTS, ast.Power}
_UNSUPPORTED = {
    ast.FloatConst: "a real number",
    ast.StringConst: "a string",
}
_CASTS = {"signed": True, "unsigned": False}
_TESTS_OF_ONES = {"onehot": ast.Eq, "onehot0": ast.LessEq}
_RESULTS = dict.fromkeys(("clog2", "bits", "countones"), (32, True)) | dict.fromkeys(
    _TESTS_OF_ONES, (1, False)
)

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
        (condition, nets), *_ = self.target_parts(node, procedural)
        if condition != TRUE or OUTSIDE in nets[:1]:
            raise unsupported(node, "a signal as an index in this place", "it must be a constant")
        return nets

    def target_parts(self, node: Node, procedural: bool) -> list[Part]:
        name, _ = unwound(node)
        if type(name) is not ast.Identifier or name.scope:
            raise Refusal(node, "only signals of this module, or parts of them, can be driven")
        signal = self.leaf(name)
        if not isinstance(signal, Signal) or signal.direction == "input":
            raise Refusal(node, f"{name.name} cannot be assigned to")
        if signal.is_reg != procedural and (procedural or not self.netlist.is_checker):
            raise Refusal(node, f"{name.name} must be a {'reg' if procedural else 'wire'} here")
        return parts_of(node, self)

    def result_shape(self, function: Function) -> tuple[int, bool]:
        result, inside = function.node.retwidth, Expressions(self.netlist, function.scope)
        ranges = (*getattr(result.width, "outer", ()), result.width) if result.width else ()
        sizes = (abs(inside.number(each.msb) - inside.number(each.lsb)) + 1 for each in ranges)
        return prod(sizes), result.signed

    def spend(self, node: Node, cells: int, steps: int = 0) -> None:
        """Before making about so many cells, see that a checker stays within its limit."""
        netlist = self.netlist
        netlist.steps += steps
        if netlist.is_checker and len(netlist.ops) + netlist.steps + cells > MAX_CHECKER_CELLS:
            raise Refusal(node, f"this takes {past_limit(MAX_CHECKER_CELLS, 'gates and wires')}")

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
            if is_all_x(node):
                return int(node.value.partition("'")[0] or 32), False
            leaf = self.leaf(node)
            if isinstance(leaf, Constant):
                return leaf.width, leaf.signed
            return shape_of(node, self) if leaf.dimensions else (len(leaf.nets), leaf.signed)
        if kind in SELECTS:
            return (array.width, False) if (array := self.array_of(node)) else shape_of(node, self)
        if kind in _ONE_BIT:
            return 1, False
        if kind in _AS_WIDE_AS_BOTH:
            return self.common_shape(_chain(node))
        if kind is ast.Unot or kind is ast.Uminus:
            return self.shape(node.right)
        if kind in _AS_WIDE_AS_LEFT:
            return self.shape(node.left)
        if kind is ast.Cond:
            return self.common_shape((node.true_value, node.false_value))
        if kind is ast.Concat:
            return sum(self.shape(part)[0] for part in self._filled(node)), False
        if kind is ast.Repeat:
            width = self.number(node.times) * self.shape(node.value)[0]
            if not 0 < width <= MAX_WIDTH:
                raise Refusal(node, f"a repetition must make from 1 to {MAX_WIDTH:,} bits")
            return width, False
        if kind is ast.SystemCall and node.syscall in _RESULTS and len(node.args) == 1:
            return _RESULTS[node.syscall]
        if kind is ast.SystemCall and node.syscall in _CASTS and len(node.args) == 1:
            return self.shape(node.args[0])[0], _CASTS[node.syscall]
        if kind is ast.SystemCall and node.syscall == RESIZE:
            if not 0 < (width := self.number(node.args[1])) <= MAX_WIDTH:
                raise Refusal(node, f"a cast must make from 1 to {MAX_WIDTH:,} bits")
            return width, self.shape(node.args[0])[1]
        if kind is ast.FunctionCall:
            return self.result_shape(self._function(node))
        raise unsupported(node, _UNSUPPORTED.get(kind) or f"${node.syscall}")

    def common_shape(self, nodes: Sequence[Node]) -> tuple[int, bool]:
        widths, signs = zip(*map(self.shape, nodes), strict=True)
        return max(widths), all(signs)

    # ---- From the context down

    def value(self, node: Node, width: int, signed: bool) -> Value:
        kind, netlist = type(node), self.netlist
        if netlist.is_checker:
            self.spend(node, width, 2 + width // 16)
        if kind is ast.Identifier or kind is ast.IntConst:
            if is_all_x(node):
                own = self.shape(node)[0] if node.value[0].isdigit() else width
                return _widened(self.x(node, "this number", own), width)
            leaf = self.leaf(node)
            if isinstance(leaf, Constant):
                return leaf.number % (1 << width) if signed else leaf.bits
            return self._folded(_widened(self._current(leaf.nets, node), width, signed))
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
            if kind is not ast.Plus and kind is not ast.Minus:
                self.spend(node, 0 if type(a) is type(b) is int else width * width)
            if kind in operators.DIVISIONS:
                return self._division(node, a, b, width, signed)
            return operators.calculate(netlist, kind, a, b, width)
        if kind in operators.SHIFTS:
            word = as_nets(self.value(node.left, width, signed), width)
            distance = self.nets(node.right)
            self.spend(
                node, 3 * width * min(sum(net > TRUE for net in distance), width.bit_length() + 1)
            )
            return operators.shift(netlist, kind, word, distance, signed)
        if kind is ast.Power:
            return self._power(node, width, signed)
        if kind is ast.Cond:
            return self._conditional(node, width, signed)
        if kind is ast.SystemCall and node.syscall == "clog2":
            return max(self.constant(node.args[0]).bits - 1, 0).bit_length()
        return self._folded(_widened(self._self_determined(node), width, signed))

    def _folded(self, nets: Sequence[Net]) -> Value:
        """A checker's functions often work on constants, which is quicker with numbers."""
        number = as_constant(nets) if self.netlist.is_checker and self.read else None
        return nets if number is None else number

    def _division(self, node: Node, a: Value, b: Value, width: int, signed: bool) -> Value:
        result = operators.divide(self.netlist, node, a, b, width, signed)
        if (is_defined := self.netlist.any_of(as_nets(b, width))) == TRUE:
            return result
        undefined = self.x(node, "a divisor that can be 0", width)
        return arithmetic.mux(self.netlist, is_defined, as_nets(result, width), undefined)

    def _power(self, node: Node, width: int, signed: bool) -> Value:
        base, (_, is_signed) = self.value(node.left, width, signed), self.shape(node.right)
        exponent, number = self.nets(node.right), as_constant(base)
        if is_signed and exponent[-1] != FALSE:
            raise unsupported(node, "an exponent that can be negative")
        if number is not None and (times := as_constant(exponent)) is not None:
            self.spend(node, 0, times.bit_length() * width * width >> 16)
            return pow(number, times, 1 << width)
        result = as_nets(1, width)
        for place, net in enumerate(exponent):
            if net != FALSE:
                self.spend(node, width * width)
                product = operators.calculate(self.netlist, ast.Times, result, base, width)
                result = arithmetic.mux(self.netlist, net, as_nets(product, width), result)
            if any(exponent[place + 1 :]):
                self.spend(node, width * width)
                base = operators.calculate(self.netlist, ast.Times, base, base, width)
        return result

    def x(self, node: Node, what: str, width: int) -> Sequence[Net]:
        if not self.netlist.is_checker:
            raise unsupported(node, what, "it emulates the values 0 and 1 only")
        place = f"{self.scope.file}:{line_of(node)}"
        return self.netlist.add_word(Kind.X, width, about=f"{place}: {what}")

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
        if kind in SELECTS:
            return self._select(node)
        if kind is ast.Concat:
            return [net for part in reversed(self._filled(node)) for net in self.nets(part)]
        if kind is ast.SystemCall:
            return self._system_call(node.syscall, *node.args)
        if kind is ast.FunctionCall:
            function = self._function(node)
            return function.call(function, node, self)
        if kind is ast.Repeat:
            return [*self.nets(node.value)] * self.number(node.times)
        if kind in operators.REDUCTIONS:
            gate, inverted = operators.REDUCTIONS[kind]
            return [gate(netlist, self.nets(node.right)) ^ inverted]
        if kind in operators.LOGICAL:
            truths = []
            for term in _chain(node):
                truths.append(self.truth(term))
                if truths[-1] == (kind is ast.Lor):  # As in `i > 0 && a[i - 1]`
                    break
            return [operators.LOGICAL[kind](netlist, truths)]
        if kind in (ast.Eql, ast.NotEql) and (is_all_x(node.left) or is_all_x(node.right)):
            raise unsupported(node, "a test for x")
        width, signed = self.common_shape((node.left, node.right))
        a, b = self.value(node.left, width, signed), self.value(node.right, width, signed)
        return [operators.compare(netlist, kind, a, b, width, signed)]

    def _system_call(self, name: str, argument: Node, width: Node = None) -> Sequence[Net]:
        if name == RESIZE:
            return self.assigned(argument, self.number(width))
        if name == "bits":
            return as_nets(self.shape(argument)[0], 32)
        if name in _CASTS:
            return self.nets(argument)
        count = operators.count_ones(self.netlist, self.nets(argument), 32)
        if name in _TESTS_OF_ONES:
            return [operators.compare(self.netlist, _TESTS_OF_ONES[name], count, 1, 32, False)]
        return count

    def _filled(self, concatenation: Node) -> list[Node]:
        """Its parts, but for those that are repeated 0 times."""
        parts = concatenation.list
        return [
            part for part in parts if type(part) is not ast.Repeat or self.number(part.times)
        ] or parts

    # ---- Names, and parts of them

    def leaf(self, node: Node) -> Signal | Constant:
        if type(node) is ast.IntConst:
            return literal(node)
        meaning = self._hierarchical(node) if node.scope else self.scope.find(node.name, node)
        if isinstance(meaning, Signal | Constant):
            return meaning
        if isinstance(meaning, LoopVariable):
            if meaning.is_integer and not node.scope:
                meaning.signal = meaning.signal or self.new_integer(node)
                return meaning.signal
            raise unsupported(node, f"{node.name} outside a for loop that counts it")
        if isinstance(meaning, Array):
            raise unsupported(node, f"the array {node.name}, except for a row in its own module,")
        raise Refusal(node, f"{node.name} is not a signal or a parameter")

    def new_integer(self, node: Node) -> Signal:
        return Signal(self.netlist.add_wires(32), 31, 0, node.lineno, is_reg=True, signed=True)

    def _function(self, call: Node) -> Function:
        """Inside a function, its result has the same name, and lies in a scope further in."""
        scope: Scope | None = self.scope
        while scope and not call.name.scope:
            if isinstance(meaning := scope.own(call.name.name), Function):
                return meaning
            scope = scope.outer
        raise Refusal(call, f"this module has no function {call.name.name}")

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
        if (shifted := self._shifted_bit(node)) is not None:
            return shifted
        parts = parts_of(node, self)
        if len(parts) == 1 and OUTSIDE not in (parts[0].nets[0], parts[0].nets[-1]):
            return self._current(parts[0].nets, node)
        what, words = f"an index that can lie outside {unwound(node)[0].name}", []
        for condition, nets in parts:
            inside = iter(self._current([net for net in nets if net != OUTSIDE], node))
            word = [self.x(node, what, 1)[0] if net == OUTSIDE else next(inside) for net in nets]
            words.append(arithmetic.all_of(self.netlist, [condition] * len(word), word))
        return arithmetic.any_of(self.netlist, *words)

    def _shifted_bit(self, node: Node) -> Sequence[Net] | None:
        """A shift takes fewer gates than a decoder, for an index too narrow to leave the vector."""
        if type(node) is not ast.Pointer or type(node.var) is not ast.Identifier:
            return None
        leaf, (width, signed) = self.leaf(node.var), self.shape(node.ptr)
        is_array = isinstance(leaf, Signal) and leaf.dimensions
        if is_array or signed or leaf.lsb or (leaf.msb + 1) >> width == 0:
            return None
        if as_constant(index := self.nets(node.ptr)) is not None:
            return None
        nets = leaf.nets if isinstance(leaf, Signal) else as_nets(leaf.bits, leaf.width)
        word = self._current(nets[: 1 << width], node)
        return arithmetic.shift_down(self.netlist, word, index)[:1]


def _widened(nets: Sequence[Net], width: int, signed: bool = False) -> Sequence[Net]:
    if len(nets) == width:
        return nets
    return [*nets, *[nets[-1] if signed else FALSE] * (width - len(nets))]


def _chain(node: Node) -> list[Node]:
    """The terms of `a | b | c`, which can be too many to reach by recursion."""
    kind, terms = type(node), [node.right]
    while type(node.left) is kind and kind is not ast.Xnor:
        node = node.left
        terms.append(node.right)
    terms.append(node.left)
    return terms[::-1]
