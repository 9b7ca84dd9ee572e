"""From gates to clauses, with as few variables for gates as will do (Plaisted and Greenbaum)."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Clause
from satc.compiler.logic.gates import AND, LEAF, TRUE, Gates, Signals, too_many_clauses
from satc.compiler.readers.limits import MAX_CLAUSES

_LONGEST_REPEATED = 3
"""The most literals that are copied into each clause of a gate to save the gate's variable."""

Definitions = Callable[[int], Sequence[int]]
"""For a leaf, the signals that give it its meaning. They can always be made true."""


class Skeleton:
    def __init__(
        self,
        gates: Gates,
        asserted: Sequence[int],
        offered: Sequence[int],
        counted: Sequence[int],
        needs: Definitions,
    ) -> None:
        """The `offered` signals get literals, which may be assumed.

        The `counted` ones are in sums that must stay low, so a false one has to be justified.
        """
        offered = [*offered, *(-each for each in counted)]
        self.variables: dict[int, int] = {}
        """The variable of each gate that has one."""
        self.clauses: dict[Clause, None] = {}
        self.obligations: dict[int, tuple[Clause, ...]] = {}
        self._gates = gates
        self._needs = needs
        self._facts = conjuncts(gates, asserted)
        self._parents = self._count_parents([*self._facts, *offered])
        self._flattened: dict[int, Sequence[int]] = {}
        self._uses = self._count_uses([*self._facts, *offered])
        self._definitions: dict[int, list[Clause]] = {}
        self._met: set[int] = set()
        self._waiting: list[int] = []

        self._oblige(0, (each for fact in paced(self._facts) for each in self._stated(fact)))
        for signal in offered:
            self.literal(signal)
        while self._waiting:
            check_time()
            self._define(self._waiting.pop())
        spared = (self.literal(-each) for each in dict.fromkeys(counted))
        self.obligations[0] += tuple((-each, each) for each in spared)

    def literal(self, signal: int) -> int:
        if signal not in self._met:
            self._met.add(signal)
            self._waiting.append(signal)
        variable = self.variables.setdefault(abs(signal), len(self.variables) + 1)
        return variable if signal > 0 else -variable

    def _count_parents(self, roots: list[int]) -> Counter[int]:
        def below(gate: int) -> Iterable[int]:
            return map(abs, self._gates.inputs[gate] or self._needs(gate))

        return _count_visits(map(abs, roots), below)

    def _count_uses(self, roots: list[int]) -> Counter[int]:
        defined: set[int] = set()

        def below(signal: int) -> Iterable[int]:
            if self._gates.kinds[abs(signal)] != LEAF:
                return (each for clause in self._clauses_of(signal) for each in clause)
            fresh = [each for each in self._needs(abs(signal)) if each not in defined]
            defined.update(fresh)
            return fresh

        return _count_visits(roots, below)

    def _clauses_of(self, signal: int) -> list[Signals]:
        gate, gates = abs(signal), self._gates
        if gates.kinds[gate] != AND:
            return gates.clauses_of(signal, gates.inputs[gate])
        if gate not in self._flattened:
            inputs = []
            stack = list(reversed(gates.inputs[gate]))
            while stack:
                each = stack.pop()
                if each > 0 and gates.kinds[each] == AND and self._parents[each] == 1:
                    stack += reversed(gates.inputs[each])
                else:
                    inputs.append(each)
            self._flattened[gate] = inputs
        return gates.clauses_of(signal, self._flattened[gate])

    def _stated(self, signal: int) -> Iterator[Clause]:
        """Clauses that say the signal is true, with no variable for it."""
        if self._gates.kinds[abs(signal)] == LEAF:
            return iter([(self.literal(signal),)])
        return self._spread(signal)

    def _define(self, signal: int) -> None:
        literal = self.literal(signal)
        if self._gates.kinds[abs(signal)] != LEAF:
            self._oblige(literal, ((-literal, *each) for each in self._spread(signal)))
            return
        needs = self._needs(abs(signal))
        for each in needs:
            if each not in self._definitions:
                self._definitions[each] = list(self._stated(each))
        self._oblige(literal, (clause for each in needs for clause in self._definitions[each]))

    def _spread(self, signal: int) -> Iterator[Clause]:
        """The signal's clauses, with the gates that nothing else uses inlined."""
        start: Signals = ()
        stack = [(start, clause) for clause in reversed(self._clauses_of(signal))]
        while stack:
            start, clause = stack.pop()
            rest = self._open_disjuncts(clause)
            if rest is None:
                continue
            private = [each for each in rest if self._is_private(each)]
            if private and len(start) + len(rest) - 1 <= _LONGEST_REPEATED:
                start += tuple(each for each in rest if each != private[-1])
                stack += ((start, each) for each in reversed(self._clauses_of(private[-1])))
                continue
            signals = dict.fromkeys((*start, *rest))
            if not any(-each in signals for each in signals):
                yield tuple(map(self.literal, signals))

    def _open_disjuncts(self, clause: Signals) -> list[int] | None:
        """The disjuncts that the facts leave open, or None if a fact satisfies the clause."""
        disjuncts = []
        stack = list(reversed(clause))
        while stack:
            signal = stack.pop()
            if signal == TRUE or signal in self._facts:
                return None
            if signal == -TRUE or -signal in self._facts:
                continue
            if signal < 0 and self._gates.kinds[-signal] == AND and self._is_private(signal):
                stack += reversed(self._clauses_of(signal)[0])
            else:
                disjuncts.append(signal)
        return disjuncts

    def _is_private(self, signal: int) -> bool:
        is_gate = self._gates.kinds[abs(signal)] != LEAF
        return is_gate and self._uses[signal] == 1 and not self._uses[-signal]

    def _oblige(self, literal: int, clauses: Iterable[Clause]) -> None:
        distinct = dict.fromkeys(clauses)
        if distinct or not literal:
            self.obligations[literal] = tuple(distinct)
        self.clauses |= distinct
        if len(self.clauses) > MAX_CLAUSES:
            raise too_many_clauses()


def conjuncts(gates: Gates, asserted: Sequence[int]) -> dict[int, None]:
    facts: dict[int, None] = {}
    seen = set()
    stack = list(reversed(asserted))
    while stack:
        signal = stack.pop()
        if signal not in seen:
            seen.add(signal)
            if signal > 0 and gates.kinds[signal] == AND:
                stack += reversed(gates.inputs[signal])
            else:
                facts[signal] = None
    return {-TRUE: None} if any(-each in seen for each in seen) else facts


def _count_visits(roots: Iterable[int], below: Callable[[int], Iterable[int]]) -> Counter[int]:
    """How many edges and roots lead to each node."""
    visits: Counter[int] = Counter()
    stack = list(roots)
    while stack:
        node = stack.pop()
        visits[node] += 1
        if visits[node] == 1:
            if not len(visits) % 1024:
                check_time()
            stack += below(node)
    return visits
