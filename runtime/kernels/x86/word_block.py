"""Operations on words of up to 64 bits as straight-line code. A word has zeros above it."""

from collections import Counter
from collections.abc import Sequence

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import Cycle
from satc.compiler.ir.words.graph import Node, ones
from satc.runtime.kernels.word_layout import Layout, bytes_for
from satc.runtime.kernels.x86 import scalar as x86
from satc.runtime.kernels.x86.scalar import Assembler, Place, is_immediate

# RDI has the state, RCX is for shifts and masks, and the rest are left to the code around a block.
_REGISTERS = (
    x86.R13,
    x86.R12,
    x86.RBP,
    x86.RBX,
    x86.R11,
    x86.R10,
    x86.R9,
    x86.R8,
    x86.RDX,
    x86.RAX,
)
_OPERATIONS = {
    Kind.AND: x86.AND,
    Kind.OR: x86.OR,
    Kind.XOR: x86.XOR,
    Kind.ADD: x86.ADD,
    Kind.SUBTRACT: x86.SUB,
}
_COMPARISONS = {Kind.EQUAL: x86.EQUAL, Kind.LESS: x86.BELOW}
_SHIFTS = {Kind.SHIFT_UP: x86.SHL, Kind.SHIFT_DOWN: x86.SHR}


class WordBlock:
    """Words are worked out in their order. Constants and the state are loaded when first needed.

    When the registers run out, the word that was used longest ago goes to the layout's scratch.
    """

    def __init__(self, code: Assembler, layout: Layout, nodes: Sequence[Node]) -> None:
        self._code, self._layout, self._nodes = code, layout, nodes
        self._uses = Counter(word for node in nodes for word in node.operands)
        self._free = list(_REGISTERS)
        self._held: dict[int, int] = {}  # The register of each word, the latest used last
        self._spilled: set[int] = set()

    def condition(self) -> int:
        """Sets the flags by the last word, and returns the condition that it is 1."""
        *_, last = self._nodes
        self._uses[len(self._nodes) - 1] += 1
        for word in range(len(self._nodes) - (last.kind in _COMPARISONS)):
            self._work_out(word)
        if last.kind in _COMPARISONS:
            return self._compare(last)
        self._code.operate_with(x86.CMP, self._register(len(self._nodes) - 1), 0)
        return x86.NOT_EQUAL

    def cycle(self, cycle: Cycle) -> None:
        self._uses.update(cycle.results())
        for word in range(len(self._nodes)):
            self._work_out(word)
        for memory, enable, address, row in cycle.writes:
            self._write(memory, enable, address, row)
        for word in cycle.updates.values():  # Its part may be stored before it is loaded.
            if self._nodes[word].kind is Kind.STATE and self._nodes[word].number in cycle.updates:
                self._register(word)
        for part, word in cycle.updates.items():
            self._store(part_of(self._layout, part), word)

    def _work_out(self, word: int) -> None:
        code, node = self._code, self._nodes[word]
        kind, width, operands, number = node
        if not operands:
            return
        if kind in _COMPARISONS:
            condition = self._compare(node)
            code.set_if(condition, target := self._new_register())
        elif kind is Kind.READ:
            place = self._row(number, operands[0])
            self._release(operands[0])
            code.load(target := self._new_register(), place)
        elif kind is Kind.MUX:
            target = self._copy(operands[2])
            code.operate_with(x86.CMP, self._register(operands[0]), 0)
            code.move_if(x86.NOT_EQUAL, target, self._register(operands[1]))
            self._release(*operands[:2])
        elif kind is Kind.SLICE:
            target = self._copy(operands[0])
            if number:
                code.shift(x86.SHR, target, number)
            if number + width < self._nodes[operands[0]].width:
                self._mask(target, width)
        elif kind is Kind.CONCAT:
            code.shift(x86.SHL, target := self._copy(operands[1]), self._nodes[operands[0]].width)
            self._operate(x86.OR, target, operands[0])
        else:
            self._arithmetic(node, target := self._copy(operands[0]))
        self._held[word] = target

    def _arithmetic(self, node: Node, target: int) -> None:
        kind, second = node.kind, node.operands[1]
        if kind in _OPERATIONS:
            self._operate(_OPERATIONS[kind], target, second)
        elif kind in _SHIFTS:
            self._code.move(x86.RCX, self._register(second))
            self._code.shift(_SHIFTS[kind], target)
            self._release(second)
        else:
            self._code.multiply(target, self._register(second))
            self._release(second)
        if kind in (Kind.ADD, Kind.SUBTRACT, Kind.MULTIPLY, Kind.SHIFT_UP):
            self._mask(target, node.width)

    def _compare(self, node: Node) -> int:
        self._operate(x86.CMP, self._register(node.operands[0]), node.operands[1])
        self._release(node.operands[0])
        return _COMPARISONS[node.kind]

    def _operate(self, operation: int, target: int, word: int) -> None:
        if (number := self._immediate(word)) is None:
            self._code.operate(operation, target, self._register(word))
        elif number or operation != x86.OR:
            self._code.operate_with(operation, target, number)
        self._release(word)

    def _mask(self, register: int, width: int) -> None:
        if is_immediate(ones(width)):
            self._code.operate_with(x86.AND, register, ones(width))
        elif width < 64:
            self._code.constant(x86.RCX, ones(width))
            self._code.operate(x86.AND, register, x86.RCX)

    def _write(self, memory: int, enable: int, address: int, row: int) -> None:
        if self._immediate(enable):
            self._store(self._row(memory, address), row)
        else:  # Nothing may be loaded or spilled in the part that is jumped over.
            place, source, skip = self._row(memory, address), self._register(row), object()
            self._code.operate_with(x86.CMP, self._register(enable), 0)
            self._code.jump(skip, x86.EQUAL)
            self._code.store(place, source)
            self._code.label(skip)
            self._release(row)
        self._release(enable, address)

    def _store(self, place: Place, word: int) -> None:
        if (number := self._immediate(word)) is None:
            self._code.store(place, self._register(word))
        else:
            self._code.store_immediate(place, number)
        self._release(word)

    def _row(self, memory: int, address: int) -> Place:
        circuit = self._layout.circuit
        first = self._layout.places[len(circuit.widths) + memory]
        return Place(first, bytes_for(circuit.memories[memory].width), row=self._register(address))

    # ---- Registers

    def _immediate(self, word: int) -> int | None:
        node = self._nodes[word]
        return node.number if node.kind is Kind.CONSTANT and is_immediate(node.number) else None

    def _register(self, word: int) -> int:
        """The one that holds the word."""
        if (register := self._held.pop(word, None)) is None:
            self._fetch(register := self._new_register(), word)
        self._held[word] = register
        return register

    def _copy(self, word: int) -> int:
        """A register with the word, which the caller may change."""
        if word in self._held and self._uses[word] == 1:
            self._uses[word] = 0
            return self._held.pop(word)
        register = self._new_register()
        if word in self._held:
            self._code.move(register, self._held[word])
        else:
            self._fetch(register, word)
        self._release(word)
        return register

    def _fetch(self, register: int, word: int) -> None:
        node = self._nodes[word]
        if node.kind is Kind.CONSTANT:
            self._code.constant(register, node.number)
        elif word in self._spilled:
            self._code.load(register, self._scratch(word))
        else:
            self._code.load(register, part_of(self._layout, node.number))

    def _new_register(self) -> int:
        if self._free:
            return self._free.pop()
        word = next(iter(self._held))
        register = self._held.pop(word)
        if word not in self._spilled and self._nodes[word].kind is not Kind.CONSTANT:
            self._code.store(self._scratch(word), register)
            self._spilled.add(word)
        return register

    def _scratch(self, word: int) -> Place:
        return Place(self._layout.scratch + 8 * word, 8)

    def _release(self, *words: int) -> None:
        for word in words:
            self._uses[word] -= 1
            if not self._uses[word] and word in self._held:
                self._free.append(self._held.pop(word))


def part_of(layout: Layout, part: int) -> Place:
    return Place(layout.places[part], bytes_for(layout.circuit.widths[part]))
