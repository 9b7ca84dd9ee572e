"""Solutions from a circuit that searches at random: one walk from each seed of a sequence."""

import numpy as np

from satc.compiler.emulator.splitter import Integers
from satc.runtime.device import SEED_LANES, Watch, seeds_from
from satc.runtime.race import Contender
from satc.runtime.sampling.draws import Draws
from satc.runtime.sampling.solutions import Solutions
from satc.runtime.verify.models import Models

_FIRST_LIMIT = 1024
_FEWEST_WALKS, _MOST_WALKS = 64, 8192
_MOST_BITS = 1 << 26
_DRY, _DRY_IF_ALONE = 1 / 10, 1 / 4096  # New solutions among those found


class Walks(Draws):
    def __init__(
        self, contender: Contender, solutions: Solutions, watch: Watch, is_alone: bool
    ) -> None:
        """If no other circuit can take over, it goes on for longer."""
        super().__init__(contender, solutions, watch)
        self.walks = self._repeats = 0
        self._limit, self._most_walks = _FIRST_LIMIT, SEED_LANES
        self._dry = _DRY_IF_ALONE if is_alone else _DRY

    def _draw(self) -> None:
        session, solutions, cost = self._session, self._solutions, self.contender.cost
        count = min(max(2 * solutions.missing, self._repeats, _FEWEST_WALKS), self._most_walks)
        seeds = seeds_from(solutions.seed, np.arange(self.walks, self.walks + count))
        found: list[tuple[Integers, Models]] = []
        cycles, longest, before = self.cycles, 0, self.new
        try:
            parts = session.answers_to_seeds(solutions.assumptions, seeds, self._limit, self._watch)
            for numbers, answers in parts:
                is_model = answers.status == "SAT"
                found.append((numbers[is_model], answers.models[is_model]))
                self.walks += len(numbers)
                self.cycles += int(answers.cycles.sum())
                longest = max(longest, int(answers.cycles.max()))
        finally:  # After a limit, what has been found still counts.
            if found:
                numbers, models = map(np.concatenate, zip(*found, strict=True))
                self.new += solutions.add(models[numbers.argsort()], session)
        clocks = max((self.cycles - cycles) / SEED_LANES, longest)  # Idle lanes take as long.
        self.work += clocks * cost.cycle + count * cost.query
        self._adapt(count, len(models), self.new - before)

    def _adapt(self, walks: int, models: int, new: int) -> None:
        self._repeats = models - new + (0 if new else self._repeats)
        self.is_dry = self._dry * self._repeats > max(new, 1)
        if 2 * models < walks:
            self._limit *= 2 if models else 4
        else:
            room = _MOST_BITS // (self._session.build.formula.variables + 1)
            self._most_walks = min(max(room, SEED_LANES), _MOST_WALKS)
