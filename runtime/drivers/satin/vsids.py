"""What to decide next, by VSIDS with saved phases, and when to restart."""

import heapq
from collections.abc import Iterable, Iterator, Sequence

_RESCALE_AT = 1e100


class Vsids:
    """To diversify, the second context reverses ties and initial phases, and decays faster."""

    def __init__(self, variables: Sequence[int], count: int, context: int) -> None:
        self._activity = [0.0] * (count + 1)
        self._negated = [1 - context] * (count + 1)
        self._increment, self._growth = 1.0, 1 / (0.85 if context else 0.95)
        self._tie = -1 if context else 1
        self._variables = variables
        self._refill()

    def next_literal(self, is_true: Sequence[int]) -> int | None:
        """The next decision, or None if all are assigned. `is_true` is indexed by literal."""
        while self._heap:
            score, tie = heapq.heappop(self._heap)
            variable = abs(tie)
            if -score == self._activity[variable]:
                self._queued[variable] = False
                if not (is_true[2 * variable] or is_true[2 * variable + 1]):
                    return 2 * variable + self._negated[variable]
        return None

    def release(self, literals: Iterable[int]) -> None:
        for literal in literals:
            variable = literal >> 1
            self._negated[variable] = literal & 1
            if not self._queued[variable]:
                self._queued[variable] = True
                heapq.heappush(self._heap, (-self._activity[variable], self._tie * variable))

    def bump(self, variables: Iterable[int]) -> None:
        """Raise the activity of assigned variables. `release` queues them with their new scores."""
        for variable in variables:
            self._activity[variable] += self._increment
            self._queued[variable] = False
        self._increment *= self._growth
        if self._increment > _RESCALE_AT:
            self._activity = [each / _RESCALE_AT for each in self._activity]
            self._increment /= _RESCALE_AT
            self._refill()
        elif len(self._heap) > 8 * len(self._activity):
            self._refill()

    def _refill(self) -> None:
        self._heap = sorted((-self._activity[each], self._tie * each) for each in self._variables)
        self._queued = [True] * len(self._activity)


def luby(unit: int) -> Iterator[int]:
    run = interval = 1
    while True:
        yield unit * interval
        run, interval = (run + 1, 1) if run & interval else (run, 2 * interval)
