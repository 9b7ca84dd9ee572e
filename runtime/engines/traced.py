"""An emulator of one copy of the circuit that writes every signal to a waveform."""

import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from vcd import VCDWriter

from satc.compiler.build import TOP, Build
from satc.compiler.deadline import paced
from satc.compiler.emulation import single_program
from satc.runtime.device import DeviceOptions
from satc.runtime.engines.emulator import ADVANCE_SECONDS, Emulator, variant_for
from satc.runtime.engines.kernels import KernelLadder

_PERIOD_NS = 10


class TracedEmulator(Emulator):
    def __init__(self, build: Build, engine: str, options: DeviceOptions, path: Path) -> None:
        program = single_program(build, variant_for(options), every_signal=True)
        ladder = KernelLadder(program, engine, lanes=1, jobs=1)
        self._file = path.open("w", encoding="utf-8")
        self._writer = VCDWriter(self._file, timescale="1 ns", date="")
        self._variables = {}
        self._signals_of: dict[int, list[str]] = defaultdict(list)
        try:
            for name, rows in paced(program.ports.items()):
                if name.startswith(f"{TOP}."):
                    scope, _, leaf = name.rpartition(".")
                    self._variables[name] = self._writer.register_var(
                        scope, leaf, "wire", len(rows)
                    )
                    for row in set(rows.tolist()):
                        self._signals_of[row].append(name)
            (clock_row,) = program.ports[f"{TOP}.clk_i"]
            self._clocks = [
                name for name in self._signals_of[clock_row] if len(program.ports[name]) == 1
            ]
            self._time = 0
            super().__init__(program, ladder, options.trace, build.ack_patience)
        except BaseException:
            self._file.close()
            raise

    def advance(self) -> None:
        self._best_kernel()
        until = time.perf_counter() + ADVANCE_SECONDS
        self._clock()
        while time.perf_counter() < until and not self._program.get(self._state, "done_o"):
            self._clock()

    def close(self) -> None:
        super().close()
        with self._file:
            self._writer.close(self._time)

    def _clock(self, cycles: int = 1, **inputs: int) -> None:
        for _ in range(cycles):
            before = self._state
            super()._clock(**inputs)
            rows = np.flatnonzero((before ^ self._state)[:, 0] & np.uint64(1)).tolist()
            changed = {name: None for row in rows for name in self._signals_of.get(row, ())}
            # The samples are what the signals were from the last rising edge until this one.
            now, self._time = self._time, self._time + _PERIOD_NS
            for name in changed if now else self._variables:
                self._writer.change(
                    self._variables[name], now, self._program.get(self._state, name)
                )
            for moment, level in ((now, 1), (now + _PERIOD_NS // 2, 0)):
                for name in self._clocks:
                    self._writer.change(self._variables[name], moment, level)
