"""SatIn's array as a network: its messages, the fields of a flit, and who is wired to whom."""

import math
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate, product
from typing import NamedTuple

TOPOLOGIES = ("mesh", "butterfly")
MAILBOX_BITS = 10


class Message(IntEnum):
    # For every bank, and for the central unit
    PROP_LIT = 0
    CONFLICT = 1
    CANCEL_VAR = 2
    COMPLETE_DL = 3
    REASON = 4
    STRENGTHEN = 5
    BEGIN_STRENGTHEN = 6
    SHARE = 7
    # For one unit
    ADD_LITERAL = 8
    ADD_CLAUSE = 9
    NOT_REASON = 10
    ASK = 11
    # For the central unit
    CAUSE = 12


@dataclass(frozen=True)
class Array:
    unit_literals: int
    bank_units: int
    banks: int
    contexts: int
    topology: str
    buffer_flits: int

    @property
    def height(self) -> int:
        """The grid is as square as the number of banks allows."""
        return max(each for each in range(1, math.isqrt(self.banks) + 1) if not self.banks % each)

    @property
    def width(self) -> int:
        return self.banks // self.height

    @property
    def units(self) -> int:
        return self.banks * self.bank_units

    @property
    def centre(self) -> tuple[int, int]:
        return self.width // 2, self.height // 2


class Flit:
    def __init__(self, array: Array, variable_bits: int) -> None:
        self.literal_bits = variable_bits + 1
        self.unit_bits = array.bank_units.bit_length() - 1
        self.x_bits, self.y_bits = (
            max((n - 1).bit_length(), 1) for n in (array.width, array.height)
        )
        self.place_bits = self.x_bits + self.y_bits
        # No chain of implications is longer than the array. It also makes a flit over a word wide.
        self.level_bits = max(array.units.bit_length(), array.unit_literals + 3, 16)
        widths = {"level": self.level_bits, "unit": self.unit_bits, "x": self.x_bits}
        widths |= {
            "y": self.y_bits,
            "literal": self.literal_bits,
            "epoch": 1,
            "context": 1,
            "kind": 4,
        }
        *lows, self.bits = accumulate(widths.values(), initial=0)
        self.fields = dict(zip(widths, lows, strict=True))
        self._array = array

    def address(self, unit: int) -> int:
        """Of a unit, by its number in the whole array."""
        bank, unit = divmod(unit, self._array.bank_units)
        y, x = divmod(bank, self._array.width)
        return (y << self.x_bits | x) << self.unit_bits | unit

    def packed(
        self, kind: int, context: int, epoch: int, literal: int, address: int, options: int
    ) -> int:
        at = self.fields
        head = (kind << 2 | context << 1 | epoch) << at["epoch"]
        return head | literal << at["literal"] | address << at["unit"] | options


class Port(NamedTuple):
    name: str
    sources: list[str]
    """The inputs that may leave by it, in order of priority."""
    condition: str
    """In Verilog, with @ for the input's name."""
    has_credits: bool = True


def wire_network(array: Array) -> tuple[list[Port], dict[tuple[int, str], tuple[int, str]]]:
    """A router's ports, and for each tile's port the tile and port at its other end."""
    columns, rows = _axis(array, "x", array.width), _axis(array, "y", array.height)
    ends = ["central", "bank"]
    onward = {"east": ["west"], "west": ["east"], "north": ["south"], "south": ["north"]}
    ports = [
        Port(
            name,
            [*onward.get(name, ()), *columns, *ends],
            f"{exists} && (@_to_all || @_x == x_i && {leads})",
        )
        for name, (exists, leads) in rows.items()
    ]
    ports += (
        Port(name, [*onward.get(name, ()), *ends], f"{exists} && (@_to_all || {leads})")
        for name, (exists, leads) in columns.items()
    )
    here, passing = "{@_y, @_x} == {y_i, x_i}", [*rows, *columns]
    ports += (
        Port("central", [*passing, "bank"], "has_central && (@_to_all || @_to_central)", False),
        Port("bank", [*passing, *ends], f"@_to_all || !@_to_central && {here}", False),
    )
    order = [port.name for port in ports]
    ports = [port._replace(sources=sorted(port.sources, key=order.index)) for port in ports]
    return ports, _links(array)


def _axis(array: Array, axis: str, count: int) -> dict[str, tuple[str, str]]:
    """For each port along it: whether a tile has it, and whether it leads to a flit's bank."""
    if count == 1:
        return {}
    if array.topology == "butterfly":
        return {f"{axis}{n}": (f"{axis}_i != {n}", f"@_{axis} == {n}") for n in range(count)}
    up, down = ("east", "west") if axis == "x" else ("north", "south")
    return {
        up: (f"{axis}_i != {count - 1}", f"@_{axis} > {axis}_i"),
        down: (f"{axis}_i != 0", f"@_{axis} < {axis}_i"),
    }


def _links(array: Array) -> dict[tuple[int, str], tuple[int, str]]:
    links = {}
    places = [(tile % array.width, tile // array.width) for tile in range(array.banks)]
    steps = {(1, 0): "east", (-1, 0): "west", (0, 1): "north", (0, -1): "south"}
    for (a, (ax, ay)), (b, (bx, by)) in product(enumerate(places), repeat=2):
        if array.topology == "mesh":
            if name := steps.get((bx - ax, by - ay)):
                links[a, name] = b, steps[ax - bx, ay - by]
        elif ay == by and a != b:
            links[a, f"x{bx}"] = b, f"x{ax}"
        elif ax == bx and a != b:
            links[a, f"y{by}"] = b, f"y{ay}"
    return links
