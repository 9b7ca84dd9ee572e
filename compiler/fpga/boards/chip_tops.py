"""Each FPGA of a project: its top level, its pins, its files, and the commands that build it."""

import re
from dataclasses import dataclass

from satc.compiler.architectures.base import MOST_CHIPS, Ring
from satc.compiler.build import TOP, Build
from satc.compiler.errors import InputError
from satc.compiler.fpga.boards.board import Board, Link, Pin
from satc.compiler.fpga.boards.families import nextpnr_part

_BOARD_TOP = "satc_board"
_RUNNERS = {
    "yosys": ("sh",),
    "vivado": ("vivado", "-mode", "batch", "-nojournal", "-nolog", "-source"),
    "quartus": ("quartus_sh", "-t"),
}


@dataclass(frozen=True)
class Port:
    name: str
    pins: tuple[Pin, ...]
    is_vector: bool = False

    @property
    def direction(self) -> str:
        return "input" if self.name.endswith("_i") else "output"

    @property
    def bits(self) -> dict[str, Pin]:
        if not self.is_vector:
            return {self.name: self.pins[0]}
        return {f"{self.name}[{bit}]": pin for bit, pin in enumerate(self.pins)}


@dataclass(frozen=True)
class Chip:
    board: Board
    top: str
    solver: str
    """The module of the build that this chip holds."""
    leads: bool
    """Whether this chip has the front end and makes the clock."""
    ports: tuple[Port, ...]
    rtl: tuple[str, ...]
    can_spread: bool
    """Whether the circuit could be made for more chips."""

    @property
    def pins(self) -> dict[str, Pin]:
        return {name: pin for port in self.ports for name, pin in port.bits.items()}

    def output(self, suffix: str) -> str:
        return f"out/{self.top}.{suffix}"

    @property
    def bitstream(self) -> str:
        return self.output(self.board.traits.bitstream)

    def batch_command(self) -> list[str]:
        """The command that runs the whole flow. Its last word is the script."""
        suffix = "sh" if self.board.toolchain == "yosys" else "tcl"
        return [*_RUNNERS[self.board.toolchain], f"{self.top}.{suffix}"]

    def yosys_command(self) -> list[str]:
        return ["yosys", "-q", "-s", f"{self.top}.ys"]

    def nextpnr_command(self, seed: int, netlist: str = "json") -> list[str]:
        family, pin_file = self.board.family, self.board.traits.pin_file
        return [
            f"nextpnr-{family}",
            *nextpnr_part(self.board.part),
            *("--seed", str(seed)),
            *("--json", self.output(netlist), f"--{pin_file}", f"{self.top}.{pin_file}"),
            *("--textcfg" if family == "ecp5" else "--asc", self.output("config")),
        ]

    def packer_command(self) -> list[str]:
        packer = ["ecppack", "--compress"] if self.board.family == "ecp5" else ["icepack"]
        return [*packer, self.output("config"), self.bitstream]


def chips_of(build: Build, board: Board) -> list[Chip]:
    ring = build.configuration.ring
    return [_chip(build, board, number) for number in range(ring.chips if ring else 1)]


def link_of(board: Board) -> Link:
    if not board.link:
        raise InputError(f"several chips need a [link], and the file of {board.name} has none")
    return board.link


def _chip(build: Build, board: Board, number: int) -> Chip:
    leads = number == 0
    single = {"oscillator_i": board.oscillator, "button_i": board.reset}
    single |= {"rx_i": board.rx, "tx_o": board.tx}
    ports = [Port(name, (pin,)) for name, pin in single.items() if pin and leads]
    if board.leds:
        ports.append(Port("led_o", board.leds, is_vector=True))
    if board.high:
        ports.append(Port("high_o", board.high, is_vector=True))
    top, solver, rtl = _BOARD_TOP, TOP, list(build.rtl)
    if ring := build.configuration.ring:
        top, solver = f"{_BOARD_TOP}{number}", f"satc_chip{number}"
        ports += _link_ports(ring, board, leads)
        elsewhere = rf"{TOP}\.v|satc_chip(?!{number}\D)\d+(_.*)?\.v"
        rtl = [name for name in rtl if not re.fullmatch(elsewhere, name)]
    has_room = (ring.chips if ring else 1) < min(MOST_CHIPS, len(build.order))
    can_spread = bool(board.link and build.can.spreads and not build.source and has_room)
    files = tuple(f"rtl/{name}" for name in rtl)
    return Chip(board, top, solver, leads, tuple(ports), files, can_spread)


def _link_ports(ring: Ring, board: Board, leads: bool) -> list[Port]:
    link = link_of(board)
    if ring.pins > link.pins:
        raise InputError(
            f"the link takes {ring.pins} pins, and {board.name} has {link.pins} for it"
            f" (it needs a circuit made with --pins {link.pins} or fewer)"
        )
    ports = [Port("link_clk_o" if leads else "link_clk_i", (link.clock,))]
    for end, pins in (("i", link.inputs), ("o", link.outputs)):
        ports.append(Port(f"sync_{end}", pins[:1]))
        ports.append(Port(f"link_{end}", pins[1 : 1 + ring.width], is_vector=True))
    return ports
