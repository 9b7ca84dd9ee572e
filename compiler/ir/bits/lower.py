"""From a simplified netlist to the table of two-input gates that the emulators run."""

from array import array
from bisect import bisect_left
from collections.abc import Container, Sequence
from itertools import compress

import numpy as np

from satc.compiler.deadline import paced
from satc.compiler.emulator.program import Gate, Program
from satc.compiler.ir.bits.netlist import FALSE, MOST_REMEMBERED, TRUE, Net, Netlist, Op

_ROW_BITS = 29


def lower(netlist: Netlist, registers: Container[str] = ()) -> Program:
    """Only what the outputs depend on is kept.

    The outputs named in `registers` are flops or 0, and their rows are those flops. Any other
    output gets rows that sample it: after a cycle, they have its value from before the clock edge.
    """
    ops, operands = netlist.ops, netlist.operands
    live = _live_cells(netlist)
    inputs = [cell for cell, op in enumerate(ops) if op is Op.INPUT]
    flops = [cell for cell in live if ops[cell] is Op.FLOP]
    sampled = [
        net for port, nets in netlist.outputs.items() if port not in registers for net in nets
    ]
    first_sample = 2 + len(inputs) + len(flops)
    sample_rows = {net: row for row, net in enumerate(dict.fromkeys(sampled), first_sample)}

    gates = _Gates(first_sample + len(sample_rows))
    # For each cell, twice its row, plus one if the row holds its negation.
    held = array("i", [FALSE]) * len(ops)
    for row, cell in enumerate(inputs + flops, 2):
        held[cell] = 2 * row
    for cell in paced(live):
        if ops[cell] is Op.AND:
            held[cell] = gates.all_of(sorted([held[n >> 1] ^ (n & 1) for n in operands[cell]]))
        elif ops[cell] is Op.XOR:
            a, b = (held[net >> 1] for net in operands[cell])
            held[cell] = gates.add(Gate.XOR, a >> 1, b >> 1) | (a ^ b) & 1
    next_nets = [operands[flop][0] for flop in flops] + list(sample_rows)
    next_rows = [gates.plain(held[net >> 1] ^ (net & 1)) for net in paced(next_nets)]

    ports = {}
    for port, nets in paced((netlist.inputs | netlist.outputs).items()):
        if port in netlist.outputs and port not in registers:
            ports[port] = np.array([sample_rows[net] for net in nets], np.int32)
        else:
            assert all(not net & 1 and held[net >> 1] < 2 * first_sample for net in nets), port
            ports[port] = np.array([held[net >> 1] >> 1 for net in nets], np.int32)
    return gates.program(next_rows, ports)


def _live_cells(netlist: Netlist) -> Sequence[int]:
    live = bytearray(len(netlist.ops))
    nets = [net for port in netlist.outputs.values() for net in port]
    while nets:
        reached: list[Net] = []
        for net in paced(nets):
            if not live[net >> 1]:
                live[net >> 1] = True
                reached += netlist.operands[net >> 1]
        nets = reached
    return array("i", compress(range(len(live)), live))


class _Gates:
    """Gates without inverters: one that has only negated operands becomes a negated OR."""

    def __init__(self, state_rows: int) -> None:
        self._state_rows = state_rows
        self._rows: dict[int, int] = {}  # By a gate's kind and operands, packed to save memory
        self._packed = array("q")
        self._levels = [0] * state_rows

    def add(self, gate: Gate, a: int, b: int) -> Net:
        levels, key = self._levels, (gate << _ROW_BITS | a) << _ROW_BITS | b
        if (row := self._rows.get(key)) is None:
            if len(self._rows) == MOST_REMEMBERED:
                self._rows.clear()
            row = self._rows[key] = len(levels)
            self._packed.append(key)
            levels.append(max(levels[a], levels[b]) + 1)
        return 2 * row

    def all_of(self, nets: Sequence[Net]) -> Net:
        if len(nets) == 1:
            return nets[0]
        if len(nets) == 2:
            a, b = nets
        else:
            # Splitting where the operands' numbers do makes ANDs of similar sets share their parts.
            bit = max((nets[0] ^ nets[-1]).bit_length() - 1, 0)
            middle = bisect_left(nets, nets[-1] >> bit << bit) or 1
            a, b = self.all_of(nets[:middle]), self.all_of(nets[middle:])
        if a & b & 1:
            return self.add(Gate.OR, a >> 1, b >> 1) | 1
        if a & 1:
            a, b = b, a
        return self.add(Gate.AND_NOT if b & 1 else Gate.AND, a >> 1, b >> 1)

    def plain(self, net: Net) -> int:
        """A gate's row with the net's value. Not a register's row: those all change together."""
        if net & 1 or net >> 1 < self._state_rows:
            net = self.add(Gate.XOR, net >> 1, TRUE if net & 1 else FALSE)
        return net >> 1

    def program(self, next_rows: list[int], ports: dict[str, np.ndarray]) -> Program:
        """Renumber the gates, so that those of one level and kind are neighbours."""
        first = self._state_rows
        packed = np.frombuffer(self._packed, np.int64)
        fields = ((packed >> _ROW_BITS * place) % 2**_ROW_BITS for place in (2, 1, 0))
        gates = np.column_stack([field.astype(np.int32) for field in fields])
        keys = np.array(self._levels[first:], np.int64) * len(Gate) + gates[:, 0]
        order = np.argsort(keys, kind="stable")
        new_rows = np.arange(first + len(gates), dtype=np.int32)
        new_rows[first + order] = np.arange(first, first + len(gates))

        kinds, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        groups = np.column_stack((kinds % len(Gate), first + starts, counts))
        copy = (Gate.COPY, first - len(next_rows), len(next_rows))
        copied = np.array(next_rows, np.int32).repeat(2).reshape(-1, 2)
        operands = new_rows[np.concatenate((gates[order, 1:], copied))]
        return Program(first, np.vstack((groups, copy)).astype(np.int32), operands, ports)
