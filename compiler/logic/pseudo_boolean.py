"""A bound on a weighted sum of signals, as gates."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from satc.compiler.deadline import paced
from satc.compiler.logic.gates import FALSE, TRUE, Gates

_MOST_NODES = 50_000
"""A decision diagram propagates fully, but can be exponential. Adders replace a larger one."""


def at_most(
    gates: Gates,
    bound: int,
    weights: Sequence[int],
    signals: Sequence[int],
    most_nodes: int = _MOST_NODES,
) -> int:
    """Whether the weights of the true signals, which may be negative, sum to `bound` or less."""
    bound -= sum(weight for weight in weights if weight < 0)
    pairs = zip(weights, signals, strict=True)
    items = [(abs(weight), each if weight > 0 else -each) for weight, each in pairs if weight]
    items.sort(key=lambda item: -item[0])
    if not 0 <= bound < sum(map(abs, weights)):
        return FALSE if bound < 0 else TRUE
    return _diagram(gates, bound, items, most_nodes) or _adders(gates, bound, items)


def _diagram(gates: Gates, bound: int, items: list[tuple[int, int]], most_nodes: int) -> int | None:
    """A node for each item and each room that the items before it can leave undecided."""
    layers, rest, nodes = [{bound}], sum(weight for weight, _ in items), 0
    for weight, _ in items[:-1]:
        rest -= weight
        rooms = (each for room in layers[-1] for each in (room, room - weight))
        layers.append({room for room in rooms if 0 <= room < rest})
        if (nodes := nodes + len(layers[-1])) > most_nodes:
            return None
    fits: dict[int, int] = {}
    for (weight, signal), layer in zip(reversed(items), reversed(layers), strict=True):
        later, fits = fits, {}
        for room in sorted(layer):
            taken = later.get(room - weight, TRUE if room >= weight else FALSE)
            fits[room] = gates.all_of((later.get(room, TRUE), gates.any_of((-signal, taken))))
    return fits[bound]


def _adders(gates: Gates, bound: int, items: list[tuple[int, int]]) -> int:
    fits = TRUE
    for place, bit in enumerate(in_binary(gates, items)):
        fits = gates.majority(-bit, TRUE if bound >> place & 1 else FALSE, fits)
    return fits


def in_binary(gates: Gates, items: Iterable[tuple[int, int]]) -> list[int]:
    """The sum of the weights of the true signals, lowest bit first. No weight is negative."""
    places: dict[int, deque[int]] = defaultdict(deque)
    for weight, signal in paced(items):
        for place in range(weight.bit_length()):
            if weight >> place & 1:
                places[place].append(signal)
    bits: list[int] = []
    while places:
        addends = places.pop(len(bits), deque([FALSE]))
        while len(addends) > 1:
            a, b, carry = (addends.popleft() if addends else FALSE for _ in range(3))
            bit, carry = gates.add([a], [b], carry)
            addends.append(bit)
            places[len(bits) + 1].append(carry)
        bits += addends
    return bits
