"""The wires of learn_reasons.v: for each literal, the first clause that implies it."""

from collections import defaultdict
from typing import NamedTuple

from satc.compiler.architectures.wired.implications import clause_wires
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import (
    Wire,
    any_of,
    grouped,
    joined,
    literal_text,
    value_wires,
)
from satc.compiler.deadline import paced

_GROUP = 4
_FAN_OUT = 256  # Icarus takes quadratic time over the readers of one wire.


class Reasons(NamedTuple):
    values: list[Wire]
    sections: list[tuple[str, list[Wire]]]
    """Each with its comment."""
    in_reason: list[str]
    """For each cell."""


def wire_reasons(layout: Layout) -> Reasons:
    # A unit clause implies at level 0, which analysis never reaches.
    clauses = {number: clause for number, clause in layout.clauses.items() if len(clause) > 1}
    implying: dict[int, list[str]] = defaultdict(list)
    sections = [
        (
            f"clause {number}: {' | '.join(map(literal_text, clause))}",
            clause_wires(number, clause, implying),
        )
        for number, clause in paced(sorted(clauses.items(), key=lambda each: len(each[1])))
    ]

    explaining: dict[str, list[str]] = defaultdict(list)
    for cell, variable in enumerate(paced(layout.order)):
        for literal, value in ((variable, "true"), (-variable, "false")):
            if not (terms := implying.get(literal)):
                continue
            wires: list[Wire] = []
            firsts = _first_of(f"asked_{value}_i[{cell}]", terms, f"x{variable}_{value}", wires)
            for term, first in zip(terms, firsts, strict=True):
                clause_name, _, target = term.partition("_implies_")
                wires.append(Wire(f"{clause_name}_explains_{target}", first))
                explaining[clause_name].append(wires[-1].name)
            sections.append((f"why x{variable} is {value}", wires))

    wires = []
    occurring: dict[int, list[str]] = defaultdict(list)
    for number, clause in paced(clauses.items()):
        name = f"c{number}_is_reason"
        explains = any_of(explaining[f"c{number}"], f"c{number}_explains", wires)
        wires.append(Wire(name, explains))
        for at, literal in enumerate(clause):
            copy = f"{name}_copy{at // _FAN_OUT}" if at >= _FAN_OUT else name
            if at and not at % _FAN_OUT:
                wires.append(Wire(copy, name))
            occurring[abs(literal)].append(copy)
    in_reason = [
        joined(occurring[variable], "|", f"x{variable}_in_reason", wires) or "1'b0"
        for variable in paced(layout.order or (0,))
    ]
    sections.append(("The clauses that are reasons, and their variables", wires))
    return Reasons(value_wires(layout.order, implying), sections, in_reason)


def _first_of(
    asked: str, terms: list[str], name: str, wires: list[Wire], level: int = 1
) -> list[str]:
    """For each term, that `asked` holds and it is the first to hold. Groups keep that shallow."""
    if len(terms) <= _GROUP:
        return [
            " & ".join([asked, *(f"~{each}" for each in terms[:at]), term])
            for at, term in enumerate(terms)
        ]
    groups = grouped(terms, _GROUP)
    anys = [f"{name}_group{level}_{number}" for number in range(len(groups))]
    wires += (Wire(each, " | ".join(group)) for each, group in zip(anys, groups, strict=True))
    firsts = []
    for number, is_first in enumerate(_first_of(asked, anys, name, wires, level + 1)):
        wires.append(Wire(f"{anys[number]}_is_first", is_first))
        firsts += _first_of(wires[-1].name, groups[number], name, wires)
    return firsts
