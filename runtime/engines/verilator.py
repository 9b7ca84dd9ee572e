"""The `verilator` engine: the Verilog as optimised C++. The benchmarks compare against it."""

import os
from pathlib import Path

from satc.compiler.build import TOP, Build
from satc.compiler.emulation import Variant
from satc.runtime.device import Device
from satc.runtime.engines.simulator import Simulator, render_harness
from satc.runtime.options import RunOptions
from satc.runtime.processes import find_program

_TRANSLATE = ("--cc", "--exe", "--Mdir", "objects", "-o", "simulation")
_FOR_SPEED = ("-O3", "--x-assign", "fast", "--x-initial", "fast", "--noassert")
_DESPITE_LINT = ("-Wno-fatal", "-Wno-lint", "-Wno-style")
# By default, signals of over 256 bits are left out of the waveform.
_TRACE = ("--trace", "--trace-max-width", "1000000", "--timescale", "1ns/1ns")

_MAKE_VARIABLES = (
    "OPT_FAST=-O3",
    # Verilator's makefile refuses to work in a folder whose full path has a space. Every path here
    # is relative, so that path never reaches a rule.
    "CURDIR=.",
)


def open_device(build: Build, options: RunOptions, variant: Variant) -> Device:
    flags = [f"-G{name}={value}" for name, value in variant.parameters.items()]
    if build.can.many_instances:  # g++ takes three times as long over its huge functions.
        flags += "--output-split", "200000", "--output-split-cfuncs", "500"
    files = {f"rtl/{name}": text for name, text in build.rtl.items()}
    files["harness.cpp"] = render_harness("verilator_harness.cpp", build, options, variant)
    commands = _commands(TOP, [*flags, *files], bool(options.vcd), options.jobs)
    return Simulator("verilator", files, commands, options.vcd)


def simulation_commands(top: str, files: list[str], dumps: bool) -> list[list[str]]:
    """A testbench in Verilog needs Verilator 5."""
    return _commands(top, ["--main", "--timing", "--timescale", "1ns/1ns", *files], dumps, None)


def _commands(top: str, arguments: list[str], dumps: bool, jobs: int | None) -> list[list[str]]:
    verilator = find_program(
        "verilator", install="install it (`apt install verilator` or `brew install verilator`)"
    )
    make = find_program("make", install="install it (`apt install make`)")
    cxx = find_program("g++", "clang++", install="install a C++ compiler (`apt install g++`)")
    flags = [*_TRANSLATE, "--top-module", top, *_FOR_SPEED, *_DESPITE_LINT, *_TRACE * dumps]
    cxx = Path(cxx).name  # make would split a path at its spaces.
    variables = [*_MAKE_VARIABLES, f"CXX={cxx}", f"LINK={cxx}"]
    jobs = jobs or os.cpu_count() or 1
    making = [make, "-s", "-C", "objects", f"-j{jobs}", "-f", f"V{top}.mk", *variables]
    return [[verilator, *flags, *arguments], making, ["objects/simulation"]]
