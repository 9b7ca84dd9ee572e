"""A weighted sum of wires as a tree of full adders, and comparisons of it with constants."""

from collections import deque
from collections.abc import Collection, Sequence

from satc.compiler.architectures.wired.wires import Wires, negation
from satc.compiler.deadline import check_time, paced

_BITS_A_LINE = 8


def exceeding(
    wires: Wires, what: str, weights: Sequence[int], signals: Sequence[str], bounds: Collection[int]
) -> dict[int, str]:
    """For each bound, whether the weights of the signals that are 1 add up to more.

    The sum has only the bits that the bounds need, so the signals that are 0 may take fewer.
    """
    total = sum(weights)
    of_zeros = {total - 1 - bound: bound for bound in sorted(bounds)}
    if max(of_zeros).bit_length() < max(bounds).bit_length():
        over = _exceeding(wires, f"not_{what}", weights, list(map(negation, signals)), of_zeros)
        return {bound: negation(over[each]) for each, bound in of_zeros.items()}
    return _exceeding(wires, what, weights, signals, sorted(bounds))


def _exceeding(
    wires: Wires, what: str, weights: Sequence[int], signals: Sequence[str], bounds: Collection[int]
) -> dict[int, str]:
    width = max(bounds).bit_length()
    columns = [deque[str]() for _ in range(width + 1)]
    for weight, signal in zip(paced(weights), signals, strict=True):
        for place in [width] if weight >> width else range(weight.bit_length()):
            columns[place] += [signal] * (place == width or weight >> place & 1)
    bits = [
        _add_column(wires, f"{what}_bit{place}", columns[place], columns[place + 1])
        for place in range(width)
    ]
    overflows = wires.tree(f"{what}_overflows", list(columns[width]), "|")
    bits.append(overflows and wires.add(f"{what}_overflows", overflows))
    return {
        bound: _compare(wires, f"{what}_over{bound}", bits, bound) if bound >= 0 else "1'b1"
        for bound in paced(bounds)
    }


def _add_column(wires: Wires, name: str, column: deque[str], carries: deque[str]) -> str:
    """Its one bit of the sum, or "" if that is 0. Taking the oldest wires keeps the tree flat."""
    number = 0
    while len(column) > 1:
        check_time()
        number += 1
        a, b = column.popleft(), column.popleft()
        total, carry = f"{a} ^ {b}", f"{a} & {b}"
        if column:
            half, c = wires.add(f"{name}_half{number}", total), column.popleft()
            total, carry = f"{half} ^ {c}", f"{carry} | {half} & {c}"
        column.append(wires.add(f"{name}_sum{number}" if column else name, total))
        carries.append(wires.add(f"{name}_carry{number}", carry))
    return column[0] if column else ""


def _compare(wires: Wires, name: str, bits: Sequence[str], bound: int) -> str:
    """From the lowest bit up: whether the bits so far are above those of the bound."""
    above = ""
    for place, bit in enumerate(bits):
        if above and not place % _BITS_A_LINE:
            above = wires.add(f"{name}_below_bit{place}", above)
        if bound >> place & 1:
            is_or = above.split(" ")[1:2] == ["|"]
            above = above and bit and (f"{bit} & ({above})" if is_or else f"{bit} & {above}")
        elif bit:
            above = f"{bit} | {above}" if above else bit
    return wires.add(name, above or "1'b0")
