"""A circuit as its state, and what one clock does to that."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.graph import Graph, Node

_WIDEST_CONTROL = 8
_FEW_STATES = 16


class Memory(NamedTuple):
    width: int
    depth: int


class Write(NamedTuple):
    memory: int
    enable: int
    address: int
    row: int


class Cycle(NamedTuple):
    nodes: list[Node]
    updates: dict[int, int]
    """The next value of each part of the state that can change."""
    writes: list[Write]
    """The writes to memories. Of two to one row, the later wins."""

    def given(self, known: Mapping[int, int]) -> "Cycle":
        """What is left to do when these parts of the state have these values."""
        graph = Graph()
        new: list[int] = []
        for kind, width, operands, number in self.nodes:
            if kind is Kind.STATE and number in known:
                new.append(graph.constant(known[number], width))
            else:
                new.append(graph.make(Node(kind, width, tuple([new[w] for w in operands]), number)))
        updates = {
            part: new[word]
            for part, word in self.updates.items()
            if graph.nodes[new[word]] != (Kind.STATE, graph.width(new[word]), (), part)
        }
        writes = [
            Write(write.memory, *(new[word] for word in write[1:]))
            for write in self.writes
            if graph.value(new[write.enable]) != 0
        ]
        return Cycle(graph.nodes, updates, writes).pruned()

    def pruned(self) -> "Cycle":
        live = set(self.results())
        for word in reversed(range(len(self.nodes))):
            if word in live:
                live.update(self.nodes[word].operands)
        new = {word: place for place, word in enumerate(sorted(live))}
        nodes = [
            Node(kind, width, tuple([new[each] for each in operands]), number)
            for kind, width, operands, number in (self.nodes[word] for word in new)
        ]
        updates = {part: new[word] for part, word in self.updates.items()}
        writes = [Write(each.memory, *(new[word] for word in each[1:])) for each in self.writes]
        return Cycle(nodes, updates, writes)

    def results(self) -> list[int]:
        return [*self.updates.values(), *(word for write in self.writes for word in write[1:])]


class Cases(NamedTuple):
    """A cycle for each state of the main state machine, in which most of the logic is idle."""

    quiet: list[int]
    """Bits of the state that stay 0 once they all are. The cycles assume that they are 0."""
    control: int
    """The part of the state that selects the cycle."""
    cycles: dict[int, Cycle]


class Repeat(NamedTuple):
    """Equal instances, which are clocked in turn after each cycle of the circuit around them."""

    circuit: "WordCircuit"
    parts: list[dict[int, int]]
    """For each instance, the outer part that is each of its inputs and outputs."""
    shared: list[int]
    """The one-bit inputs that all share, such as a reset and an enable."""

    def variants(self) -> tuple[list[int], dict[tuple[int, ...], Cycle]]:
        """The parts of the state that select a cycle, and the cycles for their usual values.

        Usually no shared bit is set, or only the one that enables the most logic.
        """
        cycle, none = self.circuit.cycle, dict.fromkeys(self.shared, 0)
        choices = [none | {part: 1} for part in self.shared] or [none]
        known, busy = max(
            ((k, cycle.given(k)) for k in choices), key=lambda each: len(each[1].nodes)
        )
        control, values = _main_machine(busy.nodes)
        if not values:
            return self.shared, {
                tuple(none.values()): cycle.given(none),
                tuple(known.values()): busy,
            }
        every = range(1 << self.circuit.widths[control])
        resting = cycle.given(none)
        cycles = {(*none.values(), value): resting for value in every}
        for value in every if len(every) <= _FEW_STATES else values:
            cycles[(*known.values(), value)] = busy.given({control: value})
        return [*self.shared, control], cycles


@dataclass(frozen=True)
class WordCircuit:
    widths: list[int]
    """The width of each part of the state: inputs, registers, and samples of the outputs."""
    memories: list[Memory]
    ports: dict[str, int]
    """The part of each port. After a cycle, an output has its value from before the clock edge."""
    cycle: Cycle
    inputs: list[str]
    repeats: list[Repeat]

    def with_bare_outputs(self) -> "WordCircuit | None":
        """The circuit with unsampled outputs, or None if an output is not simply a register."""
        nodes, updates, _ = self.cycle
        outputs = {
            p: nodes[updates[part]] for p, part in self.ports.items() if p not in self.inputs
        }
        if self.repeats or any(
            n.kind is not Kind.STATE or n.number not in updates for n in outputs.values()
        ):
            return None
        samples = {self.ports[port] for port in outputs}
        kept = {part: word for part, word in updates.items() if part not in samples}
        ports = self.ports | {port: node.number for port, node in outputs.items()}
        return replace(self, ports=ports, cycle=self.cycle._replace(updates=kept).pruned())

    def cases(self, inputs: Mapping[str, int]) -> Cases:
        """Specialise the cycle for the time that these inputs hold. No inputs give no cases."""
        if not inputs:
            return Cases([], 0, {})
        held = {self.ports[port]: value for port, value in inputs.items()}
        cycle = self.cycle.given(held)
        read = {node.number for node in cycle.nodes if node.kind is Kind.STATE}
        quiet = [part for part in cycle.updates if self.widths[part] == 1 and part in read]
        while True:
            idle = cycle.given(dict.fromkeys(quiet, 0))
            stay = [p for p in quiet if idle.nodes[idle.updates[p]] == Node(Kind.CONSTANT, 1)]
            if stay == quiet:
                break
            quiet = stay
        idle = idle._replace(updates={p: w for p, w in idle.updates.items() if p not in quiet})
        control, values = _main_machine(idle.nodes)
        return Cases(quiet, control, {value: idle.given({control: value}) for value in values})


def _main_machine(nodes: list[Node]) -> tuple[int, list[int]]:
    """The register that is compared with the most constants, and those constants."""
    pairs = ([nodes[word] for word in node.operands] for node in nodes if node.kind is Kind.EQUAL)
    tests = [
        (a.number, b.number)
        for a, b in pairs
        if (a.kind, b.kind) == (Kind.STATE, Kind.CONSTANT) and a.width <= _WIDEST_CONTROL
    ]
    counts = Counter(part for part, _ in tests)
    control = max(counts, key=counts.__getitem__, default=0)
    return control, sorted(value for part, value in tests if part == control)
