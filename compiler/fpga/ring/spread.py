"""From the build for one chip to the same circuit on several. docs/chips.md describes it."""

from dataclasses import replace

from satc.compiler.architectures import names_with
from satc.compiler.architectures.base import DEFAULT_PINS, Ring
from satc.compiler.build import Build, as_written
from satc.compiler.errors import InputError


def spread(build: Build, chips: int, pins: int | None = None) -> Build:
    """It keeps its id, since the register map gives the same answers after the same cycles."""
    ring, present = Ring(chips, ((pins or DEFAULT_PINS) - 3) // 2), build.configuration.ring
    if present == (ring if chips > 1 else None):
        return build
    if build.source:
        raise InputError("--chips is for DIMACS formulas")
    if not build.can.spreads:
        able = " and ".join(names_with("spreads"))
        raise InputError(f"--chips is for {able}; a {build.arch} core is on one chip")
    if present or build.edited_files():
        why = "is spread over chips already" if present else "has edited Verilog"
        raise InputError(f"the build {why}, so --chips and --pins need its formula.cnf instead")
    if chips > len(build.order):
        raise InputError(
            f"{chips} chips need a variable each, and the clauses use only {len(build.order)}"
        )
    configuration, rtl = build.configuration.spread(build, ring)
    return as_written(replace(build, configuration=configuration, rtl=rtl, lane=""))
