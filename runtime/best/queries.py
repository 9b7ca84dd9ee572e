"""The best answer to each query of a batch."""

import numpy as np

from satc.compiler.formula import Formula
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.batches import UNANSWERED, Batch
from satc.runtime.best.search import BestSearch
from satc.runtime.device import Steps, Watch
from satc.runtime.race import Race
from satc.runtime.result import Answers


class BestBatch(Batch):
    def __init__(self, queries: Queries, formula: Formula, max_cycles: int | None) -> None:
        super().__init__(queries, formula.reported, max_cycles)
        assert formula.objective
        self._objective = formula.objective

    def run(self, race: Race, watch: Watch) -> Steps[None]:
        for number in range(self.size):
            self._optimise(number, race, watch)
            yield

    def _optimise(self, number: int, race: Race, watch: Watch) -> None:
        literals, starts = self.queries
        query = literals[starts[number] : starts[number + 1]].tolist()
        search = BestSearch(self._objective, query, self._max_cycles)
        is_proven, cycles = False, UNANSWERED
        try:
            session, status = search.run(race, watch)
            is_proven, cycles = status == Status.UNSAT, search.cycles_of(session)
            self.answered_by[race.favourite] += 1
        finally:  # A limit keeps the best so far.
            verdicts = ("UNKNOWN", "UNSAT") if search.model is None else ("SAT", "OPTIMAL")
            model = np.array(search.model or [0] * self._variables) > 0
            answer = Answers(np.array([verdicts[is_proven]]), model[None], np.array([cycles]))
            self._note(np.array([number]), answer)
        search.unload()
