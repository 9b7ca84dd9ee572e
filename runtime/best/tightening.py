"""Lowers the cost from above: each search must beat the best model so far."""

from typing import Protocol

from satc.compiler.registers import Status
from satc.runtime.best.gap import Gap
from satc.runtime.device import Steps

_LEAP_CYCLES = 1000  # Besides twice those of the search before it


class Searcher(Protocol):
    """A circuit's `Oracle`, or a script's checks."""

    gap: Gap
    last_cycles: int

    def ask(self, cycles: int | None, *, cost: int | None = None) -> Steps[Status]: ...


class Tightening:
    is_able = True

    def __init__(self, oracle: Searcher) -> None:
        self._oracle, self._gap = oracle, oracle.gap
        self._stride = 0

    def step(self, cycles: int | None) -> Steps[None]:
        before = self._gap.upper
        if (yield from self._ask(before - self._gap.unit, cycles)) == Status.SAT:
            self._stride = max(self._stride, before - self._gap.upper)
            yield from self._leap(2 * self._oracle.last_cycles + _LEAP_CYCLES)

    def _leap(self, cycles: int) -> Steps[None]:
        """Large weights would take countless small steps, so ask for more while that is easy."""
        gap = self._gap
        while True:
            cost = max(gap.upper - 2 * self._stride, (gap.lower + gap.upper) // 2)
            if cost >= gap.upper - gap.unit:
                return
            if (yield from self._ask(cost, cycles)) != Status.SAT:
                self._stride //= 4
                return
            self._stride *= 2

    def _ask(self, cost: int, cycles: int | None) -> Steps[Status]:
        status = yield from self._oracle.ask(cycles, cost=cost)
        if status == Status.UNSAT:
            self._gap.rule_out(cost)
        return status
