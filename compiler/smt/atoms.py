"""Bounds on linear sums, in a normal form that lets them share rows and Boolean variables."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import gcd, lcm, mpq

from satc.compiler.deadline import paced
from satc.compiler.formula import Clause
from satc.compiler.linear import System
from satc.compiler.logic.gates import FALSE, TRUE, Gates
from satc.compiler.smt.problem import Atom
from satc.compiler.smt.sums import Sum
from satc.compiler.smt.terms import Term
from satc.compiler.smt.values import INT

Row = tuple[tuple[Term, mpq], ...]
"""A sum in the terms' order. Its coefficients are coprime integers, and the first is positive."""


class Inequality(NamedTuple):
    row: Row
    bound: mpq
    strict: bool


class Atoms:
    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._leaves: dict[Inequality, int] = {}
        self.by_leaf: dict[int, Inequality] = {}

    def compared(self, relation: str, total: Sum) -> int:
        """The signal for `total <= 0`, `total < 0` or `total = 0`."""
        constant = total.get(None, mpq(0))
        entries = [(term, factor) for term, factor in total.items() if term is not None]
        if not entries:
            holds = {"<=": constant <= 0, "<": constant < 0, "=": constant == 0}[relation]
            return TRUE if holds else FALSE
        entries.sort(key=lambda entry: entry[0].number)
        scale = mpq(
            lcm(*(factor.denominator for _, factor in entries)),
            gcd(*(factor.numerator for _, factor in entries)),
        )
        if entries[0][1] < 0:
            scale = -scale
        row, bound = tuple((term, factor * scale) for term, factor in entries), -constant * scale
        if relation == "=":
            return self._gates.all_of(
                (self._leaf(row, bound, False), -self._leaf(row, bound, True))
            )
        if scale > 0:
            return self._leaf(row, bound, relation == "<")
        return -self._leaf(row, bound, relation != "<")

    def _leaf(self, row: Row, bound: mpq, strict: bool) -> int:
        if _is_whole(row):
            bound, strict = mpq(-(-bound // 1) - 1 if strict else bound // 1), False
        inequality = Inequality(row, bound, strict)
        leaf = self._leaves.get(inequality)
        if leaf is None:
            leaf = self._leaves[inequality] = self._gates.leaf()
            self.by_leaf[leaf] = inequality
        return leaf

    def numbered(self, variables: dict[int, int]) -> tuple[System, dict[int, Atom], list[Term]]:
        """The system, atoms and columns of just the leaves that have a variable."""
        used = {v: self.by_leaf[leaf] for leaf, v in variables.items() if leaf in self.by_leaf}
        rows = dict.fromkeys(each.row for each in paced(used.values()))
        columns = sorted({term for row in rows for term, _ in row}, key=lambda term: term.number)
        column_of = {term: column for column, term in enumerate(columns)}
        sums = [row for row in rows if len(row) > 1]
        position = {row: index for index, row in enumerate(sums, len(columns))}
        atoms = {
            variable: Atom(position[row] if len(row) > 1 else column_of[row[0][0]], bound, strict)
            for variable, (row, bound, strict) in paced(used.items())
        }
        forms = tuple(tuple((column_of[term], factor) for term, factor in row) for row in sums)
        rows_in_order = [*(((term, mpq(1)),) for term in columns), *sums]
        integers = frozenset(at for at, row in enumerate(rows_in_order) if _is_whole(row))
        return System(len(columns), forms, integers), atoms, columns


def _is_whole(row: Row) -> bool:
    return all(term.sort == INT for term, _ in row)


def bound_lemmas(atoms: dict[int, Atom]) -> list[Clause]:
    """Each bound on a variable implies the next weaker one, and so by steps all weaker ones."""
    ladders = defaultdict(list)
    for literal, atom in atoms.items():
        ladders[atom.variable].append((atom.bound, not atom.strict, literal))
    return [
        (-tighter[2], weaker[2])
        for ladder in paced(ladders.values())
        for tighter, weaker in pairwise(sorted(ladder))
    ]
