"""The engines that run a circuit. Each is imported only when it is used."""

from satc.compiler.build import Build
from satc.compiler.errors import InputError
from satc.runtime.device import Device, DeviceOptions

ENGINES = ("auto", "numpy", "native", "icarus", "verilator")


def open_device(build: Build, engine: str, options: DeviceOptions) -> Device:
    if build.ring and (options.trace or options.evaluations):
        raise InputError("a circuit on several chips writes no proof and counts no evaluations")
    if engine == "icarus":
        from satc.runtime.engines.icarus import open_icarus

        return open_icarus(build, options)
    if engine == "verilator":
        from satc.runtime.engines.verilator import open_verilator

        return open_verilator(build, options)
    if build.has_memories:
        from satc.runtime.engines.word_emulator import TracedWordEmulator, WordEmulator

        if options.vcd:
            return TracedWordEmulator(build, engine, options, options.vcd)
        return WordEmulator(build, engine, options)
    if options.vcd:
        from satc.runtime.engines.traced import TracedEmulator

        return TracedEmulator(build, engine, options, options.vcd)
    if not build.has_lanes or build.edited_files():  # Sharing rests on how the circuit backtracks.
        from satc.runtime.engines.single import SingleEmulator

        return SingleEmulator(build, engine, options)
    from satc.runtime.engines.lane_emulator import SharedEmulator

    return SharedEmulator(build, engine, options)
