"""Word operations as gates. Words have their least significant bit first, and equal widths."""

from collections.abc import Sequence

from satc.compiler.netlist.netlist import FALSE, TRUE, Net, Netlist

Word = Sequence[Net]


def invert(word: Word) -> list[Net]:
    return [net ^ 1 for net in word]


def add(netlist: Netlist, a: Word, b: Word, carry: Net = FALSE) -> list[Net]:
    total = []
    for x, y in zip(a, b, strict=True):
        differ = netlist.xor(x, y)
        total.append(netlist.xor(differ, carry))
        carry = netlist.any_of((netlist.all_of((x, y)), netlist.all_of((differ, carry))))
    return total


def subtract(netlist: Netlist, a: Word, b: Word) -> list[Net]:
    return add(netlist, a, invert(b), TRUE)


def multiply(netlist: Netlist, a: Word, b: Word) -> list[Net]:
    product = [FALSE] * len(a)
    for place, factor in enumerate(b):
        row = [netlist.all_of((factor, net)) for net in a[: len(a) - place]]
        product[place:] = add(netlist, product[place:], row)
    return product


def equal(netlist: Netlist, a: Word, b: Word) -> Net:
    return netlist.all_of([netlist.xor(x, y) ^ 1 for x, y in zip(a, b, strict=True)])


def less(netlist: Netlist, a: Word, b: Word, signed: bool) -> Net:
    return subtract(netlist, [*a, a[-1] * signed], [*b, b[-1] * signed])[-1]


def choose(netlist: Netlist, select: Net, if_true: Word, if_false: Word) -> list[Net]:
    return [netlist.mux(select, x, y) for x, y in zip(if_true, if_false, strict=True)]


def shift_down(netlist: Netlist, word: Word, distance: Word, fill: Net = FALSE) -> list[Net]:
    result = list(word)
    for place, select in enumerate(distance):
        if select != FALSE:
            step = min(1 << place, len(result))
            result = choose(netlist, select, result[step:] + [fill] * step, result)
    return result
