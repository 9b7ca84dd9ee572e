"""Splitting a search of the chain circuit, in which a decision's place is its level."""

import numpy as np

from satc.compiler.emulator.program import Bytes
from satc.compiler.emulator.splitter import Integers, Splits, Splitter, low_bits, unpacked

_PATH_BITS = 32
_GUIDES = ("standing_o", "path_decided_o", "path_flipped_o", "beyond_o")
# Of a task's levels, so many of the oldest and of the newest that stand are offered at a time.
_MOST_SPLITS = 32


class ChainSplitter(Splitter):
    def possible_splits(self, tasks: Bytes) -> Splits:
        given, level, standing = (
            _numbers(self.field(tasks, port)) for port in ("given_i", "level_o", "standing_o")
        )
        counts = np.minimum(level - given, 2 * _MOST_SPLITS)
        owners = np.repeat(np.arange(len(tasks)), counts)
        steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        skipped = np.maximum(standing - given - 2 * _MOST_SPLITS, 0)[owners] * (
            steps >= _MOST_SPLITS
        )
        levels = given[owners] + 1 + steps + skipped
        depths = self._depths(tasks, owners, levels)
        return Splits(owners, levels, depths, levels <= standing[owners])

    def mark(self, tasks: Bytes, which: Integers) -> None:
        self.field(tasks, "standing_o")[which] = self.field(tasks, "level_o")[which]

    def backtrack(self, tasks: Bytes, places: Integers) -> Bytes:
        """Values of the level and above are freed, but for its decision, which flips."""
        above, equal = self._compare_tags(tasks, places)
        undone, flips = above | equal, equal & self.field(tasks, "decided_o")
        true, false = self.field(tasks, "true_o"), self.field(tasks, "false_o")
        self.field(tasks, "fresh_o")[:] = undone | self._cells() & ~(true | false)
        true[:], false[:] = true & ~undone | flips & false, false & ~undone | flips & true
        self.field(tasks, "decided_o")[:] &= ~undone

        depths = self._depths(tasks, np.arange(len(tasks)), places)
        path = low_bits(depths + 1, _PATH_BITS // 8)
        flipped = self.field(tasks, "path_flipped_o")
        flipped[:] = flipped & path | path ^ low_bits(depths, _PATH_BITS // 8)
        self.field(tasks, "path_decided_o")[:] = path

        width = self.field(tasks, "level_o").shape[1]
        standing = np.minimum(_numbers(self.field(tasks, "standing_o")), places - 1)
        self.field(tasks, "standing_o")[:] = _bytes(standing, width)
        self.field(tasks, "level_o")[:] = _bytes(places - 1, width)
        self.field(tasks, "beyond_o")[:] = _bytes(np.maximum(depths - _PATH_BITS, 0), width)
        return _bytes(places, width)

    def stops(self, tasks: Bytes) -> Integers:
        return _numbers(self.field(tasks, "given_i"))

    def predicted(self, tasks: Bytes) -> dict[str, Bytes]:
        """A fresh cell's tag means nothing, and the search does not depend on its guides."""
        tagged = ~self.field(tasks, "fresh_o")
        return {
            name: bits & tagged if name.startswith("tag") else bits
            for name, bits in super().predicted(tasks).items()
            if name not in _GUIDES
        }

    def _cells(self) -> Bytes:
        return np.packbits(np.ones(len(self.program.ports["true_o"]), bool), bitorder="little")

    def _compare_tags(self, tasks: Bytes, levels: Integers) -> tuple[Bytes, Bytes]:
        """The cells whose tags are above the levels, and those whose tags equal them."""
        fresh, current = self.field(tasks, "fresh_o"), _numbers(self.field(tasks, "level_o"))
        above, equal = np.zeros_like(fresh), np.zeros_like(fresh) | self._cells()
        for bit in reversed(range(len(self.program.ports["level_o"]))):
            tag = self.field(tasks, f"tag{bit}_o") & ~fresh | fresh & _spread(current, bit)
            above |= equal & tag & ~_spread(levels, bit)
            equal &= ~(tag ^ _spread(levels, bit))
        return above, equal

    def _depths(self, tasks: Bytes, owners: Integers, levels: Integers) -> Integers:
        """How many decisions, flipped ones too, come before a level's, as far as the path shows."""
        is_open = unpacked(
            self.field(tasks, "path_decided_o") & ~self.field(tasks, "path_flipped_o")
        )
        counts = np.count_nonzero(is_open, axis=1)
        on_path = np.append(np.flatnonzero(is_open) % _PATH_BITS, 0)
        shown = on_path.take((np.cumsum(counts) - counts)[owners] + levels - 1, mode="clip")
        beyond = levels - 1 - counts[owners]
        depths: Integers = np.where(beyond < 0, shown, _PATH_BITS + beyond)
        return depths


def _numbers(field: Bytes) -> Integers:
    numbers: Integers = field @ 256 ** np.arange(field.shape[1])
    return numbers


def _bytes(numbers: Integers, width: int) -> Bytes:
    return (numbers[:, None] >> 8 * np.arange(width)).astype(np.uint8)


def _spread(numbers: Integers, bit: int) -> Bytes:
    """A byte of eight copies of that bit, for each number."""
    return (-(numbers[:, None] >> bit & 1)).astype(np.uint8)
