"""Operations on words as LLVM's instructions.

A word of 2 to 64 bits is held in an i64, with zeros above it. LLVM compiles that much faster than
integers of odd widths.
"""

from collections.abc import Sequence

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import Cycle
from satc.compiler.ir.words.graph import Node, ones
from satc.runtime.kernels.word_layout import Layout, bytes_for

_INSTRUCTIONS = {
    Kind.AND: "and",
    Kind.OR: "or",
    Kind.XOR: "xor",
    Kind.ADD: "add",
    Kind.SUBTRACT: "sub",
    Kind.MULTIPLY: "mul",
    Kind.EQUAL: "icmp eq",
    Kind.LESS: "icmp ult",
    Kind.SHIFT_UP: "shl",
    Kind.SHIFT_DOWN: "lshr",
}
_CAN_OVERFLOW = (Kind.ADD, Kind.SUBTRACT, Kind.MULTIPLY, Kind.SHIFT_UP)
_BIT_BY_BIT = (Kind.AND, Kind.OR, Kind.XOR, Kind.MUX, Kind.EQUAL)


class Instructions:
    """Writes the body of a function whose `%state` has that layout.

    A value is passed around as its type and its name, such as `i64 %v7`.
    """

    def __init__(self, layout: Layout) -> None:
        self._widths, self._memories = layout.circuit.widths, layout.circuit.memories
        self._places = layout.places
        self.lines: list[str] = []

    def value(self, kind: str, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return f"{kind} {name}"

    def part(self, part: int) -> str:
        return self._load(self._at(part), self._widths[part])

    def packed(self, parts: Sequence[int]) -> str:
        """The parts in one word, the first lowest."""
        word, low = "i1 0", 1
        for part in parts:
            word = self._concat(word, low, self.part(part), low + self._widths[part])
            low += self._widths[part]
        return word

    def packed_constant(self, parts: Sequence[int], values: Sequence[int]) -> str:
        number, low = 0, 1
        for part, value in zip(parts, values, strict=True):
            number |= value << low
            low += self._widths[part]
        return f"{_type(low)} {number}"

    def words(self, nodes: Sequence[Node]) -> list[str]:
        values: list[str] = []
        for node in nodes:
            operands = [values[word] for word in node.operands]
            values.append(self._node(node, operands, [nodes[w].width for w in node.operands]))
        return values

    def cycle(self, cycle: Cycle) -> list[str]:
        """Returns the values of its words."""
        values = self.words(cycle.nodes)
        for part, word in cycle.updates.items():
            self._store(self._at(part), values[word], self._widths[part])
        for memory, enable, address, row in cycle.writes:
            label, is_always = f"write{len(self.lines)}", values[enable] == "i1 1"
            if not is_always:
                self.lines.append(
                    f"br {values[enable]}, label %{label}, label %{label}.end\n{label}:"
                )
            self._store(
                self._row(memory, values[address]), values[row], self._memories[memory].width
            )
            if not is_always:
                self.lines.append(f"br label %{label}.end\n{label}.end:")
        return values

    def cast(self, value: str, kind: str) -> str:
        own, name = value.split()
        if own == kind:
            return value
        if name.isdigit():
            return f"{kind} {int(name) & ones(int(kind[1:]))}"
        how = "zext" if int(kind[1:]) > int(own[1:]) else "trunc"
        return self.value(kind, f"{how} {value} to {kind}")

    def _node(self, node: Node, operands: list[str], widths: list[int]) -> str:
        kind, width, own = node.kind, node.width, _type(node.width)
        if kind is Kind.CONSTANT:
            return f"{own} {node.number}"
        if kind is Kind.STATE:
            return self.part(node.number)
        if kind is Kind.READ:
            return self._load(self._row(node.number, operands[0]), width)
        if kind in _BIT_BY_BIT and (vector := _vector(widths[-1])):
            return self._on_vectors(kind, operands, vector)
        if kind is Kind.MUX:
            return self.value(own, f"select {', '.join(operands)}")
        if kind is Kind.CONCAT:
            return self._concat(operands[0], widths[0], operands[1], width)
        if kind is Kind.SLICE:
            word = self._apply("lshr", operands[0], node.number) if node.number else operands[0]
            word = self.cast(word, own)
            return self._masked(word, width) if node.number + width < widths[0] else word
        word = self.value(own, f"{_INSTRUCTIONS[kind]} {operands[0]}, {operands[1].split()[1]}")
        return self._masked(word, width) if kind in _CAN_OVERFLOW else word

    def _apply(self, instruction: str, a: str, b: int | str) -> str:
        return self.value(a.split()[0], f"{instruction} {a}, {b}")

    def _masked(self, word: str, width: int) -> str:
        return self._apply("and", word, ones(width)) if 1 < width < 64 else word

    def _concat(self, below: str, low: int, above: str, width: int) -> str:
        above = self._apply("shl", self.cast(above, _type(width)), low)
        return self._apply("or", above, self.cast(below, _type(width)).split()[1])

    def _on_vectors(self, kind: Kind, operands: list[str], vector: str) -> str:
        whole = operands[-1].split()[0]
        count = int(whole[1:]) // 64

        def new(instruction: str) -> str:
            return self.value("", instruction).strip()

        a, b = (new(f"bitcast {each} to {vector}") for each in operands[-2:])
        if kind is Kind.EQUAL:
            differ = new(f"icmp ne {vector} {a}, {b}")
            bits = new(f"bitcast <{count} x i1> {differ} to i{count}")
            return self.value("i1", f"icmp eq i{count} {bits}, 0")
        if kind is Kind.MUX:  # A select would become a branch.
            first = new(
                f"insertelement {vector} poison, i64 {new(f'sext {operands[0]} to i64')}, i32 0"
            )
            mask = new(
                f"shufflevector {vector} {first}, {vector} poison, <{count} x i32> zeroinitializer"
            )
            a = new(f"and {vector} {new(f'xor {vector} {a}, {b}')}, {mask}")
            kind = Kind.XOR
        result = new(f"{_INSTRUCTIONS[kind]} {vector} {a}, {b}")
        return self.value(whole, f"bitcast {vector} {result} to {whole}")

    def _at(self, place: int) -> str:
        return self.value("ptr", f"getelementptr i8, ptr %state, i64 {self._places[place]}")

    def _row(self, memory: int, address: str) -> str:
        first, index = self._at(len(self._widths) + memory), self.cast(address, "i64")
        row = f"[{bytes_for(self._memories[memory].width)} x i8]"
        return self.value("ptr", f"getelementptr {row}, {first}, {index}")

    def _load(self, pointer: str, width: int) -> str:
        if vector := _vector(width):
            loaded = self.value(vector, f"load {vector}, {pointer}, align 1")
            return self.value(f"i{width}", f"bitcast {loaded} to i{width}")
        held = f"i{8 * bytes_for(width)}"
        return self.cast(self.value(held, f"load {held}, {pointer}, align 1"), _type(width))

    def _store(self, pointer: str, value: str, width: int) -> None:
        if vector := _vector(width):
            value = self.value(vector, f"bitcast {value} to {vector}")
        else:
            value = self.cast(value, f"i{8 * bytes_for(width)}")
        self.lines.append(f"store {value}, {pointer}, align 1")


def _type(width: int) -> str:
    return "i64" if 1 < width < 64 else f"i{width}"


def _vector(width: int) -> str | None:
    """LLVM would take a wide integer apart into 64-bit ones."""
    return f"<{width // 64} x i64>" if width > 64 and not width % 64 else None
