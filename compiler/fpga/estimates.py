"""What the architectures' estimates share. All are for an ECP5-85k.

`python -m benchmarks.fit_area` and `fit_clock` fit the figures, here and in the architectures.
"""

from typing import NamedTuple

BOARD = "ulx3s"
"""The board that the figures were measured on."""
TYPICAL_LUTS = 5000

LUTS_BY_FAMILY = {"ecp5": 1.0, "ice40": 1.09, "xc7": 0.71, "max10": 1.16}
"""What one of an ECP5's LUTs comes to. On an iCE40 and a MAX 10, in logic cells."""
_RING_LUTS = 400  # Each chip's port, key and copy of the bus


class PowerLaw(NamedTuple):
    typical: float
    """The value at `TYPICAL_LUTS`."""
    exponent: float

    def at(self, luts: int) -> float:
        return float(self.typical * (luts / TYPICAL_LUTS) ** self.exponent)


TYPICAL_CLOCK = PowerLaw(49.6, -0.57)
"""In MHz. It is the default architecture's, and serves those without a law of their own."""
SYNTHESIS_SECONDS = PowerLaw(79.2, 1.26)


def weighted_sum(counts: tuple[float, ...], luts_of_each: tuple[float, ...]) -> int:
    return round(sum(count * luts for count, luts in zip(counts, luts_of_each, strict=True)))


def fullest_chip(luts: int, chips: int) -> int:
    """A lower bound: the copies of other chips' variables depend on the partition."""
    return luts if chips == 1 else luts // chips + _RING_LUTS
