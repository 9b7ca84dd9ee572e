"""Operations on words of any width, in which a word of over 64 bits is a vector of 64-bit limbs."""

from collections import defaultdict
from collections.abc import Callable

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.graph import Node, ones
from satc.compiler.ir.words.networks import WIRING, Field, fields
from satc.runtime.kernels.llvm.network import LIMB, limbs_of
from satc.runtime.kernels.llvm.word_instructions import Instructions
from satc.runtime.kernels.word_layout import Layout

_BITWISE = {Kind.AND: "and", Kind.OR: "or", Kind.XOR: "xor"}


class WideInstructions(Instructions):
    """As in a narrow word, the bits above the width are 0."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._nodes = layout.circuit.cycle.nodes
        self._limbs: dict[tuple[str, int], str] = {}

    def load(self, place: int, width: int) -> str:
        if width <= LIMB:
            return self._load(self.address(place), width)
        return self.value(_vector(width), f"load {_vector(width)}, {self.address(place)}, align 8")

    def store(self, place: int, value: str, width: int) -> None:
        if width <= LIMB:
            self._store(self.address(place), value, width)
        else:
            self.lines.append(f"store {value}, {self.address(place)}, align 8")

    def address(self, place: int) -> str:
        return self.value("ptr", f"getelementptr i8, ptr %state, i64 {place}")

    def word(self, word: int, value_of: Callable[[int], str]) -> str:
        """Anything but a part of the state."""
        kind, width, operands, number = node = self._nodes[word]
        widths = [self._nodes[each].width for each in operands]
        if kind in WIRING:
            return self._wired(list(fields(self._nodes, word, 0, width)), width, value_of)
        values = [value_of(each) for each in operands]
        if max([width, *widths]) <= LIMB:
            return self._node(node, values, widths)
        if kind is Kind.CONSTANT:
            return _constant(number, width)
        if kind in _BITWISE:
            return self._bitwise(_BITWISE[kind], *values)
        if kind is Kind.MUX:  # A select would become a branch.
            mask = self._spread(values[0], width)
            differing = self._bitwise("and", self._bitwise("xor", *values[1:]), mask)
            return self._bitwise("xor", differing, values[2])
        if kind is Kind.EQUAL:
            return self._is_zero(self._bitwise("xor", *values), limbs_of(widths[0]))
        return self._arithmetic(node, values, widths[0])

    def _bitwise(self, instruction: str, a: str, b: str) -> str:
        vector, _, operand = b.partition("> ")
        return self.value(f"{vector}>", f"{instruction} {a}, {operand}")

    def _spread(self, bit: str, width: int) -> str:
        vector, limb = _vector(width), self.value("i64", f"sext {bit} to i64")
        first = self.value(vector, f"insertelement {vector} poison, {limb}, i32 0")
        return self._shuffled(first, [0] * limbs_of(width))

    def _shuffled(self, value: str, limbs: list[int]) -> str:
        """The limb after the last is 0."""
        zeros, count = f"{value.partition('> ')[0]}> zeroinitializer", len(limbs)
        mask = f"<{count} x i32> <{', '.join(f'i32 {each}' for each in limbs)}>"
        return self.value(f"<{count} x i64>", f"shufflevector {value}, {zeros}, {mask}")

    def _is_zero(self, value: str, limbs: int) -> str:
        while limbs > 4:
            halves = (range(half := (limbs + 1) // 2), range(half, 2 * half))
            value = self._bitwise("or", *(self._shuffled(value, list(each)) for each in halves))
            limbs = half
        differing = self.value(f"<{limbs} x i1>", f"icmp ne {value}, zeroinitializer")
        bits = self.value(f"i{limbs}", f"bitcast {differing} to i{limbs}")
        return self.value("i1", f"icmp eq {bits}, 0")

    def _arithmetic(self, node: Node, values: list[str], width: int) -> str:
        whole = f"i{LIMB * limbs_of(width)}"
        integers = [self.value(whole, f"bitcast {each} to {whole}") for each in values]
        result = self._node(node, [self.cast(each, f"i{width}") for each in integers], [width] * 2)
        if node.width == 1:
            return result
        return self.value(_vector(width), f"bitcast {self.cast(result, whole)} to {_vector(width)}")

    def _wired(self, parts: list[Field], width: int, value_of: Callable[[int], str]) -> str:
        if len(parts) == 1 and width > LIMB:
            word, low, count, place = parts[0]
            if self._nodes[word].width > LIMB and not (low % LIMB or place):
                last = limbs_of(self._nodes[word].width)
                limbs = [min(low // LIMB + each, last) for each in range(limbs_of(width))]
                value = self._shuffled(value_of(word), limbs)
                return self._bitwise("and", value, _constant(ones(count), width))
        limb_values: dict[int, str] = defaultdict(lambda: "i64 0")
        for word, low, count, place in parts:
            stop, source_width = low + count, self._nodes[word].width
            while low < stop:  # Each piece lies within one limb of both words.
                size = min(stop - low, LIMB - low % LIMB, LIMB - place % LIMB)
                piece = self._limb(value_of(word), source_width, low // LIMB)
                piece = self._apply("lshr", piece, low % LIMB) if low % LIMB else piece
                piece = (
                    self._apply("and", piece, ones(size)) if low + size < source_width else piece
                )
                piece = self._apply("shl", piece, place % LIMB) if place % LIMB else piece
                if place // LIMB in limb_values:
                    piece = self._apply("or", piece, limb_values[place // LIMB].split()[1])
                limb_values[place // LIMB] = piece
                low, place = low + size, place + size
        if width <= LIMB:
            return self.cast(limb_values[0], "i1" if width == 1 else "i64")
        value = _constant(0, width)
        for number, limb in limb_values.items():
            value = self.value(_vector(width), f"insertelement {value}, {limb}, i32 {number}")
        return value

    def _limb(self, value: str, width: int, number: int) -> str:
        if width <= LIMB:
            return self.cast(value, "i64")
        if (value, number) not in self._limbs:
            self._limbs[value, number] = self.value("i64", f"extractelement {value}, i32 {number}")
        return self._limbs[value, number]


def _vector(width: int) -> str:
    return f"<{limbs_of(width)} x i64>"


def _constant(number: int, width: int) -> str:
    limbs = (f"i64 {number >> low & ones(LIMB)}" for low in range(0, width, LIMB))
    return f"{_vector(width)} <{', '.join(limbs)}>"
