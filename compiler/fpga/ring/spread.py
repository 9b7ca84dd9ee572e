"""From the build for one chip to the same circuit on several. docs/chips.md describes it."""

import hashlib
from dataclasses import replace
from numbers import Integral
from typing import Any

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.architectures.wired.layout import Layout, lay_out
from satc.compiler.architectures.wired.register_words import wire_words
from satc.compiler.area import LUTS, variable_loads
from satc.compiler.build import MOST_CHIPS, TOP, Build, Ring, as_written
from satc.compiler.errors import InputError
from satc.compiler.fpga.ring.chip_wiring import Part
from satc.compiler.fpga.ring.crossings import LATER_PHASES, access_phases, first_phase
from satc.compiler.fpga.ring.link_schedule import Schedule
from satc.compiler.rendering import render

DEFAULT_PINS, FEWEST_PINS, MOST_PINS = 16, 5, 256

_KEY_BITS = 12  # At least, and as many again for their complements
_SHARED = {
    "chain": ("chain/chain_cells", "chain/chain_arbiter", "common/satc_path"),
    "zhong": ("zhong/zhong_cell",),
}


def spread(build: Build, chips: int, pins: int | None = None) -> Build:
    """It keeps its id, since the register map gives the same answers after the same cycles."""
    check_ring_options(chips, pins)
    ring = Ring(int(chips), (int(pins or DEFAULT_PINS) - 3) // 2)
    if build.ring == (ring if chips > 1 else None):
        return build
    if build.source:
        raise InputError("--chips is for DIMACS formulas")
    if build.design:
        raise InputError(f"--chips is for chain and zhong; a {build.arch} core is on one chip")
    if build.ring or build.edited_files():
        why = "is spread over chips already" if build.ring else "has edited Verilog"
        raise InputError(f"the build {why}, so --chips and --pins need its formula.cnf instead")
    if chips > len(build.order):
        raise InputError(
            f"{chips} chips need a variable each, and the clauses use only {len(build.order)}"
        )
    rtl, clocks = _render(build, ring)
    return as_written(replace(build, rtl=rtl, lane="", ring=replace(ring, clocks=clocks)))


def check_ring_options(chips: int, pins: int | None) -> None:
    for name, value, least, most in (
        ("chips", chips, 1, MOST_CHIPS),
        ("pins", DEFAULT_PINS if pins is None else pins, FEWEST_PINS, MOST_PINS),
    ):
        if not isinstance(value, Integral) or not least <= value <= most:
            raise ValueError(f"{name} must be an int from {least} to {most}, not {value!r}")


def parts_of(build: Build, chips: int) -> list[Part]:
    from satc.compiler.fpga.ring.partition import partition  # networkx is slow to import.

    whole = Layout(lay_out(build.formula, "number").clauses, build.order)
    loads = variable_loads(build.arch, whole)
    # Chip 0 also has the register map and the front end.
    shell = LUTS[build.arch].shell
    each = (sum(loads.values()) + shell) / chips
    shares = [max(each - shell, 1), *[each] * (chips - 1)]
    groups = partition(whole, loads, shares, in_a_row=build.arch == "zhong")
    return [Part.of(whole, variables) for variables in groups]


def _render(build: Build, ring: Ring) -> tuple[dict[str, str], int]:
    """The Verilog, and the clocks of a step."""
    parts = parts_of(build, ring.chips)
    homes = {
        variable: (chip, cell)
        for chip, part in enumerate(parts)
        for cell, variable in enumerate(part.variables)
    }
    wirings = [_wiring(build, part) for part in parts]
    guests = [
        list(dict.fromkeys(name for module in wiring.values() for name in module.guests))
        for wiring in wirings
    ]
    row = [homes[variable][0] for variable in build.order]
    keys = [_key(f"{build.build_id} {ring} {row} {chip}", ring) for chip in range(ring.chips)]

    schedule = Schedule(ring)
    later = LATER_PHASES[build.arch](range(ring.chips), row)
    step_slot = schedule.add(first_phase(guests, homes), *later)
    access_slot = schedule.add(*access_phases(ring, keys))

    common = {
        "ring": ring,
        "arch": build.arch,
        "lemmas": None,
        "arch_code": ARCHITECTURES[build.arch].code,
        "build_id": build.build_id,
        "variables": build.formula.variables,
        "row": row,
        "level_bits": len(row).bit_length(),
        "step_slot": step_slot,
        "access_slot": access_slot,
    }
    shared = (*_SHARED[build.arch], "common/satc_registers", "ring/ring_port", "ring/ring_leader")
    modules = {name.split("/")[1]: render(f"{name}.v", **common) for name in shared}
    modules[TOP] = render("ring/satc_top.v", **common)
    for chip, (part, wiring) in enumerate(zip(parts, wirings, strict=True)):
        name = f"satc_chip{chip}"
        context = common | wiring | {"prefix": name, "chip": chip, "cells": part.cells}
        context["words"] = wire_words(Layout({}, part.variables))
        for module in (*wiring, "variables"):
            folder = "chain" if module == "demand" else "common"
            modules[f"{name}_{module}"] = render(f"{folder}/satc_{module}.v", **context)
        modules[name] = render(
            f"{build.arch}/ring_chip.v",
            **context,
            own=[(cell, each) for cell, each in enumerate(build.order) if row[cell] == chip],
            guests=guests[chip],
            key=keys[chip - 1],
            timetable=schedule.timetables[chip],
        )
    return {f"{name}.v": text for name, text in sorted(modules.items())}, step_slot + 1


def _wiring(build: Build, part: Part) -> dict[str, Any]:
    wiring: dict[str, Any] = {"implications": part.implications(build.formula)}
    return wiring | ({"demand": part.demand()} if build.arch == "chain" else {})


def _key(identity: str, ring: Ring) -> str:
    """Binary digits, a word at a time.

    Each word of noise comes with its complement, so that a stuck pin shows. Then each pin spells
    its own number, so that crossed wires do.
    """
    words = max(-(-_KEY_BITS // ring.width), 2)
    noise = hashlib.shake_128(identity.encode()).digest(words * ring.width)
    bits = [
        (byte ^ flip) & 1
        for word in range(words)
        for flip in (0, 1)
        for byte in noise[word * ring.width :][: ring.width]
    ]
    places = range((ring.width - 1).bit_length())
    bits += (pin >> place & 1 for place in places for pin in range(ring.width))
    return "".join(map(str, bits))
