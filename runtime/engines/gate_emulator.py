"""An emulator of one copy of a circuit without memories, which assumes nothing of its inside."""

from collections import defaultdict

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time, paced
from satc.compiler.emulation import Variant, single_program
from satc.compiler.emulator.bus import Machine
from satc.compiler.emulator.gate_machine import GateMachine
from satc.compiler.emulator.program import Kernel, Program
from satc.runtime.engines.emulator import Emulator
from satc.runtime.engines.waveform import CLOCK, Waveform, is_signal
from satc.runtime.kernels import Kernels
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.options import RunOptions


class GateEmulator(Emulator):
    def __init__(
        self,
        build: Build,
        kernels: Kernels,
        options: RunOptions,
        variant: Variant,
        lanes: int = 1,
        jobs: int | None = 1,
    ) -> None:
        """`lanes` and `jobs` are those that its kernels are made for."""
        program = single_program(build, variant, every_signal=bool(options.vcd))
        self._ladder = KernelLadder(program, self._kernels_for(program, kernels), lanes, jobs)
        self._gates = GateMachine(program, self._kernel, variant.trace)
        self._has_slow_bus, self._seen = bool(build.ack_timeout), self._gates.state
        waveform = None
        if options.vcd:
            widths = {name: len(rows) for name, rows in program.ports.items() if is_signal(name)}
            self._signals_of: dict[int, list[str]] = defaultdict(list)
            for name in paced(widths):
                for row in set(program.ports[name].tolist()):
                    self._signals_of[row].append(name)
            (clock_row,) = program.ports[CLOCK]
            clocks = [name for name in self._signals_of[clock_row] if widths[name] == 1]
            waveform = Waveform(options.vcd, widths, clocks)
        elif build.can.splitter and build.edited_files():
            self.warnings = ("edited Verilog runs in one lane, which is much slower",)
        super().__init__(self._bus_machine(), build.ack_timeout, variant.trace, waveform)

    def close(self) -> None:
        self._ladder.close()
        super().close()

    def _kernels_for(self, program: Program, kernels: Kernels) -> Kernels:
        return kernels

    def _bus_machine(self) -> Machine:
        return self._gates

    def _kernel(self) -> Kernel:
        if self._has_slow_bus:  # On a ring, one access can take thousands of clocks.
            check_time()
        kernel = self._ladder.best()
        self.engine, self.compile_seconds = self._ladder.engine, self._ladder.compile_seconds
        return kernel

    def _changed_signals(self) -> list[str]:
        before, self._seen = self._seen, self._gates.state
        rows = np.flatnonzero((before ^ self._seen)[:, 0] & np.uint64(1)).tolist()
        return list({name: None for row in rows for name in self._signals_of.get(row, ())})
