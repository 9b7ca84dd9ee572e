"""What the names in a module or a generate block stand for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from satc.compiler.verilog.refusals import Node, OutsideSubset, Refusal

LINE_SHIFT = 32

Bounds = tuple[int, int]
"""The two numbers of `[msb:lsb]`."""


@dataclass(slots=True)
class Signal:
    """A wire or a reg. Each bit is a WIRE cell, which gets its driver later."""

    nets: range
    msb: int
    lsb: int
    line: int
    direction: str = ""
    is_reg: bool = False
    signed: bool = False
    dimensions: tuple[Bounds, ...] = ()
    """Those of an array, whose rows follow each other in `nets`."""
    packed: int = 0
    """So many of the last dimensions come before the name, and can be used as one vector."""
    lacks: str = ""
    """An old-style port is declared in two steps. Between them, it lacks "direction" or "type"."""

    def selects_of(self, net: int) -> str:
        """What follows the name to give this bit, as in `[2][0]`."""
        place, text = self.nets.index(net), ""
        for indices in map(indices_of, ((self.msb, self.lsb), *reversed(self.dimensions))):
            place, at = divmod(place, len(indices))
            text = f"[{indices[at]}]" * (len(indices) > 1) + text
        return text

    def moved(self, offset: int) -> "Signal":
        return replace(self, nets=range(self.nets.start + offset, self.nets.stop + offset, 2))


@dataclass(slots=True)
class Array:
    """A memory, with a row for each value of its address."""

    net: int
    width: int
    address_width: int
    writer: object = None
    """The always block that writes it."""


class Constant(NamedTuple):
    """A parameter, a literal, or a loop variable during one round."""

    bits: int
    width: int
    signed: bool
    msb: int
    lsb: int = 0

    @classmethod
    def integer(cls, value: int) -> "Constant":
        return cls(value & 0xFFFF_FFFF, 32, True, 31)

    @classmethod
    def of(cls, value: int) -> "Constant":
        """An integer, made wider if it must be."""
        width = max(value.bit_length() + 1, 32)
        return cls(value % (1 << width), width, True, width - 1)

    @property
    def number(self) -> int:
        return to_signed(self.bits, self.width) if self.signed else self.bits


@dataclass(slots=True)
class LoopVariable:
    """A genvar or an integer. Inside a loop that counts it, a constant hides it."""

    is_integer: bool
    signal: Signal | None = None
    """An integer's bits, from when it is first used in any other way."""


class Function(NamedTuple):
    node: Node
    scope: "Scope"
    call: Callable[["Function", Node, Any], Sequence[int]]
    """Takes the call and the caller's `Expressions`, and gives the nets of the result."""


class Child(NamedTuple):
    """An instance or a generate block. Equal instances share a scope, and differ by an offset."""

    scope: "Scope"
    offset: int = 0


Meaning = Signal | Array | Constant | LoopVariable | Function | Child


@dataclass(slots=True)
class Scope:
    file: str
    outer: "Scope | None" = None
    names: dict[str, Meaning] = field(default_factory=dict)
    flat_wires: dict[str, int] = field(default_factory=dict)
    """Wires of one bit, too many for an object each: the net, and from `LINE_SHIFT` up the line."""
    has_implicit_wires: bool = False

    def inner(self) -> "Scope":
        return Scope(self.file, self, has_implicit_wires=self.has_implicit_wires)

    def declare(self, name: str, meaning: Meaning, node: Node) -> None:
        if self.own(name) is not None:
            raise Refusal(node, f"{name} is declared twice")
        self.names[name] = meaning

    def own(self, name: str) -> Meaning | None:
        if name not in self.flat_wires:
            return self.names.get(name)
        line, net = divmod(self.flat_wires[name], 1 << LINE_SHIFT)
        return Signal(range(net, net + 2, 2), 0, 0, line)

    def find(self, name: str, node: Node) -> Meaning:
        if (meaning := self.visible(name)) is None:
            raise Refusal(node, f"{name} is not declared before this line", OutsideSubset)
        return meaning

    def visible(self, name: str) -> Meaning | None:
        scope: Scope | None = self
        while scope is not None:
            if (meaning := scope.own(name)) is not None:
                return meaning
            scope = scope.outer
        return None

    def signals(
        self, path: str = "", offset: int = 0, with_integers: bool = False
    ) -> Iterator[tuple[str, Signal, str]]:
        """Every signal from here down, with its hierarchical name and its file."""
        for name in (*self.names, *self.flat_wires):
            if isinstance(meaning := self.own(name), LoopVariable) and with_integers:
                meaning = meaning.signal
            if isinstance(meaning, Signal):
                yield path + name, meaning.moved(offset) if offset else meaning, self.file
            elif isinstance(meaning, Child):
                yield from meaning.scope.signals(
                    f"{path}{name}.", offset + meaning.offset, with_integers
                )


def indices_of(bounds: Bounds) -> range:
    """From the least significant up."""
    msb, lsb = bounds
    return range(lsb, msb + 1) if msb >= lsb else range(lsb, msb - 1, -1)


def to_signed(bits: int, width: int) -> int:
    return bits - (bits >> (width - 1) << width)
