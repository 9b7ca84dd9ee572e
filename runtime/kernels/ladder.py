"""Picks the kernel for a program, and moves on to faster ones as a run goes on.

How long a search will take is unknown, so a kernel is made once the run has lasted a good part of
the time that making it will. A short search then never waits long for code that it does not need.
"""

import math
import time

from satc.compiler.emulator.program import Kernel, Program
from satc.runtime.kernels import KernelKind, Kernels
from satc.runtime.processes import usable_cores

_LONGEST_ROUND_SECONDS = 0.5
_SOONER = 4  # Each kernel is so much quicker than the last that little is done until it is there.
_MOST_DEFAULT_JOBS = 8  # Handing out tasks is serial, so many more gain little.


class KernelLadder:
    def __init__(
        self, program: Program, kernels: Kernels, lanes: int | None, jobs: int | None
    ) -> None:
        self._program, self.given_lanes = program, lanes
        self._most_jobs = jobs or min(usable_cores(), _MOST_DEFAULT_JOBS)
        self._seconds_run, self._last_use = 0.0, math.inf
        self.compile_seconds = 0.0
        """The time for all kernels but the first."""
        rungs = self._rungs = _worth_making(kernels.usable(), program)
        while rungs[1:] and rungs[1].seconds_to_make(program) < kernels.seconds_up_front:
            del rungs[0]
        self._climb()

    def best(self) -> Kernel:
        """Callers ask before each round. A longer pause than a round's is the host's own."""
        now = time.perf_counter()
        self._seconds_run += min(max(now - self._last_use, 0), _LONGEST_ROUND_SECONDS)
        if (
            self._rungs
            and self._seconds_run > self._rungs[0].seconds_to_make(self._program) / _SOONER
        ):
            slower = self.kernel
            self._climb()
            slower.close()
            self.compile_seconds += time.perf_counter() - now
        self._last_use = time.perf_counter()
        return self.kernel

    def close(self) -> None:
        self.kernel.close()

    def _climb(self) -> None:
        rungs = self._rungs
        while rungs[1:] and rungs[1].is_cached(self._program, self.given_lanes):
            del rungs[0]
        self.kernel = rungs[0].make(self._program, self.given_lanes, self._most_jobs)
        self.engine = rungs.pop(0).engine


def _worth_making(kinds: list[KernelKind], program: Program) -> list[KernelKind]:
    """Without those that a quicker kernel would follow at once."""
    seconds = [each.seconds_to_make(program) for each in kinds]
    return [
        each
        for at, each in enumerate(kinds)
        if all(later > _SOONER * seconds[at] for later in seconds[at + 1 :])
    ]
