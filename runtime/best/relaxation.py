"""Raises the bound from below, with the circuit's cores: the OLL algorithm.

The circuit is asked for a model that pays for nothing. It names some literals of which one must be
paid for: a core. Their least weight goes into the bound, and a counter over them is loaded, whose
output for "two or more" now has that weight. Heavy literals are taken first.
"""

from typing import Any, NamedTuple

from satc.compiler.registers import Status
from satc.runtime.best.oracle import Oracle
from satc.runtime.device import Steps

_SHRINKING_SECONDS = 0.002  # For each try to do without one literal of a core


class _Count(NamedTuple):
    """An output of a counter, which is true if over so many of its inputs are."""

    counter: Any
    over: int
    weight: int


class Relaxation:
    def __init__(self, oracle: Oracle) -> None:
        self._oracle, self._gap = oracle, oracle.gap
        self._variables = oracle.session.build.formula.variables
        given, terms = set(oracle.assumptions), list(self._gap.costs.terms())
        self._paid = sum(weight for weight, each in terms if each in given)
        self._weights = {each: weight for weight, each in terms if given.isdisjoint((each, -each))}
        """With `_paid`, these never come to more than the cost of a model that beats the best."""
        self._counts: dict[int, _Count] = {}
        self._waiting: list[tuple[list[int], int]] = []
        """Cores without a counter yet. Until there is a model, the next ones stay small."""
        self._least = max(self._weights.values(), default=0) // 2 + 1
        self.is_able = True
        """False once the circuit has no room for another counter."""
        self.cores = 0

    def step(self, cycles: int | None) -> Steps[None]:
        self._raise_bound()
        if self._gap.is_closed:
            return
        self._harden()
        asked = [each for each, weight in self._weights.items() if weight >= self._least]
        status = yield from self._ask(asked, cycles)
        if status == Status.UNSAT:
            self._pay_for((yield from self._shrunk(self._core_among(asked))))
        elif status == Status.SAT and self._waiting:
            while self._waiting and self.is_able:
                self._relax(*self._waiting.pop(0))
        elif status == Status.SAT:
            lighter = (each for each in self._weights.values() if each < self._least)
            self._least = max(lighter, default=0) // 2 + 1

    def _raise_bound(self) -> None:
        self._gap.rule_out(min(self._paid, self._gap.upper) - 1)

    def _harden(self) -> None:
        """No better model can pay for a literal that outweighs the gap."""
        room = self._gap.upper - self._paid
        for each in [each for each, weight in self._weights.items() if weight >= room]:
            self._oracle.assumptions.append(-each)
            del self._weights[each]

    def _ask(self, unpaid: list[int], cycles: int | None) -> Steps[Status]:
        return self._oracle.ask(cycles, [-each for each in unpaid])

    def _core_among(self, asked: list[int]) -> list[int]:
        failed = set(self._oracle.session.failed_assumptions())
        return [each for each in asked if -each in failed]

    def _shrunk(self, core: list[int]) -> Steps[list[int]]:
        """A smaller core takes a smaller counter, and says more. Light literals go first."""
        cycles = self._oracle.cycles_in(_SHRINKING_SECONDS)
        untried, needed = sorted(core, key=lambda each: -self._weights[each]), list[int]()
        while untried and len(needed) + len(untried) > 1:
            candidate = untried.pop()
            if (yield from self._ask(needed + untried, cycles)) == Status.UNSAT:
                needed, untried = self._core_among(needed), self._core_among(untried)
            else:
                needed.append(candidate)
        return needed + untried

    def _pay_for(self, core: list[int]) -> None:
        """An empty core says that no model is better."""
        weight = min((self._weights[each] for each in core), default=self._gap.upper)
        self._paid += weight
        self._raise_bound()
        self.cores += 1
        self._waiting.append((core, weight))
        for each in core:
            self._weights[each] -= weight
            if not self._weights[each]:
                del self._weights[each]

    def _relax(self, core: list[int], weight: int) -> None:
        from pysat.card import ITotalizer  # Slow to import

        for each in core:
            if count := self._counts.pop(each, None):
                self._add_count(count._replace(over=count.over + 1), [])
        if len(core) > 1:
            counter = ITotalizer(core, 1, self._variables)
            self._add_count(_Count(counter, 1, weight), counter.cnf.clauses)

    def _add_count(self, count: _Count, clauses: list[list[int]]) -> None:
        counter = count.counter
        if count.over == len(counter.lits):
            return
        if count.over > counter.ubound:
            known = len(counter.cnf.clauses)
            counter.increase(count.over, self._variables)
            clauses = counter.cnf.clauses[known:]
        self._variables = max(self._variables, counter.top_id)
        session = self._oracle.session
        self.is_able &= session.add_clauses(list(map(tuple, clauses)), self._variables)
        output = counter.rhs[count.over]
        self._weights[output], self._counts[output] = count.weight, count
