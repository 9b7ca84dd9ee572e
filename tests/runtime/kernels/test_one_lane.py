"""The code for one lane of a large circuit, against the Python code and the table of gates."""

import random
from functools import reduce

import pytest

import satc
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import Cycle, WordCircuit
from satc.compiler.ir.words.graph import Graph, Node
from satc.compiler.ir.words.networks import split
from satc.compiler.registers import Status
from satc.runtime.engines import emulator
from satc.runtime.engines.handover import Handover
from satc.runtime.kernels import KERNELS
from satc.runtime.kernels.llvm.one_lane import one_lane_machine
from satc.runtime.kernels.machines import make_machine
from tests.support.devices import open_session
from tests.support.formulas import pigeonhole

WIDTHS = (1, 5, 32, 63, 64, 65, 128, 150, 330)
BINARY = ("AND", "OR", "XOR", "ADD", "SUBTRACT", "EQUAL", "LESS")


def random_circuit(generator):
    """Operations on wide words and networks of gates, each on the results of the other."""
    graph, widths = Graph(), [1, 32, *WIDTHS, *WIDTHS]
    words = [graph.make(Node(Kind.STATE, n, (), part), ()) for part, n in enumerate(widths)]

    def some(width):
        if generator.random() < 0.1:
            return graph.constant(generator.getrandbits(width), width)
        word = generator.choice(words)
        low = generator.choice((0, 0, 64, generator.randrange(graph.width(word))))
        return graph.slice(word, low, width)

    def scattered():
        bits = [some(1) for _ in range(30)]
        bits += (graph.binary(Kind.EQUAL, some(3), graph.constant(n, 3)) for n in range(4))
        for _ in range(100):
            kind = generator.choice((Kind.AND, Kind.OR))
            gate = graph.binary(kind, *generator.sample(bits, 2))
            bits.append(generator.choice((gate, graph.invert(gate))))
        return reduce(graph.concat, [*generator.sample(bits, 70), some(2)])

    for step in range(200):
        width = generator.choice(WIDTHS)
        choices = [
            graph.binary(Kind[generator.choice(BINARY)], some(width), some(width)),
            graph.mux(some(1), some(width), some(width)),
            graph.shift(generator.choice((Kind.SHIFT_UP, Kind.SHIFT_DOWN)), some(width), some(7)),
            graph.concat(some(width), some(width // 3 + 1)),
        ]
        words += generator.choices(choices, (4, 1, 1, 1)) if step % 40 else [scattered()] * 20
    updates = {part: some(widths[part]) for part in range(2, len(widths))}
    updates |= {10: words[19], 19: words[10], 9: graph.slice(scattered(), 0, widths[9])}
    ports = {"done_o": 0, "trace_o": 1} | {f"part{part}": part for part in updates}
    return WordCircuit(widths, [], ports, Cycle(graph.nodes, updates, []).pruned(), [], [])


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.long) for n in range(3, 40))]
)
def test_random_circuits_give_the_same_words(seed):
    generator = random.Random(seed)
    circuit = random_circuit(generator)
    assert len(split(circuit.cycle).networks) > 1
    machines = make_machine(circuit, KERNELS["numpy"], False), one_lane_machine(circuit)
    widths = {port: circuit.widths[part] for port, part in circuit.ports.items() if part > 1}
    for _ in range(40):
        changed = generator.sample(sorted(widths), generator.choice((0, 1, len(widths))))
        values = {port: generator.getrandbits(widths[port]) for port in changed}
        for machine in machines:
            machine.put(values)
            machine.clock()
        expected, found = ([machine.get(port) for port in widths] for machine in machines)
        assert found == expected


def test_a_search_moves_to_the_fast_lane_without_losing_a_cycle(monkeypatch):
    build = satc.compile([*pigeonhole(6), range(42, 71)], arch="learn", lemma_rows=1)
    monkeypatch.setattr(emulator, "ADVANCE_SECONDS", 0.002)
    outcomes = []
    for moves in (False, True):
        with open_session(build, "native", trace=True) as session:
            session.driver.start(None, [70])
            session.device.advance()
            assert session.driver.status() == Status.BUSY
            assert not moves or session.device.take_fast_lane()
            status = session.driver.wait(lambda: None)
            outcomes.append((status, session.driver.counters(), session.device.trace))
    assert outcomes[0] == outcomes[1]


class Counter:
    """A machine that adds its input up, and takes so much work for a cycle."""

    def __init__(self, work):
        self.work, self.values = work, {"sum": 0, "step": 0}

    def put(self, values):
        self.values |= values

    def get(self, port):
        return self.values[port]

    def clock(self):
        self.run(1)

    def run(self, cycles):
        sum(range(self.work * cycles))
        self.values["sum"] += self.values["step"] * cycles
        return []


@pytest.mark.parametrize(("first", "second"), [(10_000, 0), (0, 10_000)])
def test_only_a_faster_machine_takes_over(first, second):
    machine = Handover(Counter(first))
    machine.put({"step": 2})
    machine.run(100)
    machine.put({"step": 5})
    assert machine.offer(Counter(second)) == (second < first)
    machine.clock()
    assert machine.get("sum") == 205
