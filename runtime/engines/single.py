"""An emulator of one copy of `satc_top`, which assumes nothing about what is inside."""

from satc.compiler.build import Build
from satc.compiler.emulation import single_program
from satc.runtime.device import DeviceOptions
from satc.runtime.engines.emulator import Emulator, variant_for
from satc.runtime.kernels.ladder import KernelLadder


class SingleEmulator(Emulator):
    def __init__(self, build: Build, engine: str, options: DeviceOptions) -> None:
        program = single_program(build, variant_for(options), every_signal=False)
        ladder = KernelLadder(program, engine, lanes=1, jobs=1)
        super().__init__(program, ladder, options.trace, build.ack_patience)
        if build.has_lanes:
            self.warnings = ("edited Verilog runs in one lane, which is much slower",)

    def advance(self) -> None:
        self._best_kernel()
        self._run_alone()
