"""The `icarus` engine: the Verilog in Icarus Verilog, which also sees x and z."""

from satc.compiler.build import Build
from satc.compiler.emulation import Variant
from satc.runtime.device import Device
from satc.runtime.engines.simulator import Simulator, render_harness
from satc.runtime.options import RunOptions
from satc.runtime.processes import find_program

_INSTALL = "install Icarus Verilog (`apt install iverilog` or `brew install icarus-verilog`)"


def open_device(build: Build, options: RunOptions, variant: Variant) -> Device:
    files = {"harness.v": render_harness("icarus_harness.v", build, options, variant)}
    files |= {f"rtl/{name}": text for name, text in build.rtl.items()}
    commands = simulation_commands("harness", list(files), bool(options.vcd))
    return Simulator("icarus", files, commands, options.vcd)


def simulation_commands(top: str, files: list[str], _dumps: bool) -> list[list[str]]:
    iverilog = find_program("iverilog", install=_INSTALL)
    vvp = find_program("vvp", install=_INSTALL)
    # With -n, a $stop ends the simulation and does not take our commands for a person's.
    return [[iverilog, "-s", top, "-o", "simulation.vvp", *files], [vvp, "-n", "simulation.vvp"]]
