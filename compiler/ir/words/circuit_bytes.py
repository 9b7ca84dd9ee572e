"""A circuit of words as bytes, for the cache."""

import json
from typing import Any

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import Cycle, Memory, Repeat, WordCircuit, Write
from satc.compiler.ir.words.graph import Node


def pack_circuit(circuit: WordCircuit) -> bytes:
    return json.dumps(_plain(circuit)).encode()


def unpack_circuit(data: bytes) -> WordCircuit:
    return _circuit(*json.loads(data))


def _plain(circuit: WordCircuit) -> tuple[object, ...]:
    nodes, updates, writes = circuit.cycle
    plain = [(kind.name, width, operands, hex(number)) for kind, width, operands, number in nodes]
    repeats = [
        (_plain(inner), [[*p.items()] for p in parts], shared)
        for inner, parts, shared in circuit.repeats
    ]
    cycle = plain, list(updates.items()), writes
    return circuit.widths, circuit.memories, circuit.ports, cycle, circuit.inputs, repeats


def _circuit(
    widths: Any, memories: Any, ports: Any, cycle: Any, inputs: Any, repeats: Any
) -> WordCircuit:
    plain, updates, writes = cycle
    nodes = [Node(Kind[kind], width, tuple(of), int(n, 16)) for kind, width, of, n in plain]
    return WordCircuit(
        widths,
        [Memory(*each) for each in memories],
        ports,
        Cycle(nodes, dict(updates), [Write(*each) for each in writes]),
        inputs,
        [
            Repeat(_circuit(*inner), list(map(dict, parts)), shared)
            for inner, parts, shared in repeats
        ],
    )
