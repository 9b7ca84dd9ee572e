"""Runs machine code over a state, a vector's worth of lanes at a time, on several threads."""

from concurrent.futures import Executor
from typing import Protocol

import numpy as np

from satc.templates.emulator.program import ALL_LANES, NO_ROWS, Rows, Words

_PAGE_WORDS = 512


class Code(Protocol):
    words: int
    """Of each row."""
    rows: int
    """Of working memory, which starts with the state."""

    def run(self, rows: int, cycles: int) -> None:
        """Run one or more cycles on the memory at the address `rows`."""


class NativeKernel:
    def __init__(self, code: Code, lanes: int | None, jobs: int, threads: Executor) -> None:
        self.lanes = lanes or 64 * code.words * jobs
        self.jobs = min(jobs, -(-self.lanes // (64 * code.words)))
        self._code = code
        self._threads = threads
        self._memories = [_aligned_rows(code.rows, code.words) for _ in range(self.jobs)]

    def run(self, state: Words, cycles: int, watch: Rows = NO_ROWS) -> Words:
        samples = np.empty((cycles, len(watch), state.shape[1]), np.uint64)
        work = state, cycles, watch, samples
        jobs = min(self.jobs, -(-state.shape[1] // self._code.words))
        others = [self._threads.submit(self._run, job, *work) for job in range(1, jobs)]
        self._run(0, *work)
        for other in others:
            other.result()
        return samples

    def _run(self, job: int, state: Words, cycles: int, watch: Rows, samples: Words) -> None:
        memory, words = self._memories[job], self._code.words
        address = memory.ctypes.data
        for first in range(job * words, state.shape[1], self.jobs * words):
            part = state[2:, first : first + words]
            window = memory[2 : len(state), : part.shape[1]]
            window[:] = part
            if len(watch):
                for sample in samples[:, :, first : first + words]:
                    self._code.run(address, 1)
                    sample[:] = memory[watch, : part.shape[1]]
            else:
                self._code.run(address, cycles)
            part[:] = window


def _aligned_rows(rows: int, words: int) -> Words:
    """On pages of their own: vectors must be aligned, and threads must share no cache line."""
    memory = np.zeros(rows * words + 2 * _PAGE_WORDS, np.uint64)
    skip = -memory.ctypes.data // 8 % _PAGE_WORDS
    aligned = memory[skip : skip + rows * words].reshape(rows, words)
    aligned[1] = ALL_LANES
    return aligned
