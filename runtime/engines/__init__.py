"""The table of engines. An engine's module is imported only when it is used."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from satc.compiler.build import Build
from satc.compiler.emulation import Variant
from satc.runtime.device import Device
from satc.runtime.kernels import AUTO, NATIVE, NUMPY, Kernels

if TYPE_CHECKING:
    from satc.runtime.options import RunOptions


class Engine(NamedTuple):
    name: str
    open: "Callable[[Build, RunOptions, Variant], Device]"
    uses: tuple[str, ...] = ()
    """Of the options `jobs` and `lanes`, those that have an effect."""
    has_one_circuit: bool = False
    """It cannot open any build but the one that it was set up for."""
    kernels: Kernels | None = None
    """An emulator's. They also run circuits that have no register map."""
    simulation_commands: Callable[[str, list[str], bool], list[list[str]]] | None = None
    """A simulator's, for a testbench: from its top module, its files, and whether it dumps."""


def emulator_engine(
    name: str, kernels: Kernels, uses: tuple[str, ...] = ("jobs", "lanes")
) -> Engine:
    def open_emulator(build: Build, options: "RunOptions", variant: Variant) -> Device:
        if build.can.has_memories:
            from satc.runtime.engines.word_emulator import WordEmulator

            return WordEmulator(build, kernels, options, variant)
        if build.is_splittable and not options.vcd:
            from satc.runtime.engines.lane_emulator import LaneEmulator

            return LaneEmulator(build, kernels, options, variant)
        if build.can.seeded and not options.vcd:
            from satc.runtime.engines.seed_emulator import SeedEmulator

            return SeedEmulator(build, kernels, options, variant)
        from satc.runtime.engines.gate_emulator import GateEmulator
        from satc.runtime.engines.one_lane_emulator import OneLaneEmulator

        return (GateEmulator if options.vcd else OneLaneEmulator)(build, kernels, options, variant)

    return Engine(name, open_emulator, uses, kernels=kernels)


def _simulator(name: str) -> Engine:
    def open_simulator(build: Build, options: "RunOptions", variant: Variant) -> Device:
        device: Device = import_module(f"{__name__}.{name}").open_device(build, options, variant)
        return device

    def simulation_commands(top: str, files: list[str], dumps: bool) -> list[list[str]]:
        return list(import_module(f"{__name__}.{name}").simulation_commands(top, files, dumps))

    return Engine(name, open_simulator, simulation_commands=simulation_commands)


ENGINES = {
    each.name: each
    for each in (
        emulator_engine("auto", AUTO),
        emulator_engine("numpy", NUMPY, uses=("lanes",)),
        emulator_engine("native", NATIVE),
        _simulator("icarus"),
        _simulator("verilator"),
    )
}
