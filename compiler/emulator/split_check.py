"""Holds a splitter against the netlist, before any result of its splits is used."""

import numpy as np

from satc.compiler.emulator.program import Bytes, Kernel
from satc.compiler.emulator.splitter import Splitter
from satc.compiler.errors import EngineError
from satc.compiler.registers import Status

_SPLITS_TO_CHECK = 16


class SplitCheck:
    """The right task of a split counts only once the left one has backtracked to its start.

    So the first tasks that end are run again, up to the very cycle of that backtrack. The circuit
    must then be in the state that the splitter predicts.
    """

    def __init__(self, splitter: Splitter) -> None:
        self._splitter = splitter
        self.remaining = _SPLITS_TO_CHECK

    def check_round(self, kernel: Kernel, before: Bytes, after: Bytes) -> None:
        splitter = self._splitter
        ended = splitter.status(after) == Status.ABORTED
        if not ended.any():
            return
        chosen = np.flatnonzero(ended)[:: np.count_nonzero(ended) // _SPLITS_TO_CHECK + 1]
        tasks = before[chosen]
        lengths = (splitter.totals(after[chosen]) - splitter.totals(tasks))[:, 0]
        predicted, _ = splitter.right_tasks(tasks, splitter.stops(tasks))

        state, now, clocked = splitter.into_lanes(tasks), tasks.copy(), 0
        for length in sorted(set(lengths.tolist())):
            kernel.run(state, length - clocked)
            splitter.out_of_lanes(state, now)
            tasks[lengths == length], clocked = now[lengths == length], length

        # Registers may differ for one clock, if that clock overwrites them before they matter.
        both = np.concatenate((tasks, predicted))
        splitter.status(both)[:] = Status.BUSY
        splitter.field(both, "given_i")[:] = splitter.totals(both)[:] = 0
        kernel.run(state := splitter.into_lanes(both), 1)
        splitter.out_of_lanes(state, both)
        for name, values in splitter.predicted(both).items():
            if not np.array_equal(values[: len(tasks)], values[len(tasks) :]):
                raise EngineError(
                    f"the circuit does not backtrack as {type(splitter).__name__} predicts"
                    f" ({name} differs), so lanes cannot share its search"
                    " (--lanes 1 with an --order never splits it)"
                )
        self.remaining = max(self.remaining - len(chosen), 0)
