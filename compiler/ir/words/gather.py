"""From a netlist with word cells to a circuit of words: single nets are gathered up again."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import accumulate, pairwise
from typing import NamedTuple

from satc.compiler.deadline import check_time
from satc.compiler.ir.bits.gate_graph import GateGraph
from satc.compiler.ir.bits.netlist import Loop, Net, Netlist, Op, Undriven
from satc.compiler.ir.bits.word_cells import Kind, WordCell
from satc.compiler.ir.words.bit_slicing import Lanes
from satc.compiler.ir.words.circuit import Cycle, Memory, Repeat, WordCircuit, Write
from satc.compiler.ir.words.graph import Graph, Node, ones


class _Bit(NamedTuple):
    word: int
    place: int
    inverted: int = 0


def gather(netlist: Netlist) -> WordCircuit:
    """Only what the outputs depend on is kept."""
    return _Gatherer(netlist).circuit()


class _Gatherer:
    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._ops, self._operands = netlist.listed()
        self._graph = Graph()
        self._zero = self._graph.constant(0, 1)
        self._bits = {0: _Bit(self._zero, 0)}  # For a word cell, its result's lowest bit
        self._widths: list[int] = []
        self._memories: dict[int, int] = {}  # The number of each memory, by its cell
        self._unwritten: list[int] = []  # Memories whose writes are still to do
        self._next_values: list[tuple[int, Callable[[], int]]] = []  # Registers still to convert
        self._repeats: list[Repeat] = []
        self._outputs_of: dict[int, Callable[[str, int], int]] = {}  # By REPEAT cell
        self._in_progress: list[int] = []  # The OUTPUT cells being converted, to find loops
        self._write_ports = [
            self._operand_nets(cell)
            for cell, op in enumerate(self._ops)
            if isinstance(op, WordCell) and op.kind is Kind.WRITE
        ]

    def circuit(self) -> WordCircuit:
        netlist, ports = self._netlist, {}
        for port, nets in netlist.inputs.items():
            ports[port], word = self._new_part(len(nets))
            self._bits.update((net >> 1, _Bit(word, place)) for place, net in enumerate(nets))
        samples: dict[int, int] = {}
        for port, nets in netlist.outputs.items():
            if (word := self._word(nets)) not in samples:
                samples[word], _ = self._new_part(len(nets))
            ports[port] = samples[word]

        updates = {part: word for word, part in samples.items()}
        writes: list[Write] = []
        while self._unwritten or self._next_values:
            if self._unwritten:
                writes += self._writes_to(self._unwritten.pop())
            else:
                part, next_value = self._next_values.pop()
                updates[part] = next_value()
        shapes = map(self._cell, self._memories)
        memories = [Memory(each.width, 1 << each.widths[0]) for each in shapes]
        cycle = Cycle(self._graph.nodes, updates, writes).pruned()
        return WordCircuit(
            self._widths, memories, ports, cycle, list(netlist.inputs), self._repeats
        )

    def _cell(self, cell: int) -> WordCell:
        op = self._ops[cell]
        assert isinstance(op, WordCell)
        return op

    def _new_part(self, width: int) -> tuple[int, int]:
        self._widths.append(width)
        part = len(self._widths) - 1
        return part, self._graph.make(Node(Kind.STATE, width, (), part), ())

    def _new_register(self, width: int, next_value: Callable[[], int]) -> int:
        part, word = self._new_part(width)
        self._next_values.append((part, next_value))
        return word

    def _writes_to(self, memory: int) -> Iterator[Write]:
        for enable, _, (target,), address, row in self._write_ports:
            if target >> 1 == memory:
                yield Write(self._memories[memory], *map(self._word, (enable, address, row)))

    def _operand_nets(self, cell: int) -> list[Sequence[Net]]:
        bounds = pairwise(accumulate(self._cell(cell).widths, initial=0))
        return [self._operands[cell][start:stop] for start, stop in bounds]

    # ---- From nets to words

    def _word(self, nets: Sequence[Net]) -> int:
        graph, parts = self._graph, []
        for word, low, width, inverted in self._runs(nets):
            part = graph.slice(word, low, width)
            parts.append(graph.binary(Kind.XOR, part, graph.constant(inverted, width)))
        if len(parts) > 1 and len(set(parts)) == 1 and graph.width(parts[0]) == 1:
            every = partial(graph.constant, width=len(parts))
            return graph.mux(parts[0], every(-1), every(0))
        return reduce(graph.concat, parts)

    def _runs(self, nets: Sequence[Net]) -> list[list[int]]:
        """Split nets into runs of adjacent bits: [word, lowest bit, count, mask of inversions]."""
        runs: list[list[int]] = []
        for net in nets:
            word, place, inverted = self._bits.get(net >> 1) or self._resolve(net >> 1)
            inverted ^= net & 1
            run = runs[-1] if runs else None
            if run and run[0] == word and (word == self._zero or run[1] + run[2] == place):
                run[3] |= inverted << run[2]
                run[2] += 1
            else:
                runs.append([word, place, 1, inverted])
        return runs

    def _resolve(self, root: int) -> _Bit:
        """A depth-first walk with its own stack, since logic can be deeper than Python's."""
        check_time()
        ops, operands = self._ops, self._operands
        stack, path = [root], set()
        while stack:
            cell = stack.pop()
            if cell < 0:  # Its operands are done.
                self._bits[~cell] = self._convert(~cell)
            elif cell not in self._bits:
                if cell in path:
                    raise Loop([~step for step in stack[stack.index(~cell) :] if step < 0])
                if ops[cell] is Op.WIRE and not operands[cell]:
                    raise Undriven(cell)
                path.add(cell)
                stack.append(~cell)
                if ops[cell] is not Op.FLOP and getattr(ops[cell], "kind", 0) is not Kind.REPEAT:
                    stack += [net >> 1 for net in operands[cell] if net >> 1 not in self._bits]
        return self._bits[root]

    def _convert(self, cell: int) -> _Bit:
        graph, op, nets = self._graph, self._ops[cell], self._operands[cell]
        if isinstance(op, WordCell):
            return _Bit(self._word_cell(cell, op), 0)
        if op is Op.WIRE:
            word, place, inverted = self._bits[nets[0] >> 1]
            return _Bit(word, place, inverted ^ nets[0] & 1)
        if op is Op.BIT:
            return _Bit(self._bits[nets[0] >> 1].word, cell - (nets[0] >> 1) - 1)
        if op is Op.FLOP:
            return self._flop(cell)
        if op is Op.XOR:
            return _Bit(graph.binary(Kind.XOR, *(self._word([net]) for net in nets)), 0)
        terms = (self._all_set(*run) for run in self._runs(nets))
        return _Bit(reduce(partial(graph.binary, Kind.AND), terms), 0)

    def _all_set(self, word: int, low: int, width: int, inverted: int) -> int:
        graph = self._graph
        part = graph.slice(word, low, width)
        if width == 1:
            return graph.invert(part) if inverted else part
        return graph.binary(Kind.EQUAL, part, graph.constant(ones(width) ^ inverted, width))

    def _flop(self, flop: int) -> _Bit:
        register = flop
        while self._ops[register] is Op.FLOP:
            register -= 1
        width = self._cell(register).width
        values = [value for value, _ in self._operands[register + 1 : register + 1 + width]]
        word = self._new_register(width, partial(self._word, values))
        self._bits.update((register + 1 + place, _Bit(word, place)) for place in range(width))
        return self._bits[flop]

    def _word_cell(self, cell: int, op: WordCell) -> int:
        if op.kind is Kind.MEMORY:
            self._memories[cell] = len(self._memories)
            self._unwritten.append(cell)
            return self._zero
        operands = self._operand_nets(cell)
        if op.kind is Kind.REPEAT:
            repeat = self._side_by_side if isinstance(op.about, GateGraph) else self._in_turn
            self._outputs_of[cell] = repeat(
                op, dict(zip(op.about.inputs, operands[2:], strict=True))
            )
            return self._zero
        if op.kind is Kind.OUTPUT:
            if cell in self._in_progress:
                raise Loop([each >> 1 for each in self._operands[operands[0][0] >> 1][2:]])
            self._in_progress.append(cell)
            word = self._outputs_of[operands[0][0] >> 1](*op.about)
            self._in_progress.pop()
            return word
        if op.kind is Kind.READ:
            memory = self._memories[operands[0][0] >> 1]
            return self._graph.make(
                Node(Kind.READ, op.width, (), memory), [self._word(operands[1])]
            )
        words = tuple(map(self._word, operands))
        if op.kind in (Kind.SHIFT_UP, Kind.SHIFT_DOWN):
            return self._graph.shift(op.kind, *words)
        return self._graph.make(Node(op.kind, op.width), words)

    # ---- Repeated instances. An input has the nets of each in turn, or of all at once.

    def _side_by_side(
        self, op: WordCell, inputs: dict[str, Sequence[Net]]
    ) -> Callable[[str, int], int]:
        def input_of(port: str, bit: int) -> int:
            return self._word(inputs[port][bit :: len(op.about.inputs[port])])

        return Lanes(op.about, op.width, self._graph, input_of, self._new_register).output

    def _in_turn(self, op: WordCell, inputs: dict[str, Sequence[Net]]) -> Callable[[str, int], int]:
        inner: WordCircuit = op.about
        words: list[dict[int, int]] = [{} for _ in range(op.width)]
        for instance, its in enumerate(words):
            for port, part in inner.ports.items():
                width = inner.widths[part]
                if port in inputs:
                    nets = inputs[port][instance * width % len(inputs[port]) :][:width]
                    its[part] = self._new_register(width, partial(self._word, nets))
                elif part not in its:
                    its[part] = self._new_part(width)[1]
        parts = [{part: self._graph.nodes[w].number for part, w in its.items()} for its in words]
        shared = [inner.ports[port] for port, nets in inputs.items() if len(nets) == 1]
        self._repeats.append(Repeat(inner, parts, shared))
        return lambda port, instance: words[instance][inner.ports[port]]
