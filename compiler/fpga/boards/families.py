"""The families of FPGA that a board may have, and what follows from the name of a part."""

import re
from dataclasses import dataclass

_ECP5_PACKAGES = {"BG": "CABGA", "MG": "CSFBGA", "TG": "TQFP"}


@dataclass(frozen=True)
class Family:
    toolchain: str
    parts: str
    """The pattern of a part's whole name, in any case."""
    example: str
    io_standard: str
    """The I/O standard for pins at 3.3 V."""
    pin_file: str
    bitstream: str
    oscillator_mhz: tuple[float, float]
    """The range of input frequencies that its PLL accepts."""
    modest_mhz: float
    """The clock of an export, for which no timing is known yet."""
    goal_mhz: float
    """The target of the first run, when the user has fixed no clock."""
    loading_erases: bool = False
    """Whether openFPGALoader touches the flash, where it loads other families' RAM alone."""


FAMILIES = {
    "ecp5": Family(
        toolchain="yosys",
        parts=r"LFE5U(M5G|M|)-(12|25|45|85)F-([678])(BG|MG|TG)(\d{3})[CI]?",
        example="LFE5U-85F-6BG381C",
        io_standard="LVCMOS33",
        pin_file="lpf",
        bitstream="bit",
        oscillator_mhz=(10, 400),
        modest_mhz=20,
        goal_mhz=100,
    ),
    "ice40": Family(
        toolchain="yosys",
        parts=r"iCE40(UP[35]K|[HL][XP][148]K)-([A-Z]{2}\d{2,3})I?",
        example="iCE40UP5K-SG48",
        io_standard="LVCMOS33",
        pin_file="pcf",
        bitstream="bin",
        oscillator_mhz=(10, 133),
        modest_mhz=6,
        goal_mhz=48,
        loading_erases=True,
    ),
    "xc7": Family(
        toolchain="vivado",
        parts=r"xc7[aksvz][a-z0-9]{2,16}-\d[a-z]?",
        example="xc7a100tcsg324-1",
        io_standard="LVCMOS33",
        pin_file="xdc",
        bitstream="bit",
        oscillator_mhz=(10, 800),
        modest_mhz=40,
        goal_mhz=125,
    ),
    "max10": Family(
        toolchain="quartus",
        parts=r"10M\d\d[A-Z0-9]{6,12}",
        example="10M50DAF484C7G",
        io_standard="3.3-V LVTTL",
        pin_file="sdc",
        bitstream="svf",
        oscillator_mhz=(5, 325),
        modest_mhz=20,
        goal_mhz=100,
        loading_erases=True,
    ),
}


def family_of(part: str) -> str | None:
    return next((name for name in FAMILIES if _parsed(name, part)), None)


def nextpnr_part(part: str) -> list[str]:
    """A Lattice part, as options of nextpnr's."""
    if match := _parsed("ice40", part):
        return [f"--{match[1].lower()}", "--package", match[2].lower()]
    match = _parsed("ecp5", part.upper())
    assert match
    kind, size, speed, package, balls = match.groups()
    device = f"--u{kind.lower()}-{size}k" if kind else f"--{size}k"
    return [device, "--package", _ECP5_PACKAGES[package] + balls, "--speed", speed]


def _parsed(family: str, part: str) -> re.Match[str] | None:
    return re.fullmatch(FAMILIES[family].parts, part, re.ASCII | re.IGNORECASE)
