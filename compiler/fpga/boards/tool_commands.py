"""The commands that make a chip's bitstream, for a project's scripts and `satc synth` alike."""

from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.chip_tops import Chip
from satc.compiler.fpga.boards.families import FAMILIES, nextpnr_part

_RUNNERS = {
    "yosys": ("sh",),
    "vivado": ("vivado", "-mode", "batch", "-nojournal", "-nolog", "-source"),
    "quartus": ("quartus_sh", "-t"),
}


def batch_command(board: Board, chip: Chip) -> list[str]:
    """The command that runs a chip's whole flow. Its last word is the script."""
    suffix = "sh" if board.toolchain == "yosys" else "tcl"
    return [*_RUNNERS[board.toolchain], f"{chip.top}.{suffix}"]


def yosys_command(chip: Chip) -> list[str]:
    return ["yosys", "-q", "-s", f"{chip.top}.ys"]


def nextpnr_command(board: Board, chip: Chip, seed: int, netlist: str = "json") -> list[str]:
    pin_file = FAMILIES[board.family].pin_file
    return [
        f"nextpnr-{board.family}",
        *nextpnr_part(board.part),
        *("--seed", str(seed)),
        *("--json", chip.output(netlist), f"--{pin_file}", f"{chip.top}.{pin_file}"),
        *("--textcfg" if board.family == "ecp5" else "--asc", chip.output("config")),
    ]


def packer_command(board: Board, chip: Chip) -> list[str]:
    packer = ["ecppack", "--compress"] if board.family == "ecp5" else ["icepack"]
    return [*packer, chip.output("config"), chip.bitstream]
