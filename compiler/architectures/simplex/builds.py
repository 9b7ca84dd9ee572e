"""Builds with a Simplex core: making one, joining it to a SAT circuit, and parting the two."""

import re
from dataclasses import replace

from satc.compiler.architectures.base import Image
from satc.compiler.architectures.simplex import Simplex
from satc.compiler.architectures.simplex.floating_system import (
    FloatingSystem,
    as_float,
    constants_of,
    minimised,
)
from satc.compiler.architectures.simplex.joined import SIMPLEX_OFFSET, WithSimplex
from satc.compiler.build import TOP, Build, as_written, make_build
from satc.compiler.errors import VerilogError
from satc.compiler.formula import Formula
from satc.compiler.readers.formats import read_text
from satc.compiler.readers.mps import parse_mps
from satc.compiler.rendering import render

_BUILD_ID = re.compile(r"\.BUILD_ID +\(64'h([0-9a-f]{16})\)")


def make_simplex(core: Simplex) -> Build:
    return make_build(Formula(0, ()), core)


def loaded_program(build: Build, core: Simplex) -> tuple[Image, float, float]:
    """The words of its linear program, and the factor and constant that give its objective."""
    assert build.source
    program = parse_mps(*read_text(build.source))
    floating = FloatingSystem(program.system, core, constants_of(program.bounds))
    objective = minimised(program)
    image = floating.image(program.bounds, objective)
    scale = floating.objective_scale(objective) * (-1 if program.maximise else 1)
    return image, scale, as_float(program.constant)


def joined(sat: Build, core: Simplex) -> Build:
    """Its id is that of the SAT circuit. The core's own is checked when that is opened."""
    rtl = _renamed(make_simplex(core).rtl, TOP, "simplex_top")
    # Each keeps its own registers, whose ports and rules depend on the core behind them.
    rtl = _renamed(rtl, "satc_registers", "simplex_registers") | _renamed(sat.rtl, TOP, "sat_top")
    rtl[f"{TOP}.v"] = render(f"simplex/{TOP}.v", select_bit=SIMPLEX_OFFSET.bit_length() - 1)
    both = WithSimplex(sat.configuration, core)
    return as_written(replace(sat, configuration=both, rtl=dict(sorted(rtl.items()))))


def core_of(build: Build) -> tuple[Simplex | None, int]:
    """The build's Simplex core if it has one, and the address of its register map."""
    configuration = build.configuration
    if isinstance(configuration, WithSimplex):
        return configuration.simplex, SIMPLEX_OFFSET
    return configuration if isinstance(configuration, Simplex) else None, 0


def sat_part(build: Build) -> Build:
    if not isinstance(both := build.configuration, WithSimplex):
        return replace(build, source=None)
    rtl = _under(build, "sat_top")
    return as_written(replace(build, configuration=both.sat, rtl=rtl, source=None))


def simplex_part(build: Build) -> Build:
    if not isinstance(both := build.configuration, WithSimplex):
        return build
    rtl, part = _under(build, "simplex_top"), make_simplex(both.simplex)
    found = _BUILD_ID.search(rtl[f"{TOP}.v"])
    return replace(
        part, rtl=rtl, build_id=found[1] if found else part.build_id, origin=build.origin
    )


def _under(build: Build, top: str) -> dict[str, str]:
    """The files that a part's top reaches, with that named as a whole circuit's is."""
    if f"{top}.v" not in build.rtl:
        raise VerilogError(f"{build.origin}: rtl/{top}.v is missing")
    names = [f"{top}.v"]
    for name in names:  # The list grows.
        words = dict.fromkeys(re.findall(r"^\s*(\w+)\s+(?:#|\w+\s*\()", build.rtl[name], re.M))
        names += (f"{w}.v" for w in words if f"{w}.v" in build.rtl and f"{w}.v" not in names)
    return _renamed({name: build.rtl[name] for name in sorted(names)}, top, TOP)


def _renamed(rtl: dict[str, str], old: str, new: str) -> dict[str, str]:
    renamed = {name: re.sub(rf"\b{old}\b", new, text) for name, text in rtl.items()}
    renamed[f"{new}.v"] = renamed.pop(f"{old}.v")
    return renamed
