"""The area of an array, as a weighted sum over its parts."""

from typing import NamedTuple

from satc.compiler.architectures.satin.network import Array, Flit, wire_network


class ArrayTerms(NamedTuple):
    """How many of each thing an array has, or else the LUTs that one of them takes."""

    shell: float
    literal_bit: float
    """Its comparator, and its way out of the bank."""
    literal_state: float
    """What one context knows of a literal."""
    unit_state: float
    switched_bit: float
    """Of a flit, from a router's input to one of its outputs."""


ARRAY_LUTS = ArrayTerms(944.48, 2.49, 32.85, 32.32, 1.28)


def array_terms_of(array: Array, variable_bits: int) -> ArrayTerms:
    """Synthesis drops the ports of a router that lead nowhere."""
    flit, (ports, links) = Flit(array, variable_bits), wire_network(array)
    x, y = array.centre
    used = {*links, *((tile, "bank") for tile in range(array.banks))}
    used.add((x + array.width * y, "central"))
    sources = {port.name: port.sources for port in ports}
    switches = sum((tile, source) in used for tile, name in used for source in sources[name])
    literals = array.units * array.unit_literals
    in_units = literals * flit.literal_bits, literals * array.contexts, array.units * array.contexts
    return ArrayTerms(1, *in_units, switches * flit.bits)
