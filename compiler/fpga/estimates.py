"""How fast a circuit will run on an ECP5-85k, and how long its synthesis will take, from its size.

`python -m benchmarks.fit_clock` makes the figures, from the routed circuits of docs/performance.md.
"""

from typing import NamedTuple

BOARD = "ulx3s"
"""The one that the figures are of."""
TYPICAL_LUTS = 5000


class PowerLaw(NamedTuple):
    typical: float
    """The value at `TYPICAL_LUTS`."""
    exponent: float

    def at(self, luts: int) -> float:
        return float(self.typical * (luts / TYPICAL_LUTS) ** self.exponent)


MHZ = {"zhong": PowerLaw(53.9, -0.6), "chain": PowerLaw(49.6, -0.57)}
SYNTHESIS_SECONDS = PowerLaw(79.2, 1.26)

# A core's logic hardly grows with its capacity, but its wires reach to ever more distant memories.
CORE_NANOSECONDS = {"lancer": 14.351, "hard": 13.652, "chen": 6.027}
NANOSECONDS_A_RAM_BLOCK = 0.126


def estimated_mhz(arch: str, luts: int, ram_blocks: int) -> float:
    """From the estimates of the area. An architecture without a law of its own takes chain's."""
    if arch in CORE_NANOSECONDS:
        return 1e3 / (CORE_NANOSECONDS[arch] + NANOSECONDS_A_RAM_BLOCK * ram_blocks)
    return MHZ.get(arch, MHZ["chain"]).at(luts)


def estimated_synthesis_seconds(luts: int) -> float:
    return SYNTHESIS_SECONDS.at(luts)
