"""How large a circuit will be, from the shape of its formula or of its array alone.

The estimate is of Yosys's count on an ECP5, for the circuit with its front end.
`python -m benchmarks.fit_area` makes the tables, from random formulas and small arrays only.
"""

from typing import NamedTuple

from satc.compiler.architectures.base import Design
from satc.compiler.architectures.satin.network import Flit, wire_network
from satc.compiler.architectures.wired.layout import Layout, lay_out
from satc.compiler.build import Build
from satc.compiler.deadline import paced
from satc.compiler.formula import Formula


class Terms(NamedTuple):
    """How many of each thing a circuit has, or else the LUTs that one of them takes."""

    shell: float
    """The register map, the counters and the front end."""
    variable: float
    binary_literal: float
    ternary_literal: float
    longer_literal: float


class ArrayTerms(NamedTuple):
    """The same for SatIn."""

    shell: float
    literal_bit: float
    """Its comparator, and its way out of the bank."""
    literal_state: float
    """What one context knows of a literal."""
    unit_state: float
    switched_bit: float
    """Of a flit, from a router's input to one of its outputs."""


LUTS = {
    "zhong": Terms(825.75, 21.47, 0.14, 0.7, 1.28),
    "chain": Terms(948.83, 43.55, 0.42, 1.88, 2.65),
}
ARRAY_LUTS = ArrayTerms(944.48, 2.49, 32.85, 32.32, 1.28)
LUTS_BY_FAMILY = {"ecp5": 1.0, "ice40": 1.09, "xc7": 0.71, "max10": 1.16}
"""What one of an ECP5's LUTs comes to. On an iCE40 and a MAX 10, in logic cells."""

_LOADABLE_LUTS, _SIMPLEX_LUTS, _LUTS_OF_A_LEMMA_BIT = 3000, 14_000, 0.7
_RING_LUTS = 400  # Each chip's port, key and copy of the bus


def estimated_luts(formula: Formula, arch: str) -> int:
    return round(sum(n * luts for n, luts in zip(terms_of(formula), LUTS[arch], strict=True)))


def estimated_luts_of(build: Build) -> int:
    """Of all its circuits. For a core with memories it is rough: that counts as typical."""
    luts = estimated_luts(build.formula, build.arch) if build.arch in LUTS else 0
    if build.lemmas:
        luts += round(build.lemmas.rows * len(build.lemmas.literals) * _LUTS_OF_A_LEMMA_BIT)
    if build.design:
        luts += _array_luts(build.design) if build.array else _LOADABLE_LUTS
    return luts + _SIMPLEX_LUTS * bool(build.shape)


def fullest_chip(luts: int, chips: int) -> int:
    """At best: its copies of other chips' variables depend on the cut."""
    return luts if chips == 1 else luts // chips + _RING_LUTS


def terms_of(formula: Formula) -> Terms:
    layout = lay_out(formula, "number")
    literals = [0] * 5
    for clause in paced(layout.clauses.values()):
        literals[min(len(clause), 4)] += len(clause)
    return Terms(1, len(layout.order), *literals[2:])


def array_terms_of(design: Design) -> ArrayTerms:
    """Synthesis drops the ports of a router that lead nowhere."""
    array = design.array
    assert array
    flit, (ports, links) = Flit(array, design.variable_bits), wire_network(array)
    x, y = array.centre
    used = {*links, *((tile, "bank") for tile in range(array.banks))}
    used.add((x + array.width * y, "central"))
    sources = {port.name: port.sources for port in ports}
    switches = sum((tile, source) in used for tile, name in used for source in sources[name])
    literals = array.units * array.unit_literals
    in_units = literals * flit.literal_bits, literals * array.contexts, array.units * array.contexts
    return ArrayTerms(1, *in_units, switches * flit.bits)


def _array_luts(design: Design) -> int:
    return round(sum(n * luts for n, luts in zip(array_terms_of(design), ARRAY_LUTS, strict=True)))


def variable_loads(arch: str, layout: Layout) -> dict[int, float]:
    """The LUTs of each variable's cell, and of the logic that drives it."""
    luts = LUTS[arch]
    by_length = 0, 0, luts.binary_literal, luts.ternary_literal, luts.longer_literal
    loads = dict.fromkeys(layout.order, luts.variable)
    for clause in paced(layout.clauses.values()):
        for literal in clause:
            loads[abs(literal)] += by_length[min(len(clause), 4)]
    return loads
