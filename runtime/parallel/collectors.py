"""What lanes find on their way through a search: models, their number, or the trace."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from satc.compiler.emulator.program import Bytes, Kernel, Rows, Words, transposed
from satc.compiler.emulator.shared_search import Collector, Findings
from satc.compiler.emulator.splitter import Splitter
from satc.compiler.registers import Status
from satc.runtime.verify.models import Cubes, ModelSpace

# Findings wait for all tasks left of them. Split early, to bound the buffered output.
_MAX_SPLIT_AGE = 2048.0
_LONGEST_ROUND = 512


class ModelCollector(Collector):
    """Goes on after each model, as the command NEXT would. It finds the true and false cells."""

    max_split_age, longest_round = _MAX_SPLIT_AGE, _LONGEST_ROUND

    def collect(self, splitter: Splitter, tasks: Bytes) -> Iterable[tuple[int, Any]]:
        found = np.flatnonzero(splitter.status(tasks) == Status.SAT)
        cubes = np.stack([splitter.field(tasks, port)[found] for port in ("true_o", "false_o")], 1)
        # A lane with a model waits for the end of the round.
        factor = 0.5 if 2 * len(found) > len(tasks) else 2
        self.longest_round = int(min(max(self.longest_round * factor, 4), _LONGEST_ROUND))
        splitter.status(tasks)[found] = Status.BUSY
        splitter.field(tasks, "resume_o")[found] = 1
        return zip(found.tolist(), cubes, strict=True)


def as_cubes(findings: list[Any]) -> Cubes:
    return Cubes(*np.array(findings).swapaxes(0, 1))


class TimedModelCollector(ModelCollector):
    """Also notes when: lanes work ahead, and may find models that lie beyond a limit.

    A finding is the cycles that a lane has run in one round, and the model at their end, or None.
    """

    def __init__(self, cycle_rows: Rows) -> None:
        self._cycle_rows = np.pad(cycle_rows, (0, 64 - len(cycle_rows)))

    def run(self, kernel: Kernel, state: Words, cycles: int) -> None:
        super().run(kernel, state, cycles)
        self._cycles = transposed(state[self._cycle_rows].view(np.uint8)).view("<i8")[:, 0]

    def collect(self, splitter: Splitter, tasks: Bytes) -> Iterable[tuple[int, Any]]:
        models = dict(super().collect(splitter, tasks))
        ran = enumerate(self._cycles[: len(tasks)].tolist())
        return [(lane, (cycles, models.get(lane))) for lane, cycles in ran if cycles]


class CountCollector(ModelCollector):
    """Checks the models, and keeps only their number. So nothing waits, and splits can be rare."""

    max_split_age = Collector.max_split_age

    def __init__(self, space: ModelSpace, assumptions: Sequence[int]) -> None:
        self._space, self._assumptions = space, assumptions

    def condensed(self, findings: Findings) -> Findings:
        counts: Counter[int] = Counter()
        finders, found = [], []
        for task, some in findings.items():
            for finding in some:
                if isinstance(finding, int):
                    counts[task] += finding
                else:
                    finders.append(task)
                    found.append(finding)
        if found:
            self._space.check(cubes := as_cubes(found), self._assumptions)
            free = self._space.free_variables(cubes, self._assumptions)
            for (task, size), count in Counter(zip(finders, free, strict=True)).items():
                counts[task] += count << size
        return {task: [count] for task, count in counts.items()}


class TraceCollector(Collector):
    """A finding is the words of `trace_o` in one round, but for zeros."""

    max_split_age, longest_round = _MAX_SPLIT_AGE, _LONGEST_ROUND

    def __init__(self, trace_rows: Rows) -> None:
        self._trace_rows = trace_rows

    def run(self, kernel: Kernel, state: Words, cycles: int) -> None:
        """All the work is done here, where it counts as a cost of cycles and not of rounds."""
        samples = kernel.run(state, cycles, watch=self._trace_rows)
        words = transposed(samples.reshape(32 * cycles, -1).view(np.uint8)).view("<u4")
        happened = words != 0
        counts = np.count_nonzero(happened, axis=1)
        events, ends = words[happened], np.cumsum(counts).tolist()
        self._found = [
            (lane, events[end - count : end].copy())
            for lane, (count, end) in enumerate(zip(counts.tolist(), ends, strict=True))
            if count
        ]

    def collect(self, splitter: Splitter, tasks: Bytes) -> Iterable[tuple[int, Any]]:
        return self._found
