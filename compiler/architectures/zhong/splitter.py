"""Splitting a search of the zhong circuit, in which a decision's place is its cell."""

import numpy as np

from satc.compiler.emulator.program import Bytes
from satc.compiler.emulator.splitter import Integers, Splits, Splitter, low_bits, unpacked


class ZhongSplitter(Splitter):
    def possible_splits(self, tasks: Bytes) -> Splits:
        first = self.field(tasks, "first_o")
        # A cell that has control flips without control coming back to it.
        closed = self.field(tasks, "active_o") | self.field(tasks, "returned_o")
        is_open = unpacked(first & ~(closed | self.field(tasks, "given_i")))
        owners, cells = np.divmod(np.flatnonzero(is_open), is_open.shape[1])

        changes = first ^ self.field(tasks, "mark")
        unchanged = np.where(
            changes.any(axis=1), unpacked(changes).argmax(axis=1), is_open.shape[1]
        )
        return Splits(owners, cells, cells, cells < unchanged[owners])

    def mark(self, tasks: Bytes, which: Integers) -> None:
        self.field(tasks, "mark")[which] = self.field(tasks, "first_o")[which]

    def backtrack(self, tasks: Bytes, places: Integers) -> Bytes:
        """The decisions up to the cell stay, nothing is implied, and control is coming back."""
        width = self.field(tasks, "given_i").shape[1]
        up_to_cell = low_bits(places + 1, width)
        for decision, value in (("first_o", "true_o"), ("second_o", "false_o")):
            kept = self.field(tasks, decision) & up_to_cell
            self.field(tasks, decision)[:] = self.field(tasks, value)[:] = kept
        self.field(tasks, "active_o")[:] = 0
        self.field(tasks, "returned_o")[:] = up_to_cell ^ low_bits(places, width)
        return up_to_cell

    def stops(self, tasks: Bytes) -> Integers:
        cells: Integers = np.count_nonzero(unpacked(self.field(tasks, "given_i")), axis=1) - 1
        return cells
