"""Word operations as gates. Words have their least significant bit first, and equal widths."""

from collections.abc import Sequence

from satc.compiler.netlist.netlist import FALSE, Net, Netlist

Word = Sequence[Net]


def invert(word: Word) -> list[Net]:
    return [net ^ 1 for net in word]


def add(netlist: Netlist, a: Word, b: Word) -> list[Net]:
    pairs = list(zip(a, b, strict=True))
    steps = [(netlist.all_of(pair), netlist.any_of(pair)) for pair in pairs[:-1]]
    carries = [made for made, _ in _prefixes(netlist, [(FALSE, FALSE), *steps])]
    return [
        netlist.xor(netlist.xor(*pair), into) for pair, into in zip(pairs, carries, strict=True)
    ]


def _prefixes(netlist: Netlist, steps: list[tuple[Net, Net]]) -> list[tuple[Net, Net]]:
    """Whether each prefix makes a carry, and passes one: Brent and Kung's tree.

    It has few levels, and each level costs the numpy emulator some calls.
    """

    def join(low: tuple[Net, Net], high: tuple[Net, Net]) -> tuple[Net, Net]:
        made = netlist.any_of((high[0], netlist.all_of((high[1], low[0]))))
        return made, netlist.all_of((high[1], low[1]))

    if len(steps) == 1:
        return steps
    result = list(steps)
    result[1::2] = _prefixes(netlist, list(map(join, steps[::2], steps[1::2])))
    result[2::2] = map(join, result[1::2], steps[2::2])
    return result


def subtract(netlist: Netlist, a: Word, b: Word) -> list[Net]:
    return invert(add(netlist, invert(a), b))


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
