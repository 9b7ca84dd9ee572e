"""From a simplified netlist to the emulators' table of gates, which has no inverters."""

from collections.abc import Container

import numpy as np

from satc.compiler.emulator.program import Gate, Program
from satc.compiler.ir.bits.gate_graph import GateGraph, distinct, replaced, stable_order
from satc.compiler.ir.bits.netlist import Nets, Op

_BY_NEGATED_OPERANDS = np.array([Gate.AND, Gate.AND_NOT, Gate.OR], np.uint8)


def lower(graph: GateGraph, registers: Container[str] = ()) -> Program:
    """The outputs named in `registers` are flops or 0, and their rows are those flops.

    Any other output gets rows that sample it: after a cycle, they have its value from before the
    clock edge.
    """
    sampled = {port: nets for port, nets in graph.outputs.items() if port not in registers}
    samples = distinct(np.concatenate([np.zeros(0, np.int32), *sampled.values()]))
    is_input, is_flop = graph.ops == Op.INPUT, graph.ops == Op.FLOP
    sources = np.concatenate((np.flatnonzero(is_input), np.flatnonzero(is_flop)))
    first_sample = 2 + len(sources)
    state_rows = first_sample + len(samples)

    # For each cell, twice its row, plus one if the row holds its negation
    kinds, held = _without_inverters(graph)
    keys = (graph.levels * len(Gate) + kinds)[1 + len(sources) :]
    gates = (stable_order(keys) + 1 + len(sources)).astype(np.int32)
    held[sources] = 2 * np.arange(2, first_sample)
    held[gates] += 2 * np.arange(state_rows, state_rows + len(gates), dtype=np.int32)
    pairs = replaced(graph.operands.take(gates, axis=0), held)
    negated_first = pairs[:, 0] & 1 == 1
    pairs[negated_first] = pairs[negated_first, ::-1]
    pairs >>= 1

    # A register takes a gate's row as it is, and never another register's: all change together.
    following = replaced(np.concatenate((graph.operands[is_flop, 0], samples)), held)
    needs_gate = (following & 1 == 1) | (following < 2 * state_rows)
    buffered = distinct(following[needs_gate])
    which = buffered.searchsorted(following[needs_gate])
    following[needs_gate] = 2 * (state_rows + len(gates) + which)
    buffers = np.column_stack((buffered >> 1, buffered & 1))

    counts = np.bincount(keys)
    present = np.flatnonzero(counts)
    starts = state_rows + counts.cumsum() - counts
    groups = np.vstack(
        (
            np.column_stack((present % len(Gate), starts[present], counts[present])),
            (Gate.XOR, state_rows + len(gates), len(buffers)),
            (Gate.COPY, state_rows - len(following), len(following)),
        )
    )
    ports = {}
    for port, nets in (graph.inputs | graph.outputs).items():
        if port in sampled:
            ports[port] = (first_sample + samples.searchsorted(nets)).astype(np.int32)
        else:
            assert not (nets & 1).any() and not graph.levels[nets >> 1].any(), port
            ports[port] = held[nets >> 1] >> 1
    operands = np.concatenate((pairs, buffers, (following >> 1).repeat(2).reshape(-1, 2)))
    return Program(state_rows, groups.astype(np.int32), operands, ports)


def _without_inverters(graph: GateGraph) -> tuple[np.ndarray, Nets]:
    """Each cell's kind of gate, and whether that negates it, as an OR does an AND of negations."""
    kinds, negated = np.zeros(len(graph.ops), np.uint8), np.zeros(len(graph.ops), np.int32)
    for gates in graph.gates_by_level():
        a, b = replaced(graph.operands[gates], negated).T
        is_xor = graph.ops[gates] == Op.XOR
        kinds[gates] = np.where(is_xor, Gate.XOR, _BY_NEGATED_OPERANDS[a + b])
        negated[gates] = np.where(is_xor, a ^ b, a & b)
    return kinds, negated
