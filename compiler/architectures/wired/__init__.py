"""What the circuits that have their formula in their wiring share.

The other modules here prepare its wires as text, for the templates to lay out.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from satc.compiler.architectures.base import (
    Architecture,
    Capabilities,
    Core,
    Cost,
    DamagedRecord,
    Records,
    Ring,
    read_record,
)
from satc.compiler.architectures.wired.activity import wire_activity
from satc.compiler.architectures.wired.area import Terms, terms_of
from satc.compiler.architectures.wired.implications import wire_implications
from satc.compiler.architectures.wired.layout import Layout, lay_out
from satc.compiler.architectures.wired.register_words import wire_words
from satc.compiler.emitters.names import variable_labels
from satc.compiler.formula import Formula
from satc.compiler.fpga.estimates import weighted_sum
from satc.compiler.rendering import render

if TYPE_CHECKING:
    from satc.compiler.build import Build
    from satc.compiler.fpga.ring.chip_wiring import ChipWiring
    from satc.compiler.fpga.ring.link_schedule import Phase

_COMMON = ("satc_implications", "satc_variables", "satc_activity")


@dataclass(frozen=True)
class Wired(Architecture):
    """Its folder of templates has a `satc_core`, and with a splitter also a `satc_lane`."""

    ring: Ring | None = None

    record_names: ClassVar[tuple[str, ...]] = ("ring",)
    luts: ClassVar[Terms]
    ring_modules: ClassVar[tuple[str, ...]] = ()
    """The templates that all chips of a ring share."""
    trace_module = "common/satc_trace"
    cells_stay_in_a_row = False
    """Each chip of a ring should get neighbouring cells."""

    @property
    def can(self) -> Capabilities:
        return replace(self.capabilities, splitter=None) if self.ring else self.capabilities

    @classmethod
    def emulation_cost(cls, formula: Formula) -> Cost:
        """A cycle takes all gates, but is shared by hundreds of lanes."""
        literals = cls.size_of(formula)
        cycle = 1.5e-11 * (literals + 100)
        return Cost(
            0.15 + 1e-4 * literals, cycle, proof=1e-6, query=1e-5, gigabytes=2e-6 * literals
        )

    def layout(self, formula: Formula, order: str) -> Layout:
        return lay_out(formula, order)

    def render_core(
        self, formula: Formula, layout: Layout, own_modules: Sequence[str], **context: object
    ) -> Core:
        context = {"prefix": "satc", "ring": None, "lemmas": None} | context
        context |= {
            "variables": formula.variables,
            "labels": variable_labels(formula.names),
            "cells": layout.cells,
            "implications": wire_implications(formula, layout),
            "words": wire_words(layout),
            "activity": wire_activity(layout),
        }
        paths = [*(f"common/{name}" for name in _COMMON), self.trace_module]
        paths += f"{self.name}/satc_core", *own_modules
        modules = {path.partition("/")[2]: render(f"{path}.v", **context) for path in paths}
        lane = render(f"{self.name}/satc_lane.v", **context) if self.can.splitter else ""
        return Core(modules, layout.order, lane)

    def notes(self) -> list[str]:
        if not (ring := self.ring):
            return []
        return [
            f"on a ring of {ring.chips} chips with {ring.pins} pins each, where a cycle takes"
            f" {ring.clocks:,} clocks"
        ]

    def records(self) -> Records:
        return {"ring": asdict(self.ring)} if self.ring else {}

    @classmethod
    def from_records(cls, records: Records) -> "Wired":
        ring = read_record(Ring, records, "ring") if "ring" in records else None
        if ring and (ring.chips < 2 or min(ring.width, ring.clocks) < 1):
            raise DamagedRecord("ring")
        return cls(ring)

    def estimated_luts(self, formula: Formula) -> int:
        return weighted_sum(terms_of(self.layout(formula, "number")), self.luts)

    def ack_timeout(self, cells: int) -> int:
        # A round sends under four bits for each cell and 200 for each chip, at worst one a lap.
        return 8 * (4 * cells + 200 * self.ring.chips) if self.ring else 0

    def spread(self, build: "Build", ring: Ring) -> tuple[Architecture, dict[str, str]]:
        from satc.compiler.fpga.ring.chip_modules import render_ring

        rtl, clocks = render_ring(build, self, ring)
        return replace(self, ring=replace(ring, clocks=clocks)), rtl

    def chip_modules(self, chip: "ChipWiring", formula: Formula) -> dict[str, Any]:
        """The wires of each module that a chip has for its own clauses, by template."""
        return {"common/satc_implications": chip.implications(formula)}

    def ring_phases(self, chips: range, chip_of_cell: Sequence[int]) -> "list[Phase]":
        """What the chips exchange in each step, after the values of their variables."""
        return []
