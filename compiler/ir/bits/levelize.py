"""From the elaborator's netlist to levels of two-input gates, without wires."""

from collections.abc import Iterator

import numpy as np

from satc.compiler.deadline import check_time
from satc.compiler.ir.bits.gate_graph import GateGraph, distinct, replaced
from satc.compiler.ir.bits.netlist import TRUE, UNDRIVEN, Loop, Netlist, Nets, Op, Undriven


def levelize(netlist: Netlist) -> GateGraph:
    """Only what a flop or an output depends on is kept, and must be driven and free of loops."""
    graph = _two_input_gates(netlist)
    flops = 2 * np.flatnonzero(graph.ops == Op.FLOP).astype(np.int32)
    live = graph.cone(flops)
    if Op.WIRE in graph.ops[live] or not _assign_levels(graph, live & (graph.ops >= Op.AND)):
        list(in_order(netlist))  # It finds the fault.
    return graph.only(live)


def _two_input_gates(netlist: Netlist) -> GateGraph:
    ops, starts, nets = map(np.asarray, (netlist.ops, netlist.starts, netlist.operands))
    drivers, counts = _drivers(ops, starts, nets), np.diff(starts)
    wide = np.flatnonzero(counts > 2)
    places = np.arange(counts[wide].sum()) - (counts[wide].cumsum() - starts[wide + 1]).repeat(
        counts[wide]
    )
    roots, trees = _trees(replaced(nets[places], drivers), counts[wide], len(ops))

    operands = np.zeros((len(ops) + len(trees), 2), np.int32)
    pairs = np.flatnonzero(counts == 2).astype(np.int32)
    for side in (0, 1):
        operands[pairs, side] = replaced(nets[starts[pairs] + side], drivers)
    operands[np.flatnonzero(ops == Op.FLOP), 1] = 0
    operands[wide, 0], operands[wide, 1], operands[len(ops) :] = roots, TRUE, trees
    inputs, outputs = (
        {port: replaced(np.array(bits, np.int32), drivers) for port, bits in ports.items()}
        for ports in (netlist.inputs, netlist.outputs)
    )
    all_ops = np.pad(ops, (0, len(trees)), constant_values=Op.AND)
    return GateGraph(all_ops, operands, np.zeros(len(all_ops), np.int32), inputs, outputs)


def _drivers(ops: np.ndarray, starts: Nets, nets: Nets) -> Nets:
    """The net that each cell stands for. That is still a wire if it is undriven or in a loop."""
    drivers: Nets = np.arange(0, 2 * len(ops), 2, dtype=np.int32)
    wires = np.flatnonzero(ops == Op.WIRE)
    wires = wires[nets[starts[wires]] != UNDRIVEN]
    drivers[wires] = nets[starts[wires]]
    for _ in range(len(ops).bit_length()):  # Each round halves every path of wires.
        wires = wires[ops[drivers[wires] >> 1] == Op.WIRE]
        drivers[wires] = replaced(drivers[wires], drivers)
    return drivers


def _trees(terms: Nets, counts: Nets, first_cell: int) -> tuple[Nets, Nets]:
    """The root of a tree for each AND of so many terms, and the operands of the trees' gates.

    A tree branches where the numbers of its terms do, so ANDs of similar sets have equal parts.
    """
    keys = distinct(np.arange(len(counts)).repeat(counts) << 32 | terms)
    nets, gates = keys.astype(np.int32), [np.zeros((0, 2), np.int32)]
    while len(nets) > len(counts):
        check_time()
        gaps = np.concatenate(([1 << 32], np.minimum(keys[1:] ^ keys[:-1], 1 << 32), [1 << 32]))
        closest = np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] < gaps[2:]))
        gates.append(np.column_stack((nets[closest], nets[closest + 1])))
        nets[closest] = 2 * np.arange(first_cell, first_cell := first_cell + len(closest))
        keys, nets = np.delete(keys, closest + 1), np.delete(nets, closest + 1)
    return nets, np.concatenate(gates)


def _assign_levels(graph: GateGraph, is_gate: np.ndarray) -> bool:
    """Peel off the gates that no other reads, again and again. False if a loop is left."""
    readers = np.zeros(len(is_gate), np.int32)
    np.add.at(readers, graph.operands.compress(is_gate, axis=0).ravel() >> 1, np.int32(1))
    gates, depth = np.flatnonzero(is_gate & (readers == 0)), 0
    while len(gates):
        check_time()
        graph.levels[gates] = depth = depth - 1
        cells = graph.operands.take(gates, axis=0).ravel() >> 1
        np.subtract.at(readers, cells, np.int32(1))
        gates = distinct(cells[is_gate[cells] & (readers[cells] == 0)])
    graph.levels[is_gate] += 1 - depth
    return not readers.any()


def in_order(netlist: Netlist) -> Iterator[int]:
    """The gates and wires that are needed, each after its operands. A loop shows all its steps."""
    ops, done, path = netlist.ops, set[int](), set[int]()
    roots = [netlist.operands_of(cell)[0] for cell, op in enumerate(ops) if op == Op.FLOP]
    roots += (net for nets in netlist.outputs.values() for net in nets)
    stack = [net >> 1 for net in reversed(roots)]
    while stack:
        check_time()
        if (cell := stack.pop()) < 0:  # Its operands are done.
            done.add(~cell)
            yield ~cell
        elif ops[cell] >= Op.AND and cell not in done:
            if cell in path:
                raise Loop([~step for step in stack[stack.index(~cell) :] if step < 0])
            if UNDRIVEN in (nets := netlist.operands_of(cell)):
                raise Undriven(cell)
            path.add(cell)
            stack += ~cell, *(net >> 1 for net in reversed(nets))
