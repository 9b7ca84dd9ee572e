"""What is known of the least cost: a model above it, and a proven bound below it."""

from collections.abc import Callable
from math import gcd

from satc.compiler.constraints import Objective
from satc.compiler.errors import WrongAnswer


class Gap:
    """Costs are counted from 0, whichever way the objective goes."""

    def __init__(
        self, objective: Objective, on_better: Callable[[int], object] = lambda _: None
    ) -> None:
        self._objective, self._on_better = objective, on_better
        self.costs = objective.costs
        self.unit = gcd(*self.costs.weights) or 1
        """All costs are multiples of it."""
        self.lower = 0
        self._best: tuple[int, list[int] | None] = sum(self.costs.weights) + self.unit, None

    @property
    def upper(self) -> int:
        """The model's cost. Without a model, it is above all costs."""
        return self._best[0]

    @property
    def model(self) -> list[int] | None:
        return self._best[1]

    @property
    def is_closed(self) -> bool:
        """The model is the best, or there is none."""
        return self.lower == self.upper

    @property
    def verdict(self) -> str:
        if self.model is None:
            return "UNSAT" if self.is_closed else "UNKNOWN"
        return "OPTIMAL" if self.is_closed else "SAT"

    def offer(self, model: list[int]) -> None:
        if (cost := self.costs.value(set(model))) < self.lower:
            raise WrongAnswer("it has a model with a cost that it had ruled out")
        if cost < self.upper:
            self._best = cost, model  # In one step, since an interrupt can come at any time
            self._on_better(self._objective.value_at(cost))

    def rule_out(self, cost: int) -> None:
        """No model has that cost, or a lower one."""
        if cost >= self.upper:
            raise WrongAnswer("it rules out the cost of a model")
        self.lower = max(self.lower, (cost // self.unit + 1) * self.unit)
