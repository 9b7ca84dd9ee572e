"""Machine code for circuits of words, against the Python code for the same circuits."""

import random

import pytest

import satc
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.emulator.bus import IDLE_BUS, Bus
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.cases import Act, find_cases
from satc.compiler.ir.words.circuit import Cycle, Memory, WordCircuit, Write
from satc.compiler.ir.words.graph import Graph, Node
from satc.compiler.registers import Register
from satc.runtime.kernels import KERNELS, Kernels
from satc.runtime.kernels.machines import make_machine
from tests.support.formulas import pigeonhole

NATIVE = Kernels(("straight", "x86")).usable()
WIDTHS = (1, 2, 7, 8, 13, 16, 31, 32, 33, 48, 63, 64)
BINARY = ("AND", "OR", "XOR", "ADD", "SUBTRACT", "MULTIPLY", "EQUAL", "LESS")


def random_circuit(generator):
    """It has far more live words than a processor has registers."""
    graph, widths = Graph(), [1, 32, *WIDTHS, *WIDTHS]
    memories = [Memory(width, 8) for width in (1, 13, 32, 64)]
    words = [graph.make(Node(Kind.STATE, n, (), part), ()) for part, n in enumerate(widths)]

    def some(width):
        if generator.random() < 0.15:
            return graph.constant(generator.getrandbits(generator.choice(WIDTHS)), width)
        return graph.slice(generator.choice(words), generator.choice((0, 0, 0, 1, 5)), width)

    for _ in range(300):
        width, number = generator.choice(WIDTHS), generator.randrange(len(memories))
        choices = [
            graph.binary(Kind[generator.choice(BINARY)], some(width), some(width)),
            graph.mux(some(1), some(width), some(width)),
            graph.shift(generator.choice((Kind.SHIFT_UP, Kind.SHIFT_DOWN)), some(width), some(6)),
            graph.concat(some(width // 2 + 1), some(width // 3 + 1)),
            graph.make(Node(Kind.READ, memories[number].width, (), number), [some(3)]),
        ]
        words += generator.choices(choices, (4, 1, 1, 1, 1))
    updates = {part: some(widths[part]) for part in range(2, len(widths))}
    updates |= {2: words[14], 14: words[2]}  # Two registers swap.
    writes = [Write(n % 4, some(1), some(3), some(memories[n % 4].width)) for n in range(8)]
    ports = {"done_o": 0, "trace_o": 1} | {f"part{part}": part for part in updates}
    return WordCircuit(
        widths, memories, ports, Cycle(graph.nodes, updates, writes).pruned(), [], []
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_operations_give_the_same_words(seed):
    generator = random.Random(seed)
    circuit = random_circuit(generator)
    machines = [make_machine(circuit, each, False) for each in (KERNELS["numpy"], *NATIVE)]
    widths = {port: circuit.widths[part] for port, part in circuit.ports.items() if part > 1}
    for _ in range(30):
        values = {port: generator.getrandbits(width) for port, width in widths.items()}
        for machine in machines:
            machine.put(values)
            machine.clock()
        expected, *others = ([machine.get(port) for port in widths] for machine in machines)
        assert all(each == expected for each in others)


@pytest.fixture(scope="module")
def build():
    return satc.compile(pigeonhole(4), arch="hard", max_clauses=63)


def test_the_cases_of_several_machines_lead_to_one_another(build):
    cases = find_cases(word_circuit(build, Variant()), IDLE_BUS)
    following = {block.then for block in cases.blocks if isinstance(block, Act)}
    assert following <= cases.entries.keys()
    assert 100 < len(cases.entries) < 200


@pytest.mark.parametrize(
    "kernel", [KERNELS["numpy"], *NATIVE], ids=["numpy", "llvm", "x86"][: len(NATIVE) + 1]
)
def test_the_cases_do_what_the_whole_cycle_does(build, kernel):
    circuit, outcomes = word_circuit(build, Variant(evaluations=True, trace=True)), []
    for machine in (make_machine(circuit, NATIVE[-1], False), make_machine(circuit, kernel)):
        bus, trace = Bus(machine, build.ack_timeout), []
        bus.reset()
        for word in build.image()[0]:
            bus.write(Register.LOAD_DATA, word)
        for limit in (1234, 0):
            bus.start(limit)
            trace += machine.run(777) + machine.run(60_000)
            trace += map(bus.read, range(Register.STATUS, Register.LIMIT_LOW, 4))
        outcomes.append(trace)
    assert outcomes[0] == outcomes[1]
    assert len(trace) > 150
