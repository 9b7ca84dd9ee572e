"""A program's gates as steps of machine code, each with a truth table over up to three operands."""

from typing import NamedTuple

import numpy as np

from satc.compiler.deadline import check_time
from satc.compiler.emulator.program import Bytes, Gate, Program, Rows

UNUSED = -1
A, B, C = 0xF0, 0xCC, 0xAA
COLUMNS = np.array([A, B, C], np.uint8)
"""The truth tables of the operands themselves."""
TABLES = {Gate.AND: A & B, Gate.OR: A | B, Gate.AND_NOT: A & ~B, Gate.XOR: A ^ B, Gate.COPY: A}

_BITS = np.arange(8, dtype=np.uint8)[:, None]


class Steps(NamedTuple):
    """A step whose row is a register's copies its first operand there."""

    rows: Rows
    tables: Bytes
    operands: Rows
    """Three rows for each step. Some may be UNUSED."""

    def some(self, which: np.ndarray) -> "Steps":
        return Steps(self.rows[which], self.tables[which], self.operands.take(which, axis=0))


def two_input_steps(program: Program) -> Steps:
    """The gates in the order of their rows, and then the copies."""
    kinds, _, counts = program.groups.T
    registers = np.arange(program.groups[-1, 1], program.state_rows)
    rows = np.append(np.arange(program.state_rows, program.rows), registers).astype(np.int32)
    operands = np.pad(program.operands, ((0, 0), (0, 1)), constant_values=UNUSED)
    operands[rows < program.state_rows, 1] = UNUSED
    tables = np.array([TABLES[gate] for gate in Gate], np.uint8)[kinds].repeat(counts)
    return Steps(rows, tables, operands)


def three_input_steps(program: Program) -> Steps:
    """A gate takes in the gates that only it reads, for as long as three operands are enough."""
    steps, first = two_input_steps(program), program.state_rows
    operands = np.full((3, program.rows), UNUSED, np.int32)
    tables = np.zeros(program.rows, np.uint8)
    tables[1] = 0xFF
    can_go = np.bincount(steps.operands[steps.operands != UNUSED], minlength=program.rows) == 1
    can_go[:first] = np.arange(first) < 2
    is_gone = np.zeros(program.rows, bool)
    for _, start, count in program.groups[:-1].tolist():
        check_time()
        rows, gates = slice(start, start + count), slice(start - first, start + count - first)
        pairs = steps.operands[gates, :2].T
        alone = np.full((3, *pairs.shape), UNUSED, np.int32)
        alone[0] = pairs
        opened = np.where(can_go[pairs], operands[:, pairs], alone)
        goes = _worth_opening(opened, pairs) & can_go[pairs]
        is_gone[pairs[goes]] = True

        opened = np.where(goes, opened, alone)
        left, right = opened[:, 0], opened[:, 1]
        both = np.concatenate((left, np.where((right == left[:, None]).any(0), UNUSED, right)))
        operands[:, rows] = own = np.sort(both, axis=0)[:2:-1]
        columns = np.select([opened == each for each in own], list(COLUMNS), np.uint8(0))
        inner = composed(np.where(goes, tables[pairs], np.uint8(A)).ravel(), columns.reshape(3, -1))
        tables[rows] = composed(steps.tables[gates], (inner[:count], inner[count:], 0))

    steps.operands[: program.rows - first] = operands[:, first:].T
    steps.tables[: program.rows - first] = tables[first:]
    return steps.some(np.flatnonzero((steps.rows < first) | ~is_gone[steps.rows]))


def _worth_opening(opened: Rows, pairs: Rows) -> np.ndarray:
    """Which of each gate's two operands to replace by their own: both, or else one, or none."""
    is_used = opened != UNUSED
    sizes = is_used.sum(0)
    shared = ((opened[:, 0, None] == opened[:, 1]) & is_used[:, 1]).sum((0, 1))
    fits = (sizes < 3) | (opened == pairs[::-1]).any(0)
    fits[1] &= ~fits[0] | (opened[0, 0] == pairs[0])
    worth: np.ndarray = fits | (sizes.sum(0) - shared <= 3)
    return worth


def composed(tables: Bytes, columns: "Bytes | tuple[Bytes | int, ...]") -> Bytes:
    """The truth tables, with other truth tables in place of their three operands."""
    values = (tables >> _BITS & 1) * np.uint8(0xFF)
    for column in columns:
        low, high = values[: len(values) // 2], values[len(values) // 2 :]
        values = low ^ (low ^ high) & column
    result: Bytes = values[0]
    return result
