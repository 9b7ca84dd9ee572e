"""The Verilog of each chip of a ring, and of the module that wires them together."""

import hashlib
from dataclasses import replace

from satc.compiler.architectures.base import Ring
from satc.compiler.architectures.wired import Wired
from satc.compiler.architectures.wired.area import variable_loads
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.register_words import wire_words
from satc.compiler.build import TOP, Build
from satc.compiler.emitters.names import variable_labels
from satc.compiler.fpga.ring.chip_wiring import ChipWiring
from satc.compiler.fpga.ring.crossings import access_phases, first_phase
from satc.compiler.fpga.ring.link_schedule import Schedule
from satc.compiler.fpga.ring.partition import partition
from satc.compiler.rendering import render

_KEY_BITS = 12  # At least, and as many again for their complements


def parts_of(build: Build, wired: Wired, chips: int) -> list[ChipWiring]:
    whole = replace(wired.layout(build.formula, "number"), order=build.order)
    loads = variable_loads(wired.luts, whole)
    # Chip 0 also has the register map and the front end.
    shell = wired.luts.shell
    each = (sum(loads.values()) + shell) / chips
    shares = [max(each - shell, 1), *[each] * (chips - 1)]
    groups = partition(whole, loads, shares, in_a_row=wired.cells_stay_in_a_row)
    return [ChipWiring.of(whole, variables) for variables in groups]


def render_ring(build: Build, wired: Wired, ring: Ring) -> tuple[dict[str, str], int]:
    """The Verilog, and the clocks of a step."""
    parts = parts_of(build, wired, ring.chips)
    homes = {
        variable: (chip, cell)
        for chip, part in enumerate(parts)
        for cell, variable in enumerate(part.variables)
    }
    wirings = [wired.chip_modules(part, build.formula) for part in parts]
    guests = [
        list(dict.fromkeys(name for module in wiring.values() for name in module.guests))
        for wiring in wirings
    ]
    row = [homes[variable][0] for variable in build.order]
    keys = [_key(f"{build.build_id} {ring} {row} {chip}", ring) for chip in range(ring.chips)]

    schedule = Schedule(ring)
    later = wired.ring_phases(range(ring.chips), row)
    step_slot = schedule.add(first_phase(guests, homes), *later)
    access_slot = schedule.add(*access_phases(ring, keys))

    common = {
        "ring": ring,
        "arch": build.arch,
        "loading_keeps_answer": False,
        "arch_code": wired.code,
        "build_id": build.build_id,
        "variables": build.formula.variables,
        "row": row,
        "labels": variable_labels(build.formula.names),
        "level_bits": len(row).bit_length(),
        "step_slot": step_slot,
        "access_slot": access_slot,
    }
    shared = (*wired.ring_modules, "common/satc_registers", "ring/ring_port", "ring/ring_leader")
    modules = {name.split("/")[1]: render(f"{name}.v", **common) for name in shared}
    modules[TOP] = render("ring/satc_top.v", **common)
    for chip, (part, wiring) in enumerate(zip(parts, wirings, strict=True)):
        name = f"satc_chip{chip}"
        context = common | {"prefix": name, "chip": chip, "cells": part.cells}
        context |= {path.rpartition("_")[2]: wires for path, wires in wiring.items()}
        context["words"] = wire_words(Layout({}, part.variables))
        for path in (*wiring, "common/satc_variables"):
            modules[f"{name}_{path.rpartition('_')[2]}"] = render(f"{path}.v", **context)
        modules[name] = render(
            f"{wired.name}/ring_chip.v",
            **context,
            own=[(cell, each) for cell, each in enumerate(build.order) if row[cell] == chip],
            guests=guests[chip],
            key=keys[chip - 1],
            timetable=schedule.timetables[chip],
        )
    return {f"{name}.v": text for name, text in sorted(modules.items())}, step_slot + 1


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
