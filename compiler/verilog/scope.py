"""What the names in a module or a generate block stand for."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from satc.compiler.verilog.parser import Node, Refusal

LINE_SHIFT = 32


@dataclass(slots=True)
class Signal:
    """A wire or a reg. Each bit is a WIRE cell, which gets its driver later."""

    nets: range
    msb: int
    lsb: int
    line: int
    direction: str = ""
    is_reg: bool = False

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

    @property
    def number(self) -> int:
        return to_signed(self.bits, self.width) if self.signed else self.bits


class LoopVariable(NamedTuple):
    """A genvar or an integer. It has a value only inside its loop."""


class Child(NamedTuple):
    """An instance or a generate block. Equal instances share a scope, and differ by an offset."""

    scope: "Scope"
    offset: int = 0


Meaning = Signal | Array | Constant | LoopVariable | Child


@dataclass(slots=True)
class Scope:
    file: str
    outer: "Scope | None" = None
    names: dict[str, Meaning] = field(default_factory=dict)
    flat_wires: dict[str, int] = field(default_factory=dict)
    """Wires of one bit, too many for an object each: the net, and from `LINE_SHIFT` up the line."""

    def inner(self) -> "Scope":
        return Scope(self.file, self)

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
        scope: Scope | None = self
        while scope is not None:
            if (meaning := scope.own(name)) is not None:
                return meaning
            scope = scope.outer
        raise Refusal(node, f"{name} is not declared before this line")

    def signals(self, path: str = "", offset: int = 0) -> Iterator[tuple[str, Signal, str]]:
        """Every signal from here down, with its hierarchical name and its file."""
        for name in (*self.names, *self.flat_wires):
            if isinstance(meaning := self.own(name), Signal):
                yield path + name, meaning.moved(offset) if offset else meaning, self.file
            elif isinstance(meaning, Child):
                yield from meaning.scope.signals(f"{path}{name}.", offset + meaning.offset)


def to_signed(bits: int, width: int) -> int:
    return bits - (bits >> (width - 1) << width)
