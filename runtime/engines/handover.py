"""A machine that can hand its work over to another, in the middle of a search."""

import time
from collections.abc import Mapping
from typing import Any

from satc.compiler.deadline import paced
from satc.compiler.emulator.bus import Machine

_MOST_CALLS = 500_000
_LONGEST_RUN = 1 << 16  # A machine that traces may cut a longer one short.

_Call = tuple[Mapping[str, int], int]
"""The inputs that were set, and the cycles of the run after that. 0 is one clock."""


class Handover:
    """The two keep their state in different forms, so the second is given all the same calls."""

    def __init__(self, first: Machine) -> None:
        self._machine, self._inputs = first, dict[str, int]()
        self._calls: list[_Call] | None = []
        self.seconds_run = 0.0
        """In `run`, and so not on the bus."""

    @property
    def is_open(self) -> bool:
        return self._calls is not None

    def put(self, values: Mapping[str, Any]) -> None:
        self._inputs |= values
        self._machine.put(values)

    def get(self, port: str) -> Any:
        return self._machine.get(port)

    def clock(self) -> None:
        self._call(0)

    def run(self, cycles: int) -> list[int]:
        began = time.thread_time()
        trace = self._call(min(cycles, _LONGEST_RUN) if self.is_open else cycles)
        self.seconds_run += time.thread_time() - began
        return trace

    def offer(self, second: Machine | None) -> bool:
        """Whether it has taken over. It does not if it turns out slower. There is one offer."""
        calls, self._calls = self._calls, None
        if second is None or calls is None:
            return False
        seconds = 0.0
        for inputs, cycles in paced(calls):
            second.put(inputs)
            if not cycles:
                second.clock()
                continue
            began = time.thread_time()
            second.run(cycles)
            if (seconds := seconds + time.thread_time() - began) > self.seconds_run / 2:
                return False
        second.put(self._inputs)
        self._machine = second
        return True

    def _call(self, cycles: int) -> list[int]:
        calls, self._calls = self._calls, None  # After an interrupt, nobody knows how far it got.
        trace = []
        if cycles:
            trace = self._machine.run(cycles)
        else:
            self._machine.clock()
        if calls is not None and len(calls) < _MOST_CALLS:
            calls.append((self._inputs, cycles))
            self._calls = calls
        self._inputs = {}
        return trace
