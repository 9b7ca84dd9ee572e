"""Builds with a Simplex core: alone, for linear programs, or beside a SAT circuit, for SMT."""

import re
from dataclasses import replace

from satc.compiler.architectures.base import Image
from satc.compiler.architectures.simplex import SIMPLEX, Shape, make_core
from satc.compiler.architectures.simplex.floating_system import (
    FloatingSystem,
    as_float,
    constants_of,
    minimised,
)
from satc.compiler.build import SOURCE_FILES, TOP, Build, around, as_written
from satc.compiler.errors import VerilogError
from satc.compiler.formula import Formula
from satc.compiler.readers.mps import parse_mps
from satc.compiler.rendering import render

SIMPLEX_OFFSET = 1 << 17
"""Of the Simplex core's register map, in a build that has both circuits."""

_BUILD_ID = re.compile(r"\.BUILD_ID +\(64'h([0-9a-f]{16})\)")


def make_simplex(shape: Shape) -> Build:
    return around(make_core(shape), Formula(0, ()), SIMPLEX, "", shape=shape)


def loaded_program(build: Build) -> tuple[Image, float, float]:
    """The words of its linear program, and the factor and constant that give its objective."""
    assert build.source and build.shape
    program = parse_mps(build.source.data, SOURCE_FILES["mps"])
    floating = FloatingSystem(program.system, build.shape, constants_of(program.bounds))
    objective = minimised(program)
    image = floating.image(*floating.first_basis(), program.bounds, objective)
    scale = floating.objective_scale(objective) * (-1 if program.maximise else 1)
    return image, scale, as_float(program.constant)


def joined(sat: Build, simplex: Build) -> Build:
    """Its id is that of the SAT circuit. The core's own is checked when that is opened."""
    rtl = _renamed(simplex.rtl, TOP, "simplex_top") | _renamed(sat.rtl, TOP, "sat_top")
    rtl[f"{TOP}.v"] = render(f"simplex/{TOP}.v", select_bit=SIMPLEX_OFFSET.bit_length() - 1)
    return as_written(replace(sat, rtl=dict(sorted(rtl.items())), shape=simplex.shape))


def sat_part(build: Build) -> Build:
    if not build.shape:
        return replace(build, source=None)
    return as_written(replace(build, rtl=_under(build, "sat_top"), shape=None, source=None))


def simplex_part(build: Build) -> Build:
    if build.arch == SIMPLEX:
        return build
    assert build.shape
    rtl = _under(build, "simplex_top")
    found = _BUILD_ID.search(rtl[f"{TOP}.v"])
    part = make_simplex(build.shape)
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
    others = {name: text for name, text in rtl.items() if name != f"{old}.v"}
    return others | {f"{new}.v": rtl[f"{old}.v"].replace(f"module {old}", f"module {new}")}
