"""The wires of satc_clauses.v: which clauses are false, and which hold a variable back."""

from collections import defaultdict
from typing import NamedTuple

from satc.compiler.architectures.wired.implications import ClauseWires
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import Wire, cell_name, joined
from satc.compiler.deadline import paced
from satc.compiler.formula import Clause


class CellWires(NamedTuple):
    name: str
    wires: list[Wire]
    wanted: str
    held: str


class WalkWires(NamedTuple):
    inputs: list[Wire]
    clauses: list[ClauseWires]
    cells: list[CellWires]


def wire_clauses(layout: Layout, coins: int) -> WalkWires:
    occurrences: dict[int, list[int]] = defaultdict(list)
    clauses, empty, tossed = [], [], 0
    for number, clause in paced(layout.clauses.items()):
        text = " | ".join(f"x{each}" if each > 0 else f"~x{-each}" for each in clause)
        wires = _clause_wires(f"c{number}", clause, f"may_break{tossed % coins}")
        clauses.append(ClauseWires(number, text or "empty, so cell 0 never comes to rest", wires))
        tossed += len(clause) > 1
        empty += [number] * (not clause)
        for literal in clause:
            occurrences[literal].append(number)
    inputs = [Wire(f"x{each}", f"value_i[{cell}]") for cell, each in enumerate(layout.order)]
    inputs += (Wire(f"may_break{at}", f"may_break_i[{at}]") for at in range(min(coins, tossed)))
    cells = [
        _cell_wires(variable, occurrences, empty if cell == 0 else [])
        for cell, variable in enumerate(paced(layout.order or (0,)))
    ]
    return WalkWires(inputs, clauses, cells)


def _clause_wires(name: str, clause: Clause, coin: str) -> list[Wire]:
    """`holds` is also 1 in a false clause, which has no true literal for it to act on."""
    if not clause:
        return [Wire(f"{name}_false", "1'b1")]
    wires: list[Wire] = []
    none, one_at_most = _true_literals(name, clause, 0, wires)
    holds = f"~{coin} & ({one_at_most})" if one_at_most else "1'b1"  # No model breaks a unit.
    return [*wires, Wire(f"{name}_false", none), Wire(f"{name}_holds", holds)]


def _true_literals(name: str, literals: Clause, first: int, wires: list[Wire]) -> tuple[str, str]:
    """Expressions for: none of them is true, and at most one is. One that always holds is empty."""
    false = [f"~x{each}" if each > 0 else f"x{-each}" for each in literals[:4]]
    match false:
        case [a]:
            return a, ""
        case [a, b]:
            return f"{a} & {b}", f"{a} | {b}"
        case [a, b, c]:
            return f"{a} & {b} & {c}", f"{a} & {b} | ({a} | {b}) & {c}"
    middle, parts = len(literals) // 2, []
    for start, half in ((first, literals[:middle]), (first + middle, literals[middle:])):
        part = f"{name}_{start + 1}to{start + len(half)}"
        none, one_at_most = _true_literals(name, half, start, wires)
        wires += Wire(f"{part}_none", none), Wire(f"{part}_one_at_most", one_at_most)
        parts.append(part)
    a, b = parts
    return f"{a}_none & {b}_none", f"{a}_none & {b}_one_at_most | {a}_one_at_most & {b}_none"


def _cell_wires(variable: int, occurrences: dict[int, list[int]], empty: list[int]) -> CellWires:
    name, wires = f"x{variable}", list[Wire]()
    false = [f"c{each}_false" for each in occurrences[variable] + occurrences[-variable] + empty]
    wanted, held = joined(false, "|", f"{name}_wanted", wires), []
    for literal, sign, value in ((variable, "", "true"), (-variable, "~", "false")):
        if holders := [f"c{each}_holds" for each in occurrences[literal]]:
            held.append(f"{sign}{name} & ({joined(holders, '|', f'{name}_held_{value}', wires)})")
    return CellWires(cell_name(variable), wires, wanted or "1'b0", " | ".join(held) or "1'b0")
