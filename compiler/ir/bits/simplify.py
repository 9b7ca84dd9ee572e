"""Folds constants, merges equal gates, and drops what no output depends on."""

import numpy as np

from satc.compiler.ir.bits.gate_graph import GateGraph, replaced
from satc.compiler.ir.bits.netlist import FALSE, TRUE, Nets, Op

_MOST_REMEMBERED = 150_000  # Equal gates are mostly close, and their table takes memory.


def simplify(graph: GateGraph, *zeros: Nets) -> GateGraph:
    """`zeros` are inputs and flops to hold at 0. The graph is used up, to save memory."""
    ops, operands, levels = graph.ops, graph.operands, graph.levels
    copies = np.arange(0, 2 * len(ops), 2, dtype=np.int32)
    for nets in zeros:
        copies[nets >> 1] = FALSE
    first_with_key: dict[int, int] = {}
    for gates in graph.gates_by_level():
        a, b = replaced(operands[gates], copies).T
        is_xor = (ops[gates] == Op.XOR).astype(np.int32)
        low, high = np.minimum(a, b) & ~is_xor, np.maximum(a, b) & ~is_xor
        operands[gates, 0], operands[gates, 1] = low, high
        levels[gates] = np.maximum(levels[low >> 1], levels[high >> 1]) + 1

        # What leaves `high` as it is: an AND with true or with itself, and an XOR with false.
        is_high = (low == TRUE ^ is_xor) | (low == high ^ is_xor)
        is_gate = (low > TRUE) & (low >> 1 != high >> 1)
        keys = (low.astype(np.int64) << 32 | high << 1 | is_xor)[is_gate].tolist()
        if len(first_with_key) > _MOST_REMEMBERED:
            first_with_key.clear()
        nets = np.where(is_high, high, FALSE)
        nets[is_gate] = list(map(first_with_key.setdefault, keys, copies[gates][is_gate].tolist()))
        copies[gates] = nets ^ (a ^ b) & is_xor

    flops = np.flatnonzero(ops == Op.FLOP)
    operands[flops] = replaced(operands[flops], copies)
    for ports in (graph.inputs, graph.outputs):
        ports.update({port: replaced(nets, copies) for port, nets in ports.items()})
    return graph.only(graph.cone())
