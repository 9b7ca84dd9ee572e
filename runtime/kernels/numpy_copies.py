"""Copies of a circuit with memories, side by side in numpy arrays. Each runs by itself."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satc.compiler.emitters.python_code import LANE_BITS, many_lanes_code
from satc.compiler.ir.words.circuit import WordCircuit

Lanes = NDArray[Any]


def bytes_a_lane(circuit: WordCircuit) -> int:
    rows = sum(each.depth * _row_type(each.width).itemsize for each in circuit.memories)
    return rows + 8 * len(circuit.cycle.nodes)


class Copies:
    def __init__(self, circuit: WordCircuit, count: int) -> None:
        self._ports, self._lanes = circuit.ports, np.arange(count)
        self._state = [np.zeros(count, _word_type(width)) for width in circuit.widths]
        self._memories = [
            np.zeros((count, each.depth), _row_type(each.width)) for each in circuit.memories
        ]
        names: dict[str, Any] = {"np": np, "lanes": self._lanes, "write": self._write}
        exec(many_lanes_code(circuit.cycle), names)
        self._cycle = names["cycle"]

    def put(self, values: Mapping[str, ArrayLike]) -> None:
        """A value for all lanes, or one for each."""
        for port, value in values.items():
            part = self._ports[port]
            self._state[part] = np.array(value, self._state[part].dtype, ndmin=1)

    def get(self, port: str) -> Lanes:
        return np.broadcast_to(self._state[self._ports[port]], self._lanes.shape)

    def clock(self) -> None:
        self._cycle(self._state, self._memories)

    def copy_from(self, state: list[int], memories: list[list[int]]) -> None:
        """Make every lane a copy of one circuit."""
        pairs = zip(state, self._state, strict=True)
        self._state = [np.full(1, int(value), old.dtype) for value, old in pairs]
        for ours, rows in zip(self._memories, memories, strict=True):
            ours[:] = np.array(rows, ours.dtype)

    def _write(self, memory: Lanes, enable: Lanes, address: Lanes, row: Lanes) -> None:
        lanes, enable, address, row = np.broadcast_arrays(self._lanes, enable, address, row)
        chosen = enable != 0
        memory[lanes[chosen], address[chosen]] = row[chosen]


def _word_type(width: int) -> np.dtype[Any]:
    return np.dtype(object if width > LANE_BITS else np.uint64)


def _row_type(width: int) -> np.dtype[Any]:
    return np.min_scalar_type((1 << width) - 1)
