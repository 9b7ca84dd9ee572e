"""A netlist of two-input gates in levels, as arrays: passes take a whole level at a time.

Nets and ops are those of `netlist.py`. The constant comes first, then inputs and flops, which are
level 0, and then each level's gates, whose operands are all in lower levels.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from satc.compiler.deadline import check_time
from satc.compiler.ir.bits.netlist import FALSE, Nets, Op

_MOST_AT_ONCE = 30_000  # Bounds a pass's memory, and the time between its looks at the time limit


@dataclass
class GateGraph:
    ops: NDArray[np.uint8]
    operands: Nets
    """Two for each cell. A flop takes its first. Those that mean nothing are 0."""
    levels: Nets
    inputs: dict[str, Nets]
    outputs: dict[str, Nets]

    def gates_by_level(self) -> Iterator[slice]:
        starts = np.flatnonzero(np.diff(self.levels)) + 1
        for start, stop in pairwise([*starts.tolist(), len(self.ops)]):
            for first in range(start, stop, _MOST_AT_ONCE):
                check_time()
                yield slice(first, min(first + _MOST_AT_ONCE, stop))

    def only(self, kept: NDArray[np.bool_]) -> "GateGraph":
        """These cells, renumbered in the order of their levels."""
        cells = np.flatnonzero(kept).astype(np.int32)
        cells = cells[stable_order(self.levels[cells])]
        copies = np.zeros(len(self.ops), np.int32)
        copies[cells] = np.arange(0, 2 * len(cells), 2, dtype=np.int32)
        return GateGraph(
            self.ops[cells],
            replaced(self.operands.take(cells, axis=0), copies),
            self.levels[cells],
            {port: replaced(nets, copies) for port, nets in self.inputs.items()},
            {port: replaced(nets, copies) for port, nets in self.outputs.items()},
        )

    def cone(self, *roots: Nets) -> NDArray[np.bool_]:
        """Whether those nets or the ports depend on each cell, also through flops."""
        reached = np.zeros(len(self.ops), bool)
        cells = (
            np.concatenate(([FALSE], *roots, *self.inputs.values(), *self.outputs.values())) >> 1
        )
        while len(cells := distinct(cells[~reached[cells]])):
            check_time()
            reached[cells] = True
            cells = self.operands.take(cells, axis=0).ravel() >> 1
        return reached

    def __str__(self) -> str:
        def names(nets: Nets) -> list[str]:
            return [str(net) if net < 2 else f"{'~' * (net & 1)}n{net >> 1}" for net in nets]

        lines = [["input", port, *names(nets)] for port, nets in self.inputs.items()]
        lines += (
            [f"n{cell} =", Op(op).name.lower(), *names(self.operands[cell, : 1 + (op != Op.FLOP)])]
            for cell, op in enumerate(self.ops.tolist())
            if op > Op.INPUT
        )
        lines += (["output", port, *names(nets)] for port, nets in self.outputs.items())
        return "".join(" ".join(line) + "\n" for line in lines)


def replaced(nets: Nets, copies: Nets) -> Nets:
    """The nets, with each cell replaced by the net that `copies` has for it."""
    result: Nets = copies[nets >> 1]
    result ^= nets & 1
    return result


def distinct(numbers: Nets) -> Nets:
    """`np.unique`, which is several times slower."""
    numbers = np.sort(numbers)
    is_new = np.ones(len(numbers), bool)
    np.not_equal(numbers[1:], numbers[:-1], out=is_new[1:])
    return numbers[is_new]


def stable_order(keys: Nets) -> NDArray[np.intp]:
    """numpy sorts keys of up to 16 bits in linear time."""
    return keys.astype(np.min_scalar_type(keys.max(initial=0))).argsort(kind="stable")
