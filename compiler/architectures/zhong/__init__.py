"""The formula-specific circuit of Zhong, Martonosi, Ashar and Malik."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from satc.compiler.architectures.base import Capabilities, Core, Proof
from satc.compiler.architectures.wired import Wired
from satc.compiler.architectures.wired.area import Terms
from satc.compiler.architectures.wired.layout import lay_out
from satc.compiler.architectures.zhong.splitter import ZhongSplitter
from satc.compiler.formula import Formula
from satc.compiler.fpga.estimates import PowerLaw
from satc.compiler.fpga.ring.crossings import bits_of, to_all
from satc.compiler.fpga.ring.link_schedule import Phase


@dataclass(frozen=True)
class Zhong(Wired):
    name, code = "zhong", 1
    capabilities = Capabilities(proof=Proof.DECIDED_CELLS, splitter=ZhongSplitter, spreads=True)
    orders = ("occurrence",)
    luts = Terms(825.75, 21.47, 0.14, 0.7, 1.28)
    clock = PowerLaw(53.9, -0.6)
    ring_modules = ("zhong/zhong_cell",)
    cells_stay_in_a_row = True

    def make_core(self, formula: Formula, order: str) -> Core:
        modules = ("zhong/zhong_array", "zhong/zhong_cell")
        return self.render_core(formula, lay_out(formula, order), modules)

    def ring_phases(self, chips: range, chip_of_cell: Sequence[int]) -> list[Phase]:
        flags = to_all(chips, {"conflict": 0, "unsettled": 0, "returned": 0})
        control = []
        for chip in chips:
            flags += bits_of(chip, f"chip{chip}_decides", 0, {0})
        # Control that leaves the row at either end gives the verdict, which chip 0 has.
        for cell, (left, right) in enumerate(pairwise((0, *chip_of_cell, 0))):
            if cell:
                control += bits_of(left, f"cell{cell - 1}_to_right", 0, {right})
            if cell < len(chip_of_cell):
                control += bits_of(right, f"cell{cell}_to_left", 0, {left})
        return [flags, control]
