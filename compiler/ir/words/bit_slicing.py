"""Equal instances side by side: each gate of their module becomes one word, with a bit for each."""

from collections.abc import Callable
from functools import reduce

from satc.compiler.ir.bits.gate_graph import GateGraph
from satc.compiler.ir.bits.netlist import Net, Op
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.graph import Graph


class Lanes:
    """The instances of one module. A signal that is the same in all of them stays a single bit."""

    def __init__(
        self,
        module: GateGraph,
        count: int,
        graph: Graph,
        input_of: Callable[[str, int], int],
        new_register: Callable[[int, Callable[[], int]], int],
    ) -> None:
        """`input_of` takes a port and a bit, and `new_register` a width and its next value."""
        self._module, self._count, self._graph = module, count, graph
        self._input_of, self._new_register = input_of, new_register
        self._ops, self._operands = list(map(Op, module.ops)), module.operands.tolist()
        self._words = {0: graph.constant(0, 1)}
        self._inputs = {
            net >> 1: (port, bit)
            for port, nets in module.inputs.items()
            for bit, net in enumerate(nets.tolist())
        }

    def output(self, port: str, bit: int) -> int:
        return self._for_each(int(self._module.outputs[port][bit]))

    def _for_each(self, root: Net) -> int:
        """A simplified netlist has its gates in order of evaluation."""
        ops, operands = self._ops, self._operands
        needed, waiting = set(), [root >> 1]
        while waiting:
            if (cell := waiting.pop()) not in needed and cell not in self._words:
                needed.add(cell)
                waiting += (net >> 1 for net in operands[cell] if ops[cell] is not Op.FLOP)
        for cell in sorted(needed):
            if cell not in self._words:  # An input can come from another output.
                self._words[cell] = self._convert(cell)
        return self._spread(self._word(root))

    def _word(self, net: Net) -> int:
        word = self._words[net >> 1]
        return self._graph.invert(word) if net & 1 else word

    def _spread(self, word: int) -> int:
        graph, count = self._graph, self._count
        if graph.width(word) == count:
            return word
        return graph.mux(word, graph.constant(-1, count), graph.constant(0, count))

    def _convert(self, cell: int) -> int:
        graph, op, nets = self._graph, self._ops[cell], self._operands[cell]
        if op is Op.INPUT:
            return self._input_of(*self._inputs[cell])
        if op is Op.FLOP:
            return self._new_register(self._count, lambda: self._for_each(nets[0]))
        words = sorted(map(self._word, nets), key=graph.width)
        kind = Kind.XOR if op is Op.XOR else Kind.AND

        def combine(a: int, b: int) -> int:
            return graph.binary(kind, a if graph.width(b) == 1 else self._spread(a), b)

        return reduce(combine, words)
