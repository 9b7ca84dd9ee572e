"""Comparisons of numbers. An `ite` in one is split into its cases, or becomes wires or a column."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import prod

from gmpy2 import mpq

from satc.compiler.deadline import check_time
from satc.compiler.logic.gates import FALSE, TRUE, Gates
from satc.compiler.smt.atoms import Atoms
from satc.compiler.smt.nesting import Nested, finished
from satc.compiler.smt.ranges import Range
from satc.compiler.smt.sums import Sum, Sums, combined, leaves_of, negated
from satc.compiler.smt.terms import Term
from satc.compiler.smt.wires import Wires

_MOST_CASES = 4
"""A comparison with up to this many cases is split whatever its terms are."""
_MOST_CONSTANT_CASES = 256
"""The limit is higher where every case is a constant, since splitting then leaves no atom."""


class Arithmetic:
    def __init__(self, gates: Gates, terms: Sequence[Term], wired: Mapping[Term, Range]) -> None:
        """`terms` must hold every term that will be encoded. The `wired` variables get bits."""
        self.atoms = Atoms(gates)
        self._gates = gates
        self.sums = Sums()
        self._conditions: dict[Term, int] = {}
        self.wires = Wires(gates, self.sums, self._conditions, wired)
        self._cases: dict[Term, int] = {}
        self._constant: set[Term] = set()
        """The `ite` terms whose every case is a constant."""
        self._tables: set[Term] = set()
        """The constant `ite` terms that have no arithmetic between their nested `ite` terms."""
        self._private = _private_choices(terms)
        self._split: dict[tuple[str, frozenset[tuple[Term | None, mpq]]], int] = {}
        self._definitions: dict[Term, int] = {}

    def add(self, term: Term) -> None:
        self.sums.add(term)
        self.wires.add(term)

    def add_choice(self, term: Term, condition: int) -> None:
        _, then, otherwise = term.operands
        branches = self.sums[then], self.sums[otherwise]
        if condition in (TRUE, FALSE) or branches[0] == branches[1]:
            self.sums.equate(term, otherwise if condition == FALSE else then)
            return
        self.add(term)
        self._conditions[term] = condition
        self._cases[term] = min(sum(map(self._count_cases, branches)), _MOST_CONSTANT_CASES + 1)
        if all(map(self._is_constant, branches)):
            self._constant.add(term)
        if all(each.is_constant or each in self._tables for each in (then, otherwise)):
            self._tables.add(term)

    def compared(self, comparison: Term, truth: bool | None) -> int:
        """One whose `truth` is asserted may become a constraint, and is then a constant."""
        relation, difference = comparison.operator, self.sums.difference(*comparison.operands)
        if truth is not None and self.wires.require(relation, difference, truth):
            return TRUE if truth else FALSE
        return finished(self._compared(relation, difference))

    def definitions(self, leaf: int) -> list[int]:
        """The signals that define those columns of an atom that stand for `ite` or `div` terms."""
        inequality = self.atoms.by_leaf.get(leaf)
        row = inequality.row if inequality else ()
        return [self._definition(term) for term, _ in row if term.operator != "variable"]

    def _definition(self, column: Term) -> int:
        if column in self._definitions:
            return self._definitions[column]
        if column.operator == "div":
            rest, compared = self.sums.remainder(column), self.atoms.compared
            excess = rest | {None: rest.get(None, 0) - mpq(1)}
            signal = self._gates.all_of((compared("<=", negated(rest)), compared("<", excess)))
        else:
            signal = finished(self._equal_to_cases(column, column))
        return self._definitions.setdefault(column, signal)

    def _equal_to_cases(self, column: Term, term: Term) -> Nested[int]:
        if term is column or (term in self._private and term in self._conditions):
            then = yield self._equal_to_cases(column, term.operands[1])
            otherwise = yield self._equal_to_cases(column, term.operands[2])
            return self._gates.ite(self._conditions[term], then, otherwise)
        difference = combined([({column: mpq(1)}, mpq(1)), (self.sums[term], mpq(-1))])
        return self.atoms.compared("=", difference)

    def _compared(self, relation: str, total: Sum) -> Nested[int]:
        choice = self._choice_to_split(total)
        if choice is None:
            is_wired = leaves_of(total) and self.wires.has(total)
            return (self.wires if is_wired else self.atoms).compared(relation, total)
        key = (relation, frozenset(total.items()))
        if key not in self._split:
            check_time()
            rest = {term: factor for term, factor in total.items() if term is not choice}
            cases = []
            for branch in choice.operands[1:]:
                case = combined([(rest, mpq(1)), (self.sums[branch], total[choice])])
                cases.append((yield self._compared(relation, case)))
            self._split[key] = self._gates.ite(self._conditions[choice], *cases)
        return self._split[key]

    def _choice_to_split(self, total: Sum) -> Term | None:
        choices = [term for term in total if term is not None and term in self._conditions]
        if not choices:
            return None
        last = max(choices, key=lambda term: term.number)
        if len(choices) == 1 and (last in self._private or last in self._tables):
            return last  # one case for each of its terms, however they are shared
        most = _MOST_CONSTANT_CASES if self._is_constant(total) else _MOST_CASES
        return last if self._count_cases(total) <= most else None

    def _count_cases(self, total: Sum) -> int:
        return prod(self._cases.get(term, 1) for term in total if term is not None)

    def _is_constant(self, total: Sum) -> bool:
        return all(term is None or term in self._constant for term in total)


def _private_choices(terms: Sequence[Term]) -> set[Term]:
    """The `ite` terms whose only use is as one side of a comparison or a branch of another."""
    uses: Counter[Term] = Counter()
    for term in terms:
        weight = 1 if term.operator in ("ite", "=", "<=", "<") else 2
        for operand in term.operands:
            if operand.operator == "ite":
                uses[operand] += weight
    return {term for term, count in uses.items() if count == 1}
