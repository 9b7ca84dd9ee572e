"""A circuit of words, run by machine code."""

import ctypes
import mmap
from array import array
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from satc.runtime.kernels.word_layout import Layout, bytes_for

_LONGEST_TRACED_RUN = 1 << 16


class WordCode(Protocol):
    """Its functions take 64-bit arguments, of which the first is the address of the state.

    `clock()` runs one cycle with any inputs.
    `run(cycles, log)` runs them with the bus idle, until `done_o` at most. The log gets its own
    length, and the words of `trace_o` but for zeros, in 32 bits each.
    `burst(entries, count, strobe, ack_timeout)` makes accesses, with the port at that offset. Each
    entry has an address and a word, and gets what was read in place of the word.
    """

    def function(self, name: str, arguments: int) -> Callable[..., None]: ...


class NativeMachine:
    def __init__(self, layout: Layout, code: WordCode, contents: Mapping[int, bytes] = {}) -> None:
        """`contents` has what the memory starts with, by offset. The rest is 0."""
        circuit = layout.circuit
        self._code, self._clock, self._run = (
            code,
            code.function("clock", 1),
            code.function("run", 3),
        )
        self._burst: Callable[..., None] | None = None
        self._traces = circuit.cycle.constant(circuit.ports["trace_o"]) != 0
        # Aligned, and untouched pages cost nothing
        self._state = mmap.mmap(-1, layout.size, access=mmap.ACCESS_COPY)
        for offset, data in contents.items():
            self._state[offset : offset + len(data)] = data
        self._memory = (ctypes.c_char * layout.size).from_buffer(self._state)
        self._log = (ctypes.c_uint32 * (_LONGEST_TRACED_RUN + 1))()
        self._address = ctypes.addressof(self._memory)
        self._ports = {
            port: slice(layout.places[part], layout.places[part] + bytes_for(circuit.widths[part]))
            for port, part in circuit.ports.items()
        }

    def put(self, values: Mapping[str, int]) -> None:
        for port, value in values.items():
            place = self._ports[port]
            self._state[place] = value.to_bytes(place.stop - place.start, "little")

    def get(self, port: str) -> int:
        return int.from_bytes(self._state[self._ports[port]], "little")

    def clock(self) -> None:
        self._clock(self._address)

    def run(self, cycles: int) -> list[int]:
        """One that traces may stop sooner."""
        if self._traces:
            cycles = min(cycles, _LONGEST_TRACED_RUN)
        self._run(self._address, max(cycles, 1), ctypes.addressof(self._log))
        return self._log[1 : self._log[0] + 1]

    def access_each(
        self, strobe: str, addresses: Sequence[int], words: Sequence[int], ack_timeout: int
    ) -> list[int]:
        """What each access read. If one has no `ack_o` within that many clocks, it ends there."""
        entries = array("I", bytes(8 * len(addresses)))
        entries[::2], entries[1::2] = array("I", addresses), array("I", words)
        self._burst = self._burst or self._code.function("burst", 5)
        where = self._ports[strobe].start
        self._burst(self._address, entries.buffer_info()[0], len(addresses), where, ack_timeout)
        return entries[1::2].tolist()
