"""A circuit as its state, and what one clock does to that."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.graph import Node, cone
from satc.compiler.ir.words.specialise import Specialiser

_WIDEST_STATE = 8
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
        return self.assuming(
            {
                word: known[node.number]
                for word, node in enumerate(self.nodes)
                if node.kind is Kind.STATE and node.number in known
            }
        )

    def assuming(self, known: Mapping[int, int]) -> "Cycle":
        """What is left to do when these words have these values."""
        copy = Specialiser(self.nodes, known)
        graph, new = copy.graph, copy.word
        updates = {
            part: word
            for part, old in self.updates.items()
            if (node := graph.nodes[word := new(old)]).number != part or node.kind is not Kind.STATE
        }
        writes = [
            Write(write.memory, *map(new, write[1:]))
            for write in self.writes
            if graph.value(new(write.enable)) != 0
        ]
        return Cycle(graph.nodes, updates, writes).pruned()

    def pruned(self) -> "Cycle":
        nodes, new = cone(self.nodes, self.results())
        updates = {part: new[word] for part, word in self.updates.items()}
        writes = [Write(each.memory, *(new[word] for word in each[1:])) for each in self.writes]
        return Cycle(nodes, updates, writes)

    def results(self) -> list[int]:
        return [*self.updates.values(), *(word for write in self.writes for word in write[1:])]

    def reads(self) -> set[int]:
        """The parts of the state that it depends on."""
        return {node.number for node in self.nodes if node.kind is Kind.STATE}

    def constant(self, part: int) -> int | None:
        """The next value of a part, if it is updated with a constant."""
        node = self.nodes[self.updates[part]] if part in self.updates else None
        return node.number if node and node.kind is Kind.CONSTANT else None

    def only(self, parts: Iterable[int]) -> "Cycle":
        """The updates of these parts alone."""
        updates = {part: self.updates[part] for part in parts if part in self.updates}
        return Cycle(self.nodes, updates, []).pruned()

    def without(self, parts: Container[int]) -> "Cycle":
        updates = {part: word for part, word in self.updates.items() if part not in parts}
        return self._replace(updates=updates).pruned()

    def tests(self, part: int, value: int) -> Iterator[int]:
        """The words that say whether the part has that value."""
        return (word for word, *test in self._tests() if test == [part, value])

    def tested_values(self) -> dict[int, list[int]]:
        """For each narrow part of the state, the constants that it is compared with, most first."""
        values = defaultdict(list)
        for _, part, value in self._tests():
            values[part].append(value)
        return dict(sorted(values.items(), key=lambda each: -len(each[1])))

    def _tests(self) -> Iterator[tuple[int, int, int]]:
        for word, node in enumerate(self.nodes):
            if node.kind is Kind.EQUAL:
                a, b = (self.nodes[each] for each in node.operands)
                if (a.kind, b.kind) == (Kind.STATE, Kind.CONSTANT) and a.width <= _WIDEST_STATE:
                    yield word, a.number, b.number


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
        control, values = next(iter(busy.tested_values().items()), (0, []))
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
        ports = self.ports | {port: node.number for port, node in outputs.items()}
        return replace(self, ports=ports, cycle=self.cycle.without(samples))
