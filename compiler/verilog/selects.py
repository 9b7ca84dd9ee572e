"""The nets that `a[i]`, `a[7:4]`, `a[i +: 4]` and `rows[i][j]` stand for."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from pyverilog.vparser import ast

from satc.compiler.ir.bits.netlist import FALSE, TRUE, Net, Netlist
from satc.compiler.verilog.operators import as_constant, as_nets
from satc.compiler.verilog.refusals import Node, Refusal, unsupported
from satc.compiler.verilog.scope import Bounds, Constant, Signal, indices_of, to_signed

if TYPE_CHECKING:
    from satc.compiler.verilog.expressions import Expressions

SELECTS = (ast.Pointer, ast.Partselect)
OUTSIDE = -2
"""In place of a net: the index has left the range."""


class Part(NamedTuple):
    """An index that is a signal selects one of several parts. Exactly one condition holds."""

    condition: Net
    nets: Sequence[Net]


def unwound(node: Node) -> tuple[Node, list[Node]]:
    """The name, and its selects from the left."""
    selects: list[Node] = []
    while type(node) in SELECTS:
        selects.insert(0, node)
        node = node.var
    return node, selects


def shape_of(node: Node, inside: "Expressions") -> tuple[int, bool]:
    name, selects = unwound(node)
    leaf = inside.leaf(name)
    levels = _levels(name, selects, leaf)
    width = prod(len(indices_of(each)) for each in levels[len(selects) :])
    if len(selects) == _unpacked(leaf):
        return width, leaf.signed
    return width * _count(node, name.name, levels[len(selects) - 1], inside), False


def parts_of(node: Node, inside: "Expressions") -> list[Part]:
    name, selects = unwound(node)
    leaf, netlist = inside.leaf(name), inside.netlist
    levels = _levels(name, selects, leaf)
    parts = [Part(TRUE, leaf.nets if isinstance(leaf, Signal) else as_nets(leaf.bits, leaf.width))]
    for depth, (select, bounds) in enumerate(zip(selects, levels, strict=False), 1):
        stride = prod(len(indices_of(each)) for each in levels[depth:])
        count = _count(select, name.name, bounds, inside)
        starts = _starts(select, name.name, bounds, count, inside)
        inside.spend(node, len(parts) * (len(starts) - 1) * count * stride)
        parts = [
            Part(netlist.all_of((outer, inner)), _cut(nets, start * stride, count * stride))
            for outer, nets in parts
            for inner, start in starts
        ]
    return parts


def _levels(name: Node, selects: list[Node], leaf: Signal | Constant) -> tuple[Bounds, ...]:
    rows = leaf.dimensions if isinstance(leaf, Signal) else ()
    if len(selects) > len(rows) + 1 or ast.Partselect in map(type, selects[:-1]):
        raise unsupported(name, "a select of a select")
    if rows and list(map(type, selects[: (count := _unpacked(leaf))])) != [ast.Pointer] * count:
        raise Refusal(name, f"{name.name} is an array, so it needs an index for each dimension")
    return *rows, (leaf.msb, leaf.lsb)


def _unpacked(leaf: Signal | Constant) -> int:
    return len(leaf.dimensions) - leaf.packed if isinstance(leaf, Signal) else 0


def _is_indexed(select: Node) -> bool:
    """pyverilog spells [base +: count] as [base : base + count], with one node for both bases."""
    return getattr(select.lsb, "left", None) is select.msb


def _count(select: Node, name: str, bounds: Bounds, inside: "Expressions") -> int:
    if type(select) is ast.Pointer:
        return 1
    indices = indices_of(bounds)
    if _is_indexed(select):
        count = inside.number(select.lsb.right)
    else:
        count = (inside.number(select.msb) - inside.number(select.lsb)) * indices.step + 1
    if count < 1:
        raise Refusal(select, f"this part of {name} is empty or reversed")
    if count > len(indices):
        raise Refusal(select, f"{name}[{bounds[0]}:{bounds[1]}] has no part of {count} bits")
    return count


def _starts(
    select: Node, name: str, bounds: Bounds, count: int, inside: "Expressions"
) -> list[tuple[Net, int]]:
    """The places at which the part can start, from the least significant, with their conditions."""
    indices, to_lowest = indices_of(bounds), 0
    if type(select) is ast.Pointer:
        index = select.ptr
    else:
        index = select.lsb
        if _is_indexed(select):
            index = select.msb
            to_lowest = (count - 1) * ((type(select.lsb) is ast.Plus) != (indices.step > 0))

    def start_at(number: int) -> int:
        return (number - indices.start) * indices.step - to_lowest

    width, signed = inside.shape(index)
    value = inside.value(index, width, signed)
    if (bits := as_constant(value)) is not None:
        start = start_at(to_signed(bits, width) if signed else bits)
        if not 0 <= start <= len(indices) - count:
            missing = indices.start + indices.step * (start if start < 0 else start + count - 1)
            raise Refusal(select, f"{name}[{bounds[0]}:{bounds[1]}] has no bit {missing}")
        return [(TRUE, start)]
    near = range(min(bounds) - count + 1, max(bounds) + count)
    inside.spend(select, min(len(near), 1 << width))
    cases = _cases(inside.netlist, as_nets(value, width), signed, near)
    return [(when, -count if number is None else start_at(number)) for when, number in cases]


def _cases(
    netlist: Netlist, index: Sequence[Net], signed: bool, wanted: range
) -> Iterator[tuple[Net, int | None]]:
    """A condition for each wanted value that the index can have, and one for all others."""
    waiting, others = [(TRUE, 0, len(index))], []
    while waiting:
        condition, least, left = waiting.pop()
        if condition == FALSE:
            continue
        if left < len(index) and (least >= wanted.stop or least + (1 << left) <= wanted.start):
            others.append(condition)
        elif not left:
            yield condition, least
        else:
            weight = (-1 if signed and left == len(index) else 1) << (left - 1)
            for net, added in ((index[left - 1], weight), (index[left - 1] ^ 1, 0)):
                waiting.append((netlist.all_of((condition, net)), least + added, left - 1))
    if others:
        yield netlist.any_of(others), None


def _cut(nets: Sequence[Net], start: int, count: int) -> Sequence[Net]:
    if 0 <= start <= len(nets) - count:
        return nets[start : start + count]
    return [nets[at] if 0 <= at < len(nets) else OUTSIDE for at in range(start, start + count)]
