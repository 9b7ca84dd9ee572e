"""An emulator of one copy of the circuit that writes every signal to a waveform."""

import time
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from satc.compiler.build import TOP, Build
from satc.compiler.deadline import paced
from satc.compiler.emulation import single_program
from satc.runtime.device import DeviceOptions
from satc.runtime.engines.emulator import ADVANCE_SECONDS, Emulator, variant_for
from satc.runtime.engines.waveform import CLOCK, Waveform
from satc.runtime.kernels.ladder import KernelLadder


class TracedEmulator(Emulator):
    def __init__(self, build: Build, engine: str, options: DeviceOptions, path: Path) -> None:
        program = single_program(build, variant_for(options), every_signal=True)
        ladder = KernelLadder(program, engine, lanes=1, jobs=1)
        widths = {n: len(rows) for n, rows in program.ports.items() if n.startswith(f"{TOP}.")}
        self._signals_of: dict[int, list[str]] = defaultdict(list)
        for name in paced(widths):
            for row in set(program.ports[name].tolist()):
                self._signals_of[row].append(name)
        (clock_row,) = program.ports[CLOCK]
        clocks = [name for name in self._signals_of[clock_row] if widths[name] == 1]
        self._waveform = Waveform(path, widths, clocks)
        try:
            super().__init__(program, ladder, options.trace, build.ack_patience)
        except BaseException:
            self._waveform.close()
            raise

    def advance(self) -> None:
        self._best_kernel()
        until = time.perf_counter() + ADVANCE_SECONDS
        self._clock()
        while time.perf_counter() < until and not self._program.get(self._state, "done_o"):
            self._clock()

    def close(self) -> None:
        super().close()
        self._waveform.close()

    def _clock(self, cycles: int = 1, **inputs: int) -> None:
        for _ in range(cycles):
            before = self._state
            super()._clock(**inputs)
            rows = np.flatnonzero((before ^ self._state)[:, 0] & np.uint64(1)).tolist()
            changed = {name: None for row in rows for name in self._signals_of.get(row, ())}
            self._waveform.add_clock(changed, partial(self._program.get, self._state))
