"""Picks the kernel for a program, and moves on to faster ones as a run goes on.

How long a search will take is unknown, so a kernel is made once the run has lasted as long as
making it will. That never takes much more than twice the time of the best choice in hindsight.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import Kernel, Program
from satc.runtime.kernels.llvm.native_kernel import Code, NativeKernel
from satc.runtime.kernels.machines import has_llvm
from satc.runtime.processes import usable_cores

_INTERPRETER_SECONDS = 0.05  # Mostly for loading LLVM
_STRAIGHT_SECONDS_PER_GATE = 50e-6
_NATIVE_UP_FRONT_SECONDS = 10.0
_LONGEST_ROUND_SECONDS = 0.5
_MOST_DEFAULT_JOBS = 8  # Handing out tasks is serial, so many more gain little.


class KernelLadder:
    def __init__(self, program: Program, engine: str, lanes: int | None, jobs: int | None) -> None:
        self._program = program
        self._lanes = lanes
        self._most_jobs = jobs or min(usable_cores(), _MOST_DEFAULT_JOBS)
        self._threads = ThreadPoolExecutor(self._most_jobs, "satc")
        self._seconds_run = 0.0
        self._last_use = math.inf
        self.kernel: Kernel = NumpyKernel(program, lanes)
        self.engine, self.jobs = "numpy", 1
        self.compile_seconds = 0.0

        straight_seconds = _STRAIGHT_SECONDS_PER_GATE * len(program.operands)
        self._rungs: list[tuple[float, Callable[[Program, int], Code]]] = [
            (_INTERPRETER_SECONDS, _interpreter),
            (straight_seconds, _straight_code),
        ]
        if not has_llvm(engine):
            self._rungs.clear()
        elif engine == "native":
            if straight_seconds < _NATIVE_UP_FRONT_SECONDS:
                del self._rungs[0]
            self._climb()

    def best(self) -> Kernel:
        """Callers ask before each round. A longer pause than a round's is the host's own."""
        now = time.perf_counter()
        self._seconds_run += min(max(now - self._last_use, 0), _LONGEST_ROUND_SECONDS)
        if self._rungs and self._seconds_run > self._rungs[0][0]:
            self._climb()
            self.compile_seconds += time.perf_counter() - now
        self._last_use = time.perf_counter()
        return self.kernel

    def close(self) -> None:
        self._threads.shutdown()

    def _climb(self) -> None:
        from satc.runtime.kernels.llvm.jit import vector_words
        from satc.runtime.kernels.llvm.straight import cache_entry

        # For a few lanes, narrow rows keep a large circuit in the CPU's caches.
        words = 1 if self._lanes and self._lanes <= 64 else vector_words()
        if len(self._rungs) > 1 and cache_entry(self._program, words).exists():
            del self._rungs[0]
        code = self._rungs.pop(0)[1](self._program, words)
        kernel = NativeKernel(code, self._lanes, self._most_jobs, self._threads)
        self.kernel, self.engine, self.jobs = kernel, "native", kernel.jobs


def _interpreter(program: Program, words: int) -> Code:
    from satc.runtime.kernels.llvm.interpreter import Interpreter

    return Interpreter(program, words)


def _straight_code(program: Program, words: int) -> Code:
    from satc.runtime.kernels.llvm.straight import StraightCode

    return StraightCode(program, words)
