"""Word operations, as gates or word cells. Words have their lowest bit first, and equal widths."""

from collections.abc import Sequence
from functools import reduce
from itertools import dropwhile
from operator import eq, not_

from satc.compiler.ir.bits.netlist import FALSE, TRUE, Net, Netlist, Op
from satc.compiler.ir.bits.word_cells import Kind

Word = Sequence[Net]

_WIDE = 4


def invert(word: Word) -> Word:
    if isinstance(word, range):
        return range(word.start ^ 1, word.stop ^ 1, word.step)
    return [net ^ 1 for net in word]


def all_of(netlist: Netlist, *words: Word) -> Word:
    """Bit by bit. Wide words without constants need no look at each bit."""
    width = len(words[0])
    if width >= _WIDE:
        if any(word[0] == FALSE and not any(word) for word in words):
            return [FALSE] * width
        words = (*(word for word in words if word[0] != TRUE or set(word) != {TRUE}),) or words[:1]
        if len(words) == 1:
            return words[0]
        if all(min(word) > TRUE for word in words):
            return netlist.add_each(Op.AND, *words)
    return list(map(netlist.all_of, zip(*words, strict=True)))


def any_of(netlist: Netlist, *words: Word) -> Word:
    return invert(all_of(netlist, *map(invert, words)))


def parity(netlist: Netlist, *words: Word) -> Word:
    return [reduce(netlist.xor, nets) for nets in zip(*words, strict=True)]


def add(netlist: Netlist, a: Word, b: Word) -> Word:
    if netlist.calculates_whole(a, b):
        return netlist.add_word(Kind.ADD, len(a), a, b)
    pairs = list(zip(a, b, strict=True))
    steps = [(netlist.all_of(pair), netlist.any_of(pair)) for pair in pairs[:-1]]
    carries = [made for made, _ in _prefixes(netlist, [(FALSE, FALSE), *steps])]
    return [
        netlist.xor(netlist.xor(*pair), into) for pair, into in zip(pairs, carries, strict=True)
    ]


def _significant(word: Word) -> tuple[Net, ...]:
    return tuple(dropwhile(not_, reversed(word)))


def _prefixes(netlist: Netlist, steps: list[tuple[Net, Net]]) -> list[tuple[Net, Net]]:
    """Whether each prefix generates a carry, and propagates one: Brent and Kung's tree.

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


def subtract(netlist: Netlist, a: Word, b: Word) -> Word:
    if netlist.calculates_whole(a, b):
        return netlist.add_word(Kind.SUBTRACT, len(a), a, b)
    return invert(add(netlist, invert(a), b))


def multiply(netlist: Netlist, a: Word, b: Word) -> Word:
    if netlist.calculates_whole(a, b):
        return netlist.add_word(Kind.MULTIPLY, len(a), a, b)
    product = [FALSE] * len(a)
    for place, factor in enumerate(b):
        row = [netlist.all_of((factor, net)) for net in a[: len(a) - place]]
        product[place:] = add(netlist, product[place:], row)
    return product


def divide(netlist: Netlist, a: Word, b: Word) -> tuple[Word, Word]:
    """The quotient and the remainder, without signs, by long division."""
    width = len(_significant(b)) + 1
    divisor, quotient = [*b, FALSE][:width], list[Net]()
    rest: Word = [FALSE] * width
    for net in _significant(a):
        rest = [net, *rest[:-1]]
        *reduced, is_less = subtract(netlist, [*rest, FALSE], [*divisor, FALSE])
        quotient.insert(0, is_less ^ 1)
        rest = mux(netlist, is_less, rest, reduced)
    return [*quotient, *[FALSE] * len(a)][: len(a)], [*rest[:-1], *[FALSE] * len(a)][: len(a)]


def negated_if(netlist: Netlist, condition: Net, word: Word) -> Word:
    return mux(netlist, condition, subtract(netlist, [FALSE] * len(word), word), word)


def equal(netlist: Netlist, a: Word, b: Word) -> Net:
    if netlist.stay_whole(a) and netlist.stay_whole(b):  # Against a constant, it is one gate.
        return netlist.add_word(Kind.EQUAL, 1, a, b)[0]
    return netlist.all_of([netlist.xor(x, y) ^ 1 for x, y in zip(a, b, strict=True)])


def less(netlist: Netlist, a: Word, b: Word, signed: bool) -> Net:
    if netlist.calculates_whole(a, b):
        return netlist.add_word(Kind.LESS, 1, *([*w[:-1], w[-1] ^ signed] for w in (a, b)))[0]
    return subtract(netlist, [*a, a[-1] * signed], [*b, b[-1] * signed])[-1]


def mux(netlist: Netlist, select: Net, if_true: Word, if_false: Word) -> Word:
    is_whole = netlist.keeps_words or (
        netlist.is_checker and _has_a_sum(netlist, if_true, if_false)
    )
    if is_whole and select > TRUE and list(if_true) != list(if_false):
        return netlist.add_word(Kind.MUX, len(if_true), [select], if_true, if_false)
    if any(map(eq, if_true, if_false)):
        return [netlist.mux(select, x, y) for x, y in zip(if_true, if_false, strict=True)]
    selects = [select] * len(if_true)
    return any_of(
        netlist, all_of(netlist, selects, if_true), all_of(netlist, invert(selects), if_false)
    )


def _has_a_sum(netlist: Netlist, *words: Word) -> bool:
    return len(words[0]) > 1 and any(netlist.ops[word[-1] >> 1] == Op.BIT for word in words)


def shift_up(netlist: Netlist, word: Word, distance: Word) -> Word:
    if netlist.stay_whole(distance):
        return netlist.add_word(Kind.SHIFT_UP, len(word), word, distance)
    return shift_down(netlist, word[::-1], distance)[::-1]


def shift_down(netlist: Netlist, word: Word, distance: Word, fill: Net = FALSE) -> Word:
    if netlist.stay_whole(distance) and fill == FALSE:
        return netlist.add_word(Kind.SHIFT_DOWN, len(word), word, distance)
    result, useful = word, len(word).bit_length()
    if len(distance) > useful:  # Each of the higher bits shifts everything out.
        distance = [*distance[:useful], netlist.any_of(distance[useful:])]
    for place, select in enumerate(distance):
        if select != FALSE:
            step = min(1 << place, len(result))
            result = mux(netlist, select, [*result[step:], *[fill] * step], result)
    return result
