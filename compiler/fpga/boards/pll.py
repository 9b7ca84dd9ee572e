"""The settings of each family's PLL that make a circuit's clock from a board's oscillator."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from satc.compiler.emitters.front_ends import slowest_clock_hz
from satc.compiler.errors import InputError
from satc.compiler.fpga.boards.board import Board


class _Limits(NamedTuple):
    """A PLL's limits at the slowest speed grade. The pairs are ranges in MHz."""

    compared: tuple[float, float]
    vco: tuple[float, float]
    output: tuple[float, float]
    multipliers: range
    dividers: Sequence[int]
    halvings: Sequence[int] = (0,)


_LIMITS = {
    "ecp5": _Limits((10, 400), (400, 800), (3.125, 370), range(1, 129), range(1, 129)),
    # This PLL stops at 16 MHz, so flip-flops divide further. There is always at least one, so that
    # any clock that an iCE40 is likely to reach needs only other settings of the PLL.
    "ice40": _Limits(
        (10, 133), (533, 1066), (16, 200), range(1, 129), (2, 4, 8, 16, 32, 64), range(1, 6)
    ),
    "xc7": _Limits((10, 450), (600, 1200), (4.69, 450), range(2, 65), range(1, 129)),
    "max10": _Limits((5, 325), (600, 1300), (1.2, 400), range(1, 513), range(1, 513)),
}
_MOST_PREDIVIDER = 16
_ICE40_FILTER_STEPS_MHZ = (0, 17, 26, 44, 66, 101)


@dataclass(frozen=True)
class Clock:
    """The oscillator, over `predivider`, times `multiplier`, over `divider`, and halved."""

    board: Board
    predivider: int
    multiplier: int
    divider: int
    halvings: int

    @property
    def vco_mhz(self) -> float:
        return self.board.oscillator_mhz * self.multiplier / self.predivider

    @property
    def mhz(self) -> float:
        return self.vco_mhz / (self.divider << self.halvings)

    def parameters(self) -> dict[str, int]:
        """The parameters of the family's PLL primitive that depend on the clock."""
        if self.board.family == "ecp5":
            # CLKOP is only fed back, which leaves the divider of CLKOS free.
            return {
                "CLKI_DIV": self.predivider,
                "CLKOP_DIV": self.multiplier,
                "CLKOP_CPHASE": self.multiplier - 1,
                "CLKOS_DIV": self.divider,
                "CLKOS_CPHASE": self.divider - 1,
            }
        if self.board.family == "ice40":
            compared = self.board.oscillator_mhz / self.predivider
            return {
                "DIVR": self.predivider - 1,
                "DIVF": self.multiplier - 1,
                "DIVQ": self.divider.bit_length() - 1,
                "FILTER_RANGE": bisect_right(_ICE40_FILTER_STEPS_MHZ, compared),
            }
        if self.board.family == "xc7":
            return {
                "DIVCLK_DIVIDE": self.predivider,
                "CLKFBOUT_MULT_F": self.multiplier,
                "CLKOUT0_DIVIDE_F": self.divider,
            }
        ratio = Fraction(self.multiplier, self.predivider * self.divider)
        return {"clk0_multiply_by": ratio.numerator, "clk0_divide_by": ratio.denominator}


def fastest_clock(board: Board, at_most_mhz: float) -> Clock:
    middle = sum(_LIMITS[board.family].vco) / 2

    def merit(clock: Clock) -> tuple[float, ...]:
        return round(clock.mhz, 9), -clock.halvings, -clock.predivider, -abs(clock.vco_mhz - middle)

    clock = max(_clocks(board, at_most_mhz * (1 + 1e-9)), key=merit, default=None)
    if clock is None:
        raise InputError(f"{board.name} cannot make a clock as slow as {at_most_mhz:.4g} MHz")
    if board.baud and clock.mhz < (needed := slowest_clock_hz(board.baud) / 1e6):
        raise InputError(
            f"a clock of {clock.mhz:.4g} MHz is too slow for {board.baud:,} baud, which needs"
            f" {needed:.4g} MHz (lower uart.baud in a board file of your own)"
        )
    return clock


def _clocks(board: Board, at_most_mhz: float) -> Iterator[Clock]:
    """The fastest clock for each frequency of the VCO and each number of halvings."""
    limits = _LIMITS[board.family]
    predividers = range(1, _MOST_PREDIVIDER + 1)
    for predivider, multiplier in product(predividers, limits.multipliers):
        compared = board.oscillator_mhz / predivider
        vco = compared * multiplier
        if not (_within(compared, limits.compared) and _within(vco, limits.vco)):
            continue
        for halvings in limits.halvings:
            highest = min(at_most_mhz * 2**halvings, limits.output[1])
            at = bisect_left(limits.dividers, vco / highest)
            if at < len(limits.dividers) and vco / limits.dividers[at] >= limits.output[0]:
                yield Clock(board, predivider, multiplier, limits.dividers[at], halvings)


def _within(mhz: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= mhz <= bounds[1]
