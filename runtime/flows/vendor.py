"""Vivado and Quartus, each of which runs a project's own script."""

import math
from functools import partial
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.capacity import does_not_fit
from satc.compiler.fpga.boards.chip_tops import Chip
from satc.compiler.fpga.boards.pll import Clock
from satc.runtime.flows.flow import ChipSynthesis, Workspace
from satc.runtime.processes import Job, find_program, run_tools

_PROGRAMS = {"vivado": "vivado", "quartus": "quartus_sh"}


class VendorFlow:
    def __init__(self, board: Board) -> None:
        self._name = _PROGRAMS[board.toolchain]
        install = "install it, or let satc export write the project for a machine that has it"
        self._path = find_program(self._name, install=install, user=board.name)

    def route(self, work: Workspace, clock: Clock) -> list[ChipSynthesis]:
        work.stage(f"running {self._name} for {clock.mhz:.4g} MHz")
        jobs = [
            Job(
                self._name,
                [self._path, *chip.batch_command()[1:]],
                excused=partial(_missed_timing, work, chip),
            )
            for chip in work.chips
        ]
        run_tools(jobs, work.folder)
        return [self._fit(work, chip, clock) for chip in work.chips]

    def can_retune(self, routed: Clock, wanted: Clock) -> bool:
        return False

    def finish(self, work: Workspace, routed: Clock, final: Clock) -> None:
        """The script has written the bitstreams."""

    def _fit(self, work: Workspace, chip: Chip, clock: Clock) -> ChipSynthesis:
        result = _result(work, chip)
        if missing := sorted({"luts", "flip_flops", "slack_ns"} - result.keys()):
            raise EngineError(f"the reports of {self._name} gave no {' or '.join(missing)}")
        counts = (math.ceil(result.get(key, 0)) for key in ("luts", "flip_flops", "ram_blocks"))
        luts, flip_flops, ram_blocks = counts
        fmax = clock.mhz / (1 - result["slack_ns"] * clock.mhz / 1e3)
        return ChipSynthesis(luts, flip_flops, ram_blocks, fmax, Path(chip.bitstream))


def _missed_timing(work: Workspace, chip: Chip) -> bool:
    """Whether the script failed because timing was not met."""
    result, board = _result(work, chip), work.board
    luts, flip_flops = (int(result.get(key, 0)) for key in ("luts", "flip_flops"))
    if luts > board.luts or flip_flops > board.flip_flops:
        raise does_not_fit(board, luts, flip_flops, chip.can_spread)
    return result.get("slack_ns", 0) < 0


def _result(work: Workspace, chip: Chip) -> dict[str, float]:
    path = work.folder / chip.output("result")
    lines = path.read_text("ascii", "replace").splitlines() if path.exists() else []
    return {words[0]: float(words[1]) for words in map(str.split, lines) if len(words) == 2}
