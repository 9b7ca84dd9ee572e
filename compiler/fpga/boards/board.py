"""What satc knows of a board. docs/boards.md gives the file that it comes from."""

from dataclasses import dataclass, field

from satc.compiler.fpga.boards.families import FAMILIES, Family

_WITH_USB_BLASTER = ("de10lite", "deca")


@dataclass(frozen=True)
class Pin:
    site: str
    """The pin's name on the FPGA's package."""
    io_standard: str
    active_low: bool = False
    label: str = ""
    """The pin's name on the board's header."""


@dataclass(frozen=True)
class Link:
    """The header pins for a ring of chips. Output n is wired to the next board's input n."""

    clock: Pin
    inputs: tuple[Pin, ...]
    outputs: tuple[Pin, ...]

    @property
    def pins(self) -> int:
        return 1 + len(self.inputs) + len(self.outputs)


@dataclass(frozen=True)
class Board:
    name: str
    family: str
    part: str
    luts: int
    flip_flops: int
    ram_blocks: int | None
    loader: str | None
    """openFPGALoader's name for the board."""
    oscillator: Pin
    oscillator_mhz: float
    pll_pad: bool
    """On an iCE40: the oscillator is on the pin that belongs to the PLL."""
    reset: Pin | None
    leds: tuple[Pin, ...]
    high: tuple[Pin, ...]
    """Outputs that stay at 1."""
    link: Link | None
    text: str = field(repr=False, compare=False)
    """The text of the board's file."""
    rx: Pin | None = None
    tx: Pin | None = None
    baud: int | None = None
    port: str | None = None
    """The serial port's usual name on Linux."""
    axi_base: int | None = None
    zynq_preset: str | None = None

    @property
    def front_end(self) -> str:
        return "uart" if self.axi_base is None else "axi"

    @property
    def has_choice_of_cable(self) -> bool:
        """openFPGALoader opens the first USB-Blaster, whichever it is told to."""
        return self.loader not in _WITH_USB_BLASTER

    @property
    def traits(self) -> Family:
        return FAMILIES[self.family]

    @property
    def toolchain(self) -> str:
        return self.traits.toolchain
