"""SatIn: an array of associative clause units on a network. `runtime/satin/` drives it."""

import math
from collections.abc import Iterable

from satc.compiler.architectures.base import Core, Design, Image, Loadable
from satc.compiler.architectures.satin.network import (
    MAILBOX_BITS,
    TOPOLOGIES,
    Array,
    Flit,
    Message,
    wire_network,
)
from satc.compiler.architectures.wired.layout import essential_clauses
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.rendering import render

MOST_BANKS, MOST_BANK_UNITS = 128, 1024
ARRAY_LIMITS = {
    "unit_literals": (2, 16),
    "bank_units": (4, MOST_BANK_UNITS),
    "banks": (1, MOST_BANKS),
    "contexts": (1, 2),
    "buffer_flits": (1, 16),
}
_MODULES = ("satc_core", "satin_tile", "satin_buffer", "satin_bank", "satin_unit", "satin_context")
_FEWEST_LEARNED = 128


class Satin(Loadable):
    name, code = "satin", 7
    rows_are = "literals"
    learns = True

    def widths(self, design: Design) -> dict[str, int]:
        assert design.array
        array = design.array
        sizes = {"BANKS": array.banks, "UNITS": array.bank_units, "SLOTS": array.unit_literals}
        sizes |= {"CONTEXTS": array.contexts}
        return {"VARIABLE_BITS": design.variable_bits} | sizes

    def make_core(self, design: Design) -> Core:
        array = design.array
        assert array
        ports, links = wire_network(array)
        context = {"array": array, "flit": Flit(array, design.variable_bits), "Message": Message}
        context |= {"ports": ports, "links": links, "centre": array.centre}
        context |= {"mailbox_bits": MAILBOX_BITS, "prefix": "satc"}
        modules = {name: render(f"satin/{name}.v", **context) for name in _MODULES}
        return Core(
            modules | {"satc_ram": render("loadable/satc_ram.v")}, load_words=2 << MAILBOX_BITS
        )

    def image(self, formula: Formula, design: Design, order: str) -> Image:
        """Clauses are loaded by messages."""
        return {}


def units_for(clause: Clause, unit_literals: int) -> int:
    return max(-(-len(clause) // unit_literals), 1)


def banks_for(clauses: Iterable[Clause], unit_literals: int, bank_units: int) -> int:
    """A clause's units are neighbours in one bank. Clauses are placed in their order."""
    banks, used = 1, 0
    for clause in clauses:
        count = units_for(clause, unit_literals)
        if count > bank_units:
            raise InputError(
                f"a clause of {len(clause):,} literals does not fit a bank, which holds"
                f" {bank_units * unit_literals:,} (--bank-units and --unit-literals give more)"
            )
        banks, used = (banks + 1, count) if used + count > bank_units else (banks, used + count)
    return banks


def choose_array(formula: Formula, wished: dict[str, int | str], paper: bool) -> Array:
    """With room for as many learned clauses again, where that is left open."""
    clauses = essential_clauses(formula).values()
    literals = int(wished.get("unit_literals", 8))
    needed = sum(units_for(clause, literals) for clause in clauses)
    spare = max(min(needed, 4096), _FEWEST_LEARNED, formula.variables)
    total = int(wished.get("max_clauses", needed + spare))
    each = -(-total // int(wished.get("banks", 1)))
    units = int(wished.get("bank_units", MOST_BANK_UNITS if paper else min(each, MOST_BANK_UNITS)))
    units = 1 << max((units - 1).bit_length(), 2)
    banks = min(max(-(-total // units), banks_for(clauses, literals, units)), MOST_BANKS)
    side = math.isqrt(banks)
    return Array(
        literals,
        units,
        int(wished.get("banks", min(side * -(-banks // side), MOST_BANKS))),
        int(wished.get("contexts", 2 if paper else 1)),
        str(wished.get("topology", "mesh")),
        int(wished.get("buffer_flits", 4)),
    )


def array_design(array: Array, variables: int) -> Design:
    return Design("published", variables, array.units, array.units * array.unit_literals, array)


def is_buildable(array: Array) -> bool:
    in_range = all(
        low <= getattr(array, name) <= high for name, (low, high) in ARRAY_LIMITS.items()
    )
    return in_range and array.bank_units.bit_count() == 1 and array.topology in TOPOLOGIES


def check_array_fit(formula: Formula, design: Design, place: str) -> None:
    array = design.array
    assert array
    banks = banks_for(essential_clauses(formula).values(), array.unit_literals, array.bank_units)
    causes = []
    if formula.variables > design.variables:
        causes.append(
            (
                f"{formula.variables:,} variables where it has {design.variables:,}",
                f"--max-variables {formula.variables}",
            )
        )
    if banks > array.banks:
        causes.append((f"{banks:,} banks where it has {array.banks:,}", f"--banks {banks + 1}"))
    if causes:
        needs, options = zip(*causes, strict=True)
        raise InputError(
            f"{place and place + ': '}the formula does not fit this satin array: it needs"
            f" {', and '.join(needs)} (compile with {' '.join(options)})"
        )


SATIN = Satin()
