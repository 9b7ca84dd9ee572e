"""Runs machine code over a state, a vector's worth of lanes at a time, on several threads."""

import itertools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import numpy as np

from satc.compiler.emulator.program import ALL_LANES, NO_ROWS, Kernel, Rows, Words

_PAGE_WORDS = 512
_SLICES = 32


class Code(Protocol):
    words: int
    """The words of each row."""
    rows: int
    """The rows of working memory, which starts with the state."""

    def run(self, rows: int, cycles: int) -> None:
        """Run one or more cycles on the memory at the address `rows`."""


def words_for(lanes: int | None, widest: int) -> int:
    """The words of a row. For a few lanes, narrow rows keep a large circuit in the CPU's caches."""
    return next(
        (words for words in (2, 4) if words < widest and 0 < (lanes or 0) <= 64 * words), widest
    )


class NativeKernel(Kernel):
    def __init__(self, code: Code, lanes: int | None, jobs: int) -> None:
        self.lanes = lanes or 64 * code.words * jobs
        self.jobs = min(jobs, -(-self.lanes // (64 * code.words)))
        self._code = code
        self._threads, self._process = ThreadPoolExecutor(self.jobs, "satc"), os.getpid()
        self._memories = [_aligned_rows(code.rows, code.words) for _ in range(self.jobs)]

    def run(self, state: Words, cycles: int, watch: Rows = NO_ROWS) -> Words:
        samples = np.empty((cycles, len(watch), state.shape[1]), np.uint64)

        def clock(memory: Words, columns: slice) -> None:
            address = memory.ctypes.data
            if not len(watch):
                self._code.run(address, cycles)
                return
            for sample in samples[:, :, columns]:
                self._code.run(address, 1)
                sample[:] = memory[watch, : sample.shape[1]]

        self._on_each_block(state, clock)
        return samples

    def run_about(self, state: Words, cycles: int) -> None:
        """Threads draw on one stock of cycles, so a slow or a late one holds up no other."""
        blocks = -(-state.shape[1] // self._code.words)
        if not 1 < blocks <= self.jobs or cycles < _SLICES:
            self.run(state, cycles)
            return
        drawn = itertools.count(1)

        def clock(memory: Words, _columns: slice) -> None:
            address = memory.ctypes.data
            for _ in range(2 * _SLICES):
                self._code.run(address, cycles // _SLICES)
                if next(drawn) > blocks * (_SLICES - 1):
                    return

        self._on_each_block(state, clock)

    def close(self) -> None:
        self._threads.shutdown()

    def _on_each_block(self, state: Words, clock: Callable[[Words, slice], None]) -> None:
        words = self._code.words

        def work(job: int) -> None:
            memory = self._memories[job]
            for first in range(job * words, state.shape[1], self.jobs * words):
                part = state[2:, first : first + words]
                window = memory[2 : len(state), : part.shape[1]]
                if state.flags.c_contiguous:  # As one item, a short row is copied far sooner.
                    part, window = (each.view(f"V{8 * part.shape[1]}") for each in (part, window))
                window[:] = part
                clock(memory, slice(first, first + words))
                part[:] = window

        if self._process != os.getpid():  # A forked process has none of its parent's threads.
            self._threads, self._process = ThreadPoolExecutor(self.jobs, "satc"), os.getpid()
        jobs = min(self.jobs, -(-state.shape[1] // words))
        others = [self._threads.submit(work, job) for job in range(1, jobs)]
        work(0)
        for other in others:
            other.result()


def _aligned_rows(rows: int, words: int) -> Words:
    """On pages of their own: vectors must be aligned, and threads must share no cache line."""
    memory = np.zeros(rows * words + 2 * _PAGE_WORDS, np.uint64)
    skip = -memory.ctypes.data // 8 % _PAGE_WORDS
    aligned = memory[skip : skip + rows * words].reshape(rows, words)
    aligned[1] = ALL_LANES
    return aligned
