"""How many units and banks a formula needs."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from satc.compiler.architectures.satin.network import Array
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.essential_clauses import essential_clauses

MOST_BANKS, MOST_BANK_UNITS, MOST_UNIT_LITERALS = 128, 1024, 16
UNIT_LITERALS = 8
_FEWEST_LEARNED = 128


def units_for(clause: Clause, unit_literals: int) -> int:
    return max(-(-len(clause) // unit_literals), 1)


def banks_for(clauses: Iterable[Clause], unit_literals: int, bank_units: int) -> int:
    """A clause's units are neighbours in one bank. Clauses are placed in their order."""
    banks, used = 1, 0
    for clause in clauses:
        count = units_for(clause, unit_literals)
        banks, used = (banks + 1, count) if used + count > bank_units else (banks, used + count)
    return banks


def options_that_fit(clauses: Collection[Clause], array: Array) -> str | None:
    """For an array that holds the clauses, and is as like this one as it can be."""
    longest = max(map(len, clauses), default=0)
    for literals, units in (
        (array.unit_literals, array.bank_units),
        (array.unit_literals, MOST_BANK_UNITS),
        (MOST_UNIT_LITERALS, MOST_BANK_UNITS),
    ):
        banks = banks_for(clauses, literals, units)
        if banks <= MOST_BANKS and longest <= literals * units:
            options = f"--banks {min(banks + 1, MOST_BANKS)} --bank-units {units}"
            return options + f" --unit-literals {literals}" * (literals != UNIT_LITERALS)
    return None


def choose_array(formula: Formula, options: Mapping[str, Any]) -> Array:
    """Unless the options say otherwise, it has room for as many learned clauses again."""
    clauses, paper = essential_clauses(formula).values(), "preset" in options
    literals = options.get("unit_literals", UNIT_LITERALS)
    needed = sum(units_for(clause, literals) for clause in clauses)
    spare = max(min(needed, 4096), _FEWEST_LEARNED, formula.variables)
    total = options.get("max_clauses", needed + spare)
    each = -(-total // options.get("banks", 1))
    units = options.get("bank_units", MOST_BANK_UNITS if paper else min(each, MOST_BANK_UNITS))
    units = 1 << max((units - 1).bit_length(), 2)
    banks = min(max(-(-total // units), banks_for(clauses, literals, units)), MOST_BANKS)
    side = math.isqrt(banks)
    return Array(
        literals,
        units,
        options.get("banks", min(side * -(-banks // side), MOST_BANKS)),
        options.get("contexts", 2 if paper else 1),
        options.get("topology", "mesh"),
        options.get("buffer_flits", 4),
    )
