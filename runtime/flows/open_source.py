"""Yosys, nextpnr and a packer, for Lattice's parts."""

import json
import math
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from satc.compiler.errors import EngineError, InputError
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.capacity import does_not_fit
from satc.compiler.fpga.boards.chip_tops import Chip
from satc.compiler.fpga.boards.pll import Clock
from satc.runtime.flows.flow import ChipSynthesis, Workspace
from satc.runtime.flows.programs import find_programs
from satc.runtime.flows.retuning import retuned_ecp5, retuned_ice40
from satc.runtime.flows.spacing import SPACED_OPTIONS, add_spacers
from satc.runtime.processes import Job, run_tools

_PACKERS = {"ecp5": "ecppack", "ice40": "icepack"}
# router2 never gives up, so it counts as stuck if this pass leaves this many wires overused.
_STUCK = {100: 50, 250: 20, 1000: 1}

_USE = re.compile(r"Info:\s+(\w+):\s+(\d+)/\s*(\d+)")
_ICE40_FLIP_FLOPS = re.compile(r"Info:\s+(\d+) LCs used as (?:LUT4 and DFF|DFF only)")
_NO_ROOM = re.compile(r"ERROR: (Unable to find legal placement|Failed to expand region)")
_NO_PLL = re.compile(r"ERROR: PLL '.*' couldn't be placed")
_PASS = re.compile(r"Info: +iter=(\d+) wires=\d+ overused=(\d+)")
_LUTS, _RAMS = ("TRELLIS_COMB", "ICESTORM_LC"), ("DP16KD", "ICESTORM_RAM")


class _Congested(EngineError):
    pass


class OpenFlow:
    def __init__(self, board: Board) -> None:
        self._programs = find_programs("yosys")
        self._programs |= find_programs(f"nextpnr-{board.family}", _PACKERS[board.family])

    def route(self, work: Workspace, clock: Clock) -> list[ChipSynthesis]:
        work.stage("synthesising")
        run_tools([self._job(chip.yosys_command()) for chip in work.chips], work.folder)

        with suppress(_Congested):
            return self._place(work, clock, looseness=1)
        return self._place(work, clock, looseness=2)

    def _place(self, work: Workspace, clock: Clock, looseness: int) -> list[ChipSynthesis]:
        work.stage("placing" if looseness == 1 else "placing more loosely")
        logs, jobs = [], []
        for chip in work.chips:
            netlist, is_ecp5 = work.folder / chip.output("json"), work.board.family == "ecp5"
            spacers = add_spacers(netlist, chip, looseness) if is_ecp5 else None
            logs.append(log := _Log(work, spacers or 0))
            command = [*chip.nextpnr_command(work.seed), "--timing-allow-fail"]
            command += "--report", chip.output("report"), "--log", chip.output("timing.rpt")
            if spacers is not None:
                command += SPACED_OPTIONS
            if chip.leads and not is_ecp5:
                command += "--write", chip.output("routed")
            jobs.append(self._job(command, log.read))
        run_tools(jobs, work.folder)
        return [log.result(chip, clock) for chip, log in zip(work.chips, logs, strict=True)]

    def can_retune(self, routed: Clock, wanted: Clock) -> bool:
        return routed.halvings == wanted.halvings

    def finish(self, work: Workspace, routed: Clock, final: Clock) -> None:
        if final != routed:
            work.stage("setting the clock")
            self._retune(work, work.chips[0], routed, final)
        work.stage("packing")
        run_tools([self._job(chip.packer_command()) for chip in work.chips], work.folder)

    def _retune(self, work: Workspace, chip: Chip, routed: Clock, final: Clock) -> None:
        if work.board.family == "ecp5":
            config = work.folder / chip.output("config")
            config.write_text(retuned_ecp5(config.read_text("utf-8"), routed, final), "utf-8")
            return
        netlist = work.folder / chip.output("routed")
        netlist.write_text(retuned_ice40(netlist.read_text("utf-8"), routed, final), "utf-8")
        # The router finds nothing to do, and then checks the timing against the final clock.
        command = chip.nextpnr_command(work.seed, "routed")
        command += "--no-pack", "--no-place", "--log", chip.output("timing.rpt")
        run_tools([self._job(command)], work.folder)

    def _job(self, command: list[str], on_line: Callable[[str], object] | None = None) -> Job:
        name, *arguments = command
        return Job(name, [*self._programs[name], *arguments], on_line)


class _Log:
    """Follows nextpnr, which takes very long, or for ever, to give up on a design."""

    def __init__(self, work: Workspace, spacers: int) -> None:
        self._work, self._spacers = work, spacers
        self.luts = self.flip_flops = self.rams = 0
        self._overfull = False

    def result(self, chip: Chip, clock: Clock) -> ChipSynthesis:
        fmax = _fmax(self._work.folder / chip.output("report"), clock)
        return ChipSynthesis(self.luts, self.flip_flops, self.rams, fmax, Path(chip.bitstream))

    def read(self, line: str) -> None:
        can_spread = self._work.chips[0].can_spread
        if use := _USE.match(line):
            cell, used, available = use[1], int(use[2]), int(use[3])
            self.luts = used - self._spacers if cell in _LUTS else self.luts
            self.rams = used if cell in _RAMS else self.rams
            self.flip_flops = used if cell == "TRELLIS_FF" else self.flip_flops
            if cell in _RAMS and used > available:
                raise InputError(
                    f"the circuit takes {used:,} RAM blocks and does not fit"
                    f" {self._work.board.name}, which has {available:,} (try smaller capacities)"
                )
            self._overfull |= cell in (*_LUTS, "TRELLIS_FF") and used > available
        elif flip_flops := _ICE40_FLIP_FLOPS.match(line):
            self.flip_flops += int(flip_flops[1])
        elif self._overfull or _NO_ROOM.match(line):
            raise does_not_fit(self._work.board, self.luts, self.flip_flops, can_spread)
        elif line.startswith(("Info: Routing..", "Info: Running router2")):
            self._work.stage("routing")
        elif _NO_PLL.match(line):
            raise EngineError(
                f"nextpnr finds no PLL for the clock of {self._work.board.name} (if its pin is the"
                " PLL's own, the board's file needs clock.pll_pad = true)"
            )
        elif (done := _PASS.match(line)) and int(done[2]) >= _STUCK.get(int(done[1]), math.inf):
            advice = "try another --seed" + ", or more --chips" * can_spread
            raise _Congested(
                f"the circuit's {self.luts:,} LUTs fit {self._work.board.name}, but its wires were"
                f" not routed in {done[1]} passes ({advice})"
            )


def _fmax(report: Path, clock: Clock) -> float:
    """nextpnr renames nets, so the solver's clock is known by its constraint."""
    reached = []
    for name, timing in json.loads(report.read_bytes())["fmax"].items():
        if math.isclose(timing["constraint"], clock.mhz, rel_tol=0.01):
            reached.append(float(timing["achieved"]))
        elif timing["achieved"] < timing["constraint"]:
            raise EngineError(
                f"the logic on the clock {name} reaches only {timing['achieved']:.1f} of its"
                f" {timing['constraint']:.1f} MHz"
            )
    if not reached:
        raise EngineError(f"nextpnr timed no clock of {clock.mhz:.4g} MHz")
    return min(reached)
