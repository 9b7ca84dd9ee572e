"""Makes nextpnr place a large circuit loosely on an ECP5, so that it can be routed.

Clauses tie variables from everywhere together, and the wires over a tile grow with the circuit.
nextpnr always packs tightly, and has no option for it. So whole rows of LUTs are taken away from
it, by cells that are fixed there and connected to nothing. Carry chains run along the rows.
"""

import json
import math
from collections import Counter
from itertools import product
from pathlib import Path
from typing import NamedTuple

from satc.compiler.fpga.boards.chip_tops import Chip

SPACED_OPTIONS = ("--router", "router2", "--placer-heap-timingweight", "40")
"""The default router gains little from the room. This one minds timing less, so the placer must."""

_DENSE_LUTS = 4000  # A circuit of n times as many gets n times its area.
_MOST_OF_THE_PART = 0.7
_LUTS_OF_A_TILE = [f"SLICE{letter}.K{half}" for letter in "ABCD" for half in (0, 1)]


class _Die(NamedTuple):
    last_column: int
    last_row: int
    rows_without_luts: range


_DIES = {
    "12": _Die(70, 48, range(13, 38, 12)),
    "25": _Die(70, 48, range(13, 38, 12)),
    "45": _Die(88, 69, range(10, 59, 12)),
    "85": _Die(124, 93, range(10, 83, 12)),
}


def add_spacers(netlist: Path, chip: Chip, looseness: int) -> int | None:
    """Add spacers to Yosys's netlist, and count them. None if the circuit is too small for any."""
    design = json.loads(netlist.read_bytes())
    modules = design["modules"]
    cells = Counter(cell["type"] for each in modules.values() for cell in each["cells"].values())
    luts = cells["LUT4"] + 2 * cells["CCU2C"]
    if luts <= _DENSE_LUTS:
        return None
    stretch = min(looseness * luts / _DENSE_LUTS, _MOST_OF_THE_PART * chip.board.luts / luts)
    sites = spacer_sites(chip.board.part, max(stretch, 1))
    top = modules[chip.top]
    own = {name: cell for name, cell in top["cells"].items() if not name.startswith("spacer ")}
    top["cells"] = own | {
        f"spacer {site}": {"type": "TRELLIS_COMB", "attributes": {"BEL": site}, "connections": {}}
        for site in sites
    }
    netlist.write_text(json.dumps(design), "utf-8")
    return len(sites)


def spacer_sites(part: str, stretch: float) -> list[str]:
    """The LUT sites to block, so that one row in every `stretch` stays free."""
    die = _DIES[part.split("-")[1][:2]]
    rows = [row for row in range(2, die.last_row + 1) if row not in die.rows_without_luts]
    kept = {math.floor(place * stretch) for place in range(len(rows))}
    taken = [row for place, row in enumerate(rows) if place not in kept]
    sites = product(range(2, die.last_column + 1), taken, _LUTS_OF_A_TILE)
    return [f"X{column}/Y{row}/{lut}" for column, row, lut in sites]
