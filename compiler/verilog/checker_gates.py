"""A checker's netlist as Boolean gates, in which equal ones are one."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise

from satc.compiler.ir.bits.levelize import in_order
from satc.compiler.ir.bits.netlist import Net, Netlist, Op
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.logic.counting_words import Bits, CountingWords
from satc.compiler.logic.gates import FALSE, Gates
from satc.compiler.logic.rewriting import Rewriter

Ports = dict[str, Bits]


class CheckerGates:
    def __init__(self, netlist: Netlist) -> None:
        self._netlist, self._cells = netlist, list(in_order(netlist))
        self.gates = Gates()
        self.words = CountingWords(self.gates)
        self._rewriter = Rewriter(self.gates, self.words.bounds)
        self.inputs: Ports = {
            name: [self.gates.leaf() for _ in nets] for name, nets in netlist.inputs.items()
        }
        cells = netlist.word_cells
        self.x_cells = [
            each for each in self._cells if each in cells and cells[each].kind is Kind.X
        ]
        """Those that an output is connected to."""

    def outputs(self, x: Callable[[int], int] = lambda _: FALSE) -> Ports:
        """`x` takes one of `x_cells`, and gives a signal for its next bit."""
        netlist, of_cell, of_word = self._netlist, {0: FALSE}, dict[int, Bits]()

        def signals(nets: Iterable[Net]) -> list[int]:
            return [-of_cell[net >> 1] if net & 1 else of_cell[net >> 1] for net in nets]

        for name, nets in netlist.inputs.items():
            of_cell.update(zip((net >> 1 for net in nets), self.inputs[name], strict=True))
        for cell in self._cells:
            op, nets = netlist.ops[cell], netlist.operands_of(cell)
            if op == Op.WIRE:
                (of_cell[cell],) = signals(nets)
            elif op == Op.AND:
                of_cell[cell] = self._rewriter.all_of(signals(nets))
            elif op == Op.XOR:
                of_cell[cell] = self.gates.xor(*signals(nets))
            elif op == Op.BIT:
                of_cell[cell] = of_word[word := nets[0] >> 1][cell - word - 1]
            elif (word_cell := netlist.word_cells[cell]).kind is Kind.X:
                of_word[cell] = [x(cell) for _ in range(word_cell.width)]
            elif word_cell.kind is Kind.LATCH:
                raise word_cell.about
            else:
                ends = pairwise(accumulate(word_cell.widths, initial=0))
                words = [signals(nets[start:stop]) for start, stop in ends]
                of_word[cell] = self._calculated(word_cell.kind, words)
        return {name: signals(nets) for name, nets in netlist.outputs.items()}

    def _calculated(self, kind: Kind, operands: Sequence[Bits]) -> Bits:
        words = self.words
        if kind is Kind.MUX:
            return words.mux(operands[0][0], *operands[1:])
        if kind in (Kind.LESS, Kind.EQUAL):
            return [(words.less if kind is Kind.LESS else words.equal)(*operands)]
        table = {Kind.ADD: words.add, Kind.SUBTRACT: words.subtract, Kind.MULTIPLY: words.multiply}
        return table[kind](*operands)
