"""Local search in the wired circuit, which flips many variables in a clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import shake_128
from typing import Any, ClassVar

from satc.compiler.architectures.base import (
    Architecture,
    Capabilities,
    Core,
    Cost,
    DamagedRecord,
    Records,
    read_record,
)
from satc.compiler.architectures.walk.chances import (
    CERTAIN,
    CHANCE_BITS,
    FIRST_TURN_CLOCKS,
    chances_for,
    in_parts,
    prospects,
)
from satc.compiler.architectures.walk.clause_wires import wire_clauses
from satc.compiler.architectures.wired.activity import wire_activity
from satc.compiler.architectures.wired.area import Terms, terms_of
from satc.compiler.architectures.wired.layout import lay_out
from satc.compiler.architectures.wired.register_words import wire_words
from satc.compiler.emitters.names import variable_labels
from satc.compiler.formula import Formula
from satc.compiler.fpga.estimates import PowerLaw, weighted_sum
from satc.compiler.option_table import Content, Option
from satc.compiler.option_values import Chance, Count
from satc.compiler.rendering import render

_MOST_COPIES = 64  # A copy's number goes into the top six bits of its seed.
_WARM_UP_CLOCKS = 8
_FEWEST_RANDOM_BITS, _MOST_COINS = 64, 127
_MODULES = (
    *("common/satc_variables", "common/satc_activity", "walk/satc_core", "walk/satc_clauses"),
    *("walk/walk_walker", "walk/walk_random", "walk/walk_coins", "walk/walk_fewest"),
)
_LUTS_OF_THE_REST = Terms(900, 3, 1.0, 0.7, 0.5)
_LUTS_OF_A_WALKER = Terms(150, 8, 1.5, 1.4, 1.5)


@dataclass(frozen=True)
class Walk(Architecture):
    copies: int
    flip_chance: int
    break_chances: tuple[int, ...]
    """As in `Chances`."""

    name, code = "walk", 9
    capabilities = Capabilities(complete=False, counts=False, seeded=True)
    options: ClassVar[Mapping[str, Option]] = {
        name: Option(values, meaning, "Local search", Content.PROPOSITIONAL)
        for name, values, meaning in (
            ("copies", Count(1, _MOST_COPIES), "Walkers in the hardware. Default: 1."),
            (
                "flip_chance",
                Chance(),
                "That a variable of a false clause tries to flip. Default: to suit the formula.",
            ),
            (
                "break_chance",
                Chance(),
                "That a clause lets itself be made false. Default: to suit the formula.",
            ),
        )
    }
    clock = PowerLaw(79.0, -0.6)

    @classmethod
    def configure(
        cls, formula: Formula, options: Mapping[str, Any], lemma_literals: tuple[int, ...] = ()
    ) -> "Walk":
        flip, breaks = chances_for(formula)
        if "flip_chance" in options:
            flip = in_parts(options["flip_chance"])
        if "break_chance" in options:
            breaks = (in_parts(options["break_chance"]),)
        return cls(options.get("copies", 1), flip, breaks)

    def make_core(self, formula: Formula, order: str) -> Core:
        layout = lay_out(formula, "number")
        width = max(layout.cells, _FEWEST_RANDOM_BITS)
        coins = min(width, _MOST_COINS)
        context = {
            "walk": self,
            "prefix": "satc",
            "variables": formula.variables,
            "labels": variable_labels(formula.names),
            "cells": layout.cells,
            "counted": max(len(layout.clauses), 1),
            "wires": wire_clauses(layout, coins),
            "words": wire_words(layout),
            "activity": wire_activity(layout),
            "width": width,
            "coins": coins,
            "start": _arbitrary_bits(width),
            "warm_up": _WARM_UP_CLOCKS,
            "chance_bits": CHANCE_BITS,
            "first_turn": FIRST_TURN_CLOCKS,
        }
        modules = {path.partition("/")[2]: render(f"{path}.v", **context) for path in _MODULES}
        return Core(modules, layout.order)

    def notes(self) -> list[str]:
        breaks = ", ".join(map(str, self.break_chances))
        breaks += " in turn" * (len(self.break_chances) > 1)
        walkers = f"{self.copies} walkers, with " * (self.copies > 1)
        return [f"{walkers}chances in {CERTAIN}ths: {self.flip_chance} to flip, {breaks} to break"]

    @classmethod
    def emulation_cost(cls, formula: Formula) -> Cost:
        """A cycle is one of all lanes, each of which has its own seed."""
        literals = cls.size_of(formula)
        return Cost(
            0.3 + 6e-5 * literals, 2e-9 * (literals + 500), query=1e-5, gigabytes=2e-6 * literals
        )

    @classmethod
    def share_of_work(cls, formula: Formula) -> float:
        return prospects(formula)

    @classmethod
    def from_records(cls, records: Records) -> "Walk":
        walk = read_record(cls, records, cls.record_names[0])
        chances = (walk.flip_chance, *walk.break_chances)
        are_chances = all(type(each) is int and 0 < each < CERTAIN for each in chances)
        if not (are_chances and walk.break_chances and 0 < walk.copies <= _MOST_COPIES):
            raise DamagedRecord(cls.record_names[0])
        return walk

    def parameters(self) -> dict[str, dict[str, int]]:
        return {"satc_core": {"COPIES": self.copies}}

    def estimated_luts(self, formula: Formula) -> int:
        terms = terms_of(lay_out(formula, "number"))
        walkers = self.copies * weighted_sum(terms, _LUTS_OF_A_WALKER)
        return weighted_sum(terms, _LUTS_OF_THE_REST) + walkers

    def size_advice(self) -> str:
        return "; fewer --copies take less room" * (self.copies > 1)


def _arbitrary_bits(count: int) -> list[str]:
    """Verilog numbers with so many bits in all."""
    bits = int.from_bytes(shake_128(b"satc").digest(count // 8 + 1), "little")
    sizes = [(at, min(count - at, 64)) for at in range(0, count, 64)]
    return [f"{size}'h{bits >> at & (1 << size) - 1:x}" for at, size in reversed(sizes)]
