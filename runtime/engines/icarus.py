"""The `icarus` engine: the Verilog in Icarus Verilog, which also sees x and z."""

from pathlib import Path

from satc.compiler.build import Build
from satc.compiler.emulation import Variant
from satc.runtime.device import Device
from satc.runtime.engines.simulator import Simulator, render_harness
from satc.runtime.options import RunOptions
from satc.runtime.processes import find_program, run_tool

_INSTALL = "install Icarus Verilog (`apt install iverilog` or `brew install icarus-verilog`)"


def open_device(build: Build, options: RunOptions, variant: Variant) -> Device:
    iverilog = find_program("iverilog", install=_INSTALL)
    vvp = find_program("vvp", install=_INSTALL)

    def builder(folder: Path, sources: list[str]) -> list[str]:
        (folder / "harness.v").write_text(
            render_harness("icarus_harness.v", build, options, variant)
        )
        run_tool([iverilog, "-s", "harness", "-o", "simulation.vvp", "harness.v", *sources], folder)
        # With -n, a $stop ends the simulation and does not take our commands for a person's.
        return [vvp, "-n", "simulation.vvp"]

    return Simulator("icarus", build, options, builder)
