"""A circuit of words as bytes, for the cache."""

import json

from satc.compiler.netlist.word_cells import Kind
from satc.compiler.words.circuit import Cycle, Memory, WordCircuit, Write
from satc.compiler.words.graph import Node


def pack_circuit(circuit: WordCircuit) -> bytes:
    nodes, updates, writes = circuit.cycle
    plain = [(kind.name, width, operands, hex(number)) for kind, width, operands, number in nodes]
    parts = circuit.widths, circuit.memories, circuit.ports, plain, list(updates.items()), writes
    return json.dumps(parts).encode()


def unpack_circuit(data: bytes) -> WordCircuit:
    widths, memories, ports, plain, updates, writes = json.loads(data)
    nodes = [Node(Kind[kind], width, tuple(of), int(n, 16)) for kind, width, of, n in plain]
    cycle = Cycle(nodes, dict(updates), [Write(*each) for each in writes])
    return WordCircuit(widths, [Memory(*each) for each in memories], ports, cycle)
