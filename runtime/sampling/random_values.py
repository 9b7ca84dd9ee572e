"""Solutions from a complete circuit: variable after variable gets a random value, if it can.

A draw has a model at all times, and an order and a value for each variable. A query keeps the
variables that are settled, and asks for the values of some more: twice as many after a success,
and half as many after a failure. One variable that cannot have its value keeps the model's.
"""

import numpy as np

from satc.compiler.readers.queries import Queries
from satc.runtime.batches import Batch
from satc.runtime.device import Watch, completed
from satc.runtime.race import Race
from satc.runtime.sampling.draws import Draws
from satc.runtime.sampling.solutions import Solutions
from satc.runtime.verify.models import Models

_FEWEST_DRAWS, _MOST_DRAWS = 32, 1024
_MOST_BITS = 1 << 22
_MOST_QUERIES = 256  # Of one draw. The variables that are left keep the circuit's own choices.
_QUERY_SECONDS, _QUERY_TO_FIRST_MODEL = 2e-4, 4  # A query that takes longer counts as a failure.
_DRY = 1 / 4  # New solutions among those drawn


class RandomValues(Draws):
    def __init__(self, race: Race, solutions: Solutions, watch: Watch) -> None:
        """The race's favourite must just have found a model."""
        super().__init__(race.favourite, solutions, watch)
        self._race, session = race.among([race.favourite]), self._session
        self.cycles, cost = session.driver.counters().cycles, self.contender.cost
        self._limit = max(_QUERY_TO_FIRST_MODEL * self.cycles, int(_QUERY_SECONDS / cost.cycle), 1)
        self._models = np.array([session.model(solutions.assumptions)], int) > 0
        """Those of the last round, where the next one starts."""
        assumed = np.abs(np.array(solutions.assumptions, int))
        in_cells = np.intersect1d(solutions.shown, session.build.order).astype(int)
        self._variables = np.setdiff1d(in_cells, assumed)
        # In lanes, a few draws take as long as many.
        self._most_draws = _MOST_DRAWS if session.build.can.splitter else _FEWEST_DRAWS

    def _draw(self) -> None:
        solutions, width = self._solutions, self._models.shape[1]
        room = _MOST_BITS // (width + 1)
        count = max(min(solutions.missing, self._most_draws, room), _FEWEST_DRAWS)
        models = self._models[np.arange(count) % len(self._models)]
        try:
            self._shuffle(models)
        finally:  # After a limit, they are models all the same.
            new = solutions.add(models, self._session)
            self.new += new
        self.is_dry, self._models = new < _DRY * count, models
        self._most_draws = min(2 * self._most_draws, _MOST_DRAWS)
        self.work += count * self.contender.cost.query

    def _shuffle(self, models: Models) -> None:
        """In place."""
        random, count, size = self._solutions.random, len(models), len(self._variables)
        orders = self._variables[random.random_sample((count, size)).argsort(axis=1, kind="stable")]
        values = random.randint(0, 2, (count, size), np.uint8).view(bool)
        settled, strides = np.zeros(count, int), np.ones(count, int)
        places = np.arange(size)
        for _ in range(_MOST_QUERIES):
            current = np.take_along_axis(models, orders - 1, axis=1)
            is_unmet = (current != values) & (places >= settled[:, None])
            if not len(busy := np.flatnonzero(is_unmet.any(axis=1))):
                break
            settled[busy] = is_unmet[busy].argmax(axis=1)
            ends = np.minimum(settled + strides, size)[busy]
            asked = np.where(places < settled[busy, None], current[busy], values[busy])
            literals = np.where(asked, orders[busy], -orders[busy])
            is_met, found = self._ask(literals, places < ends[:, None])
            models[busy[is_met]] = found
            tried = ends - settled[busy]
            settled[busy] += tried * (is_met | (tried == 1))
            strides[busy] = np.where(is_met, 2 * tried, np.maximum(tried // 2, 1))

    def _ask(self, literals: np.ndarray, is_used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which rows hold together with the assumptions, and the models of those."""
        common = np.tile(np.array(self._solutions.assumptions, int), (len(literals), 1))
        is_used = np.hstack((common != 0, is_used))
        starts = np.append(0, is_used.sum(axis=1).cumsum())
        queries = Queries(np.hstack((common, literals))[is_used].astype(np.int32), starts)
        batch, cost = Batch(queries, self._models.shape[1], self._limit), self.contender.cost
        completed(batch.run(self._race, self._watch), self._watch)
        self.cycles += batch.cycles
        self.work += batch.cycles * cost.cycle + batch.size * cost.query
        answers = batch.answers()
        return answers.status == "SAT", answers.models[answers.status == "SAT"]
