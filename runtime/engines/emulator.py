"""What the emulators have in common: a machine, worked through its bus."""

import time
from collections.abc import Sequence

from satc.compiler.emulator.bus import Bus, Machine
from satc.runtime.device import ADVANCE_SECONDS, Device
from satc.runtime.engines.waveform import Waveform

_LONGEST_RUN = 1 << 24


class Emulator(Device):
    def __init__(
        self, machine: Machine, ack_timeout: int, trace: bool, waveform: Waveform | None = None
    ) -> None:
        super().__init__()
        self._machine, self._is_tracing, self._waveform = machine, trace, waveform
        self._sees_each_clock = waveform is not None
        self._run_length = 1
        self._bus = Bus(machine, ack_timeout, self._after_clock)
        try:
            self._bus.reset()
        except BaseException:
            self.close()
            raise

    def write(self, address: int, word: int) -> None:
        self._bus.write(address, word)

    def read(self, addresses: Sequence[int]) -> list[int]:
        return [self._bus.read(address) for address in addresses]

    def advance(self) -> None:
        until = time.perf_counter() + ADVANCE_SECONDS
        while (began := time.perf_counter()) < until:
            if self._sees_each_clock:
                self._bus.clock()
            else:
                self.trace += self._machine.run(self._run_length)
            if self._machine.get("done_o"):
                return
            if time.perf_counter() - began < ADVANCE_SECONDS / 20:
                self._run_length = min(2 * self._run_length, _LONGEST_RUN)

    def close(self) -> None:
        if self._waveform:
            self._waveform.close()

    def _after_clock(self) -> None:
        if self._is_tracing and (word := self._machine.get("trace_o")):
            self.trace.append(word)
        if self._waveform:
            self._waveform.add_clock(self._changed_signals(), self._machine.get)

    def _changed_signals(self) -> list[str]:
        """For the waveform: at least those that have changed since the last call."""
        return []
