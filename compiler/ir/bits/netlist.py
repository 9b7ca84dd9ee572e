"""A flat netlist of one-bit cells on one clock.

Cells sit in a list. A net is an integer: twice the number of the cell that drives it, plus one if
it is inverted. Cell 0 is the constant zero, so the nets 0 and 1 are false and true, and `net ^ 1`
is the negation of any net. A netlist that keeps words has the cells of `word_cells.py` too.
"""

from collections.abc import Iterable, Sequence
from enum import Enum

from satc.compiler.ir.bits.word_cells import Kind, WordCell

Net = int
FALSE: Net = 0
TRUE: Net = 1

MOST_REMEMBERED = 600_000
"""The size of the table that finds equal gates. Those are mostly close, and it takes memory."""


class Op(Enum):
    ZERO = "the constant"
    INPUT = "a bit of an input port"
    FLOP = "takes its first operand at the clock edge"
    WIRE = "stands for its operand, or has none yet; `simplify` removes it"
    AND = "of two or more operands"
    XOR = "of two operands"
    BIT = "of the result of its operand, a word cell"


class Netlist:
    def __init__(self, *, share_gates: bool = True, keeps_words: bool = False) -> None:
        self.keeps_words = keeps_words
        self.ops: list[Op | WordCell] = [Op.ZERO]
        self.operands: list[tuple[Net, ...]] = [()]
        self.inputs: dict[str, Sequence[Net]] = {}
        self.outputs: dict[str, Sequence[Net]] = {}
        """Ports have their least significant bit first."""
        self._gates: dict[tuple[Net, ...], Net] | None = {} if share_gates else None

    def add(self, op: Op | WordCell, *operands: Net) -> Net:
        return self._append(op, operands)

    def add_word(
        self, kind: Kind, width: int, *words: Sequence[Net], about: object = None
    ) -> list[Net]:
        cell = WordCell(kind, width, tuple(map(len, words)), about)
        net = self.add(cell, *(net for word in words for net in word))
        return [self.add(Op.BIT, net) for _ in range(width)]

    def add_flops(self, values: Sequence[Net], clock: Net) -> list[Net]:
        if self.keeps_words:
            self.add(WordCell(Kind.REGISTER, len(values)))
        return [self.add(Op.FLOP, value, clock) for value in values]

    def stay_whole(self, *words: Sequence[Net]) -> bool:
        """Whether an operation on these words is a word cell. Constants become gates, and fold."""
        return self.keeps_words and len(words[0]) > 1 and max(map(max, words)) > TRUE

    def stop_sharing(self) -> None:
        """Free the index of gates."""
        self._gates = None

    def _append(self, op: Op | WordCell, operands: tuple[Net, ...]) -> Net:
        self.ops.append(op)
        self.operands.append(operands)
        return 2 * len(self.ops) - 2

    def add_many(self, op: Op, count: int) -> range:
        """Add `count` cells without operands."""
        first = len(self.ops)
        self.ops += [op] * count
        self.operands += [()] * count
        return range(2 * first, 2 * (first + count), 2)

    def all_of(self, nets: Iterable[Net]) -> Net:
        terms = set(nets)
        if FALSE in terms:
            return FALSE
        terms.discard(TRUE)
        if len(terms) < 2:
            return terms.pop() if terms else TRUE
        for net in terms:
            if net ^ 1 in terms:
                return FALSE
        return self._gate(Op.AND, tuple(sorted(terms)))

    def any_of(self, nets: Iterable[Net]) -> Net:
        return self.all_of([net ^ 1 for net in nets]) ^ 1

    def xor(self, a: Net, b: Net) -> Net:
        inverted = (a ^ b) & 1
        low, high = sorted((a & ~1, b & ~1))
        if low == high:
            return inverted
        return (self._gate(Op.XOR, (low, high)) if low else high) ^ inverted

    def mux(self, select: Net, if_true: Net, if_false: Net) -> Net:
        if if_true == if_false:
            return if_true
        return self.any_of((self.all_of((select, if_true)), self.all_of((select ^ 1, if_false))))

    def _gate(self, op: Op, operands: tuple[Net, ...]) -> Net:
        if self._gates is None:
            return self._append(op, operands)
        key = operands if op is Op.AND else (-1, *operands)
        if (net := self._gates.get(key)) is None:
            if len(self._gates) == MOST_REMEMBERED:
                self._gates.clear()
            net = self._gates[key] = self._append(op, operands)
        return net

    def __str__(self) -> str:
        def names(nets: Iterable[Net]) -> list[str]:
            return [str(net) if net < 2 else f"{'~' * (net & 1)}n{net >> 1}" for net in nets]

        lines = [["input", port, *names(nets)] for port, nets in self.inputs.items()]
        lines += (
            [f"n{cell} =", op.name.lower(), *names(self.operands[cell])]
            for cell, op in enumerate(self.ops)
            if op not in (Op.ZERO, Op.INPUT)
        )
        lines += (["output", port, *names(nets)] for port, nets in self.outputs.items())
        return "".join(" ".join(line) + "\n" for line in lines)
