"""A checker becomes a formula. The terms of its required output are clauses and constraints.

Only what is left of its gates after that gets variables.
"""

from collections.abc import Iterator
from typing import NamedTuple

from satc.compiler.checker import Checker
from satc.compiler.constraints import AtMost, Constraint, Sum, Xor
from satc.compiler.deadline import check_time, paced
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.logic.gates import AND, FALSE, ITE, LEAF, TRUE, XOR, Signals
from satc.compiler.logic.tseitin import Tseitin
from satc.compiler.readers.limits import MAX_CLAUSES, MAX_VARIABLES, past_limit

_MOST_LITERALS = 256  # A term is multiplied out while that stays as small.
_MOST_OPENED = 256
_MOST_WASTED = 2_000_000  # Literals and steps, in all attempts at that which have failed
_LONGEST_GUARD = 4
_LONGEST_PLAIN_XOR = 3


class Rules(NamedTuple):
    """They have signals for literals, and all hold exactly when the required output is 1."""

    clauses: list[Signals]
    constraints: list[Constraint]


def formula_of(checker: Checker, place: str) -> Formula:
    """The unknowns are the inputs, in the order of the ports, each from its lowest bit up."""
    rules = rules_of(checker)
    leaves = [signal for word in checker.inputs.values() for signal in word.literals]
    tseitin = Tseitin.over(checker.gates, leaves)

    def literals(signals: Signals) -> tuple[int, ...]:
        return tuple(map(tseitin.literal, signals))

    ports = {**checker.inputs, **checker.outputs, **checker.rows}
    names = {name: word._replace(literals=literals(word.literals)) for name, word in ports.items()}
    sums = {name: it._replace(literals=literals(it.literals)) for name, it in checker.sums.items()}
    clauses = list(map(literals, paced(rules.clauses)))
    constraints = [each._replace(literals=literals(each.literals)) for each in rules.constraints]
    if len(clauses) + len(tseitin.clauses) > MAX_CLAUSES:
        raise InputError(f"{place}: the checker needs {past_limit(MAX_CLAUSES, 'clauses')}")
    if tseitin.variables > MAX_VARIABLES:
        raise InputError(f"{place}: the checker needs {past_limit(MAX_VARIABLES, 'variables')}")
    return Formula(
        tseitin.variables,
        (*clauses, *tseitin.clauses),
        constraints=tuple(constraints),
        defined=tseitin.variables - len(leaves),
        names=names,
        sums=sums,
        checker=checker,
    )


def rules_of(checker: Checker) -> Rules:
    rules, splitter = Rules([], []), _Splitter(checker)
    for clause in dict.fromkeys(splitter.clauses()):
        if compared := [each for each in clause if splitter.is_bound(each)]:
            guard = [each for each in clause if each != compared[0]]
            rules.constraints.extend(_unless(guard, checker.bounds[compared[0]]))
        elif len(clause) == 1 and (xor := splitter.long_xor(clause[0])):
            rules.constraints.append(xor)
        else:
            rules.clauses.append(clause)
    return rules


def _unless(guard: list[int], bounds: tuple[AtMost, ...]) -> Iterator[AtMost]:
    """Any signal of the guard makes room for all the terms."""
    for signals, weights, bound in bounds:
        if (excess := sum(weights) - bound) > 0:
            terms = (*zip(weights, signals, strict=True), *((-excess, each) for each in guard))
            yield Sum.of(terms).at_most(bound)


class _Splitter:
    def __init__(self, checker: Checker) -> None:
        self._checker, self._gates = checker, checker.gates
        self._wasted = 0

    def clauses(self) -> Iterator[Signals]:
        waiting, seen = [frozenset((self._checker.required,)) - {FALSE}], set[frozenset[int]]()
        while waiting:
            check_time()
            if (clause := waiting.pop()) in seen:
                continue
            seen.add(clause)
            if len(clause) == 1 and self._is_conjunction(only := min(clause)):
                waiting += reversed(self._opened(clause, only))
            elif len(clause) == 1 and self.long_xor(min(clause)):
                yield tuple(clause)
            elif (plain := self._multiplied_out(clause)) is not None:
                yield from (tuple(sorted(each, key=abs)) for each in plain)
            elif (signal := self._worth_opening(clause)) is not None:
                waiting += reversed(self._opened(clause, signal))
            else:
                yield tuple(sorted(clause, key=abs))

    def is_bound(self, signal: int) -> bool:
        return signal in self._checker.bounds and self._gates.inputs[abs(signal)] != ()

    def long_xor(self, signal: int) -> Xor | None:
        """The terms of a tree of XORs. Shared gates are not opened twice."""
        terms, waiting, opened = [], [signal], set()
        while waiting:
            if self._gates.kinds[gate := abs(term := waiting.pop())] != XOR or gate in opened:
                terms.append(term)
            else:
                opened.add(gate)
                first, second = self._gates.inputs[gate]
                waiting += second, first if term > 0 else -first
        return Xor.of(terms) if len(terms) > _LONGEST_PLAIN_XOR else None

    def _is_gate(self, signal: int) -> bool:
        return self._gates.kinds[abs(signal)] != LEAF and not self.is_bound(signal)

    def _is_conjunction(self, signal: int) -> bool:
        return signal >= TRUE and self._gates.kinds[signal] == AND and self._is_gate(signal)

    def _opened(self, clause: frozenset[int], signal: int) -> list[frozenset[int]]:
        """The clauses that say the same with the gate's inputs, but for tautologies."""
        rest = clause - {signal}
        parts = self._gates.clauses_of(signal, self._gates.inputs[abs(signal)])
        return [rest.union(part) for part in parts if rest.isdisjoint(-each for each in part)]

    def _multiplied_out(self, clause: frozenset[int]) -> list[frozenset[int]] | None:
        done, waiting, size = [], [clause], len(clause)
        for _ in range(_MOST_OPENED):
            if gates := list(filter(self._is_gate, clause := waiting.pop())):
                if size > _MOST_LITERALS or self._wasted > _MOST_WASTED:
                    break
                waiting += reversed(parts := self._opened(clause, max(gates, key=abs)))
                size += sum(map(len, parts)) - len(clause)
            else:
                done.append(clause)
            if not waiting:
                return done
        self._wasted += size + _MOST_OPENED
        return None

    def _worth_opening(self, clause: frozenset[int]) -> int | None:
        """A lone gate needs no variable, and nor does one under a few conditions on leaves."""
        gates = list(filter(self._is_gate, clause))
        if len(gates) != 1 or len(clause) > _LONGEST_GUARD + 1:
            return None
        return (
            gates[0] if len(clause) == 1 or self._gates.kinds[abs(gates[0])] in (AND, ITE) else None
        )
