"""An order for a program's gates in which few values are live at any time."""

from typing import NamedTuple

import numpy as np

from satc.compiler.deadline import check_time, paced
from satc.compiler.emulator.program import Gate, Program


class Step(NamedTuple):
    gate: Gate
    row: int
    a: int
    b: int


def schedule(program: Program) -> list[Step]:
    """Registers are written in place, each as soon as nothing needs its old value."""
    kinds = np.repeat(program.groups[:, 0], program.groups[:, 2]).tolist()
    registers = range(program.groups[-1, 1], program.state_rows)
    rows = [*range(program.state_rows, program.rows), *registers]
    steps = [
        Step(*step) for step in paced(zip(kinds, rows, *program.operands.T.tolist(), strict=True))
    ]
    gates, copies = steps[: len(steps) - len(registers)], steps[len(steps) - len(registers) :]
    order = _Walk(gates, program.state_rows).through([copy.a for copy in copies])

    made = {step.row: at for at, step in enumerate(paced(order))}
    last_read = {row: at for at, step in enumerate(paced(order)) for row in (step.a, step.b)}
    with_copies = [[step] for step in paced(order)]
    for copy in copies:
        with_copies[max(made[copy.a], last_read.get(copy.row, 0))].append(copy)
    return [step for steps in paced(with_copies) for step in steps]


class _Walk:
    """Depth first from each register in turn, with a detour for any gate that ends a value's life.

    The detours spread an OR over all cells among those cells, instead of making its terms wait.
    """

    def __init__(self, gates: list[Step], state_rows: int) -> None:
        self._gates = gates
        self._state_rows = state_rows
        self._order: list[Step] = []
        self._done = bytearray([True] * state_rows + [False] * len(gates))
        # The readers still to come: how many, and the XOR of their rows, which names the last.
        self._readers = [0] * len(self._done)
        self._last_reader = [0] * len(self._done)
        for step in paced(gates):
            self._count(step, 1)

    def through(self, roots: list[int]) -> list[Step]:
        done, stack = self._done, roots[::-1]
        while stack:
            if done[row := stack.pop()]:
                continue
            step = self._gates[row - self._state_rows]
            if done[step.a] and done[step.b]:
                stack += self._take(step)
            else:
                stack += row, step.b, step.a
        return self._order

    def _take(self, step: Step) -> list[int]:
        """Returns the detours that the step has opened."""
        self._order.append(step)
        self._done[step.row] = True
        self._count(step, -1)
        if not len(self._order) & 0xFFF:
            check_time()
        last_readers = [
            self._gates[self._last_reader[row] - self._state_rows]
            for row in step[1:]
            if row >= self._state_rows and self._readers[row] == 1
        ]
        return [each.row for each in last_readers if self._done[each.a] and self._done[each.b]]

    def _count(self, step: Step, change: int) -> None:
        for row in {step.a, step.b}:
            self._readers[row] += change
            self._last_reader[row] ^= step.row
