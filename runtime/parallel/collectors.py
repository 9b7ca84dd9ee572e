"""Shared searches whose lanes find things on the way, which come out in the one circuit's order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from satc.compiler.emulator.program import Bytes, Kernel, Rows, Words, transposed
from satc.compiler.emulator.shared_search import SharedSearch
from satc.compiler.emulator.splitter import TaskFormat
from satc.compiler.emulator.status import Status

# What lanes find must wait for all that is left of them. Little patience keeps them close together.
_MOST_PATIENCE = 2048
_LONGEST_ROUND = 512


class LoggedSearch(SharedSearch):
    def __init__(self, form: TaskFormat, start: dict[str, int], limit: int) -> None:
        super().__init__(form, start, limit)
        self._longest_round = _LONGEST_ROUND
        self._logs: dict[int, list[Any]] = {}

    def take_log(self) -> list[NDArray[Any]]:
        """What the one circuit has found since the last call."""
        return self._logs.pop(int(self._format.name(self._running)[0]), [])

    def _patience(self, lanes: int) -> float:
        return min(super()._patience(lanes), _MOST_PATIENCE)

    def _round_length(self, patience: float) -> int:
        return min(super()._round_length(patience), self._longest_round)

    def _drop(self, tasks: Bytes) -> None:
        for name in self._format.name(tasks).tolist():
            self._logs.pop(name, None)

    def _without_finished(self, tasks: Bytes) -> Bytes:
        names = self._format.name(tasks).tolist()
        for at in np.flatnonzero(self._format.status(tasks) == Status.ABORTED).tolist():
            if log := self._logs.pop(names[at], None):
                log += self._logs.get(names[at + 1], ())
                self._logs[names[at + 1]] = log
        return super()._without_finished(tasks)


class EnumeratingSearch(LoggedSearch):
    """Goes on after each model, as the command NEXT would. It logs the true and the false cells."""

    def _up_to_verdict(self, tasks: Bytes) -> Bytes:
        form = self._format
        found = np.flatnonzero(form.status(tasks) == Status.SAT)
        models = np.stack(
            [form.field(tasks, port)[found] for port in ("true_o", "false_o")], axis=1
        )
        for name, model in zip(form.name(tasks)[found].tolist(), models, strict=True):
            self._logs.setdefault(name, []).append(model)
        # A lane with a model waits for the end of the round.
        factor = 0.5 if 2 * len(found) > len(tasks) else 2
        self._longest_round = int(min(max(self._longest_round * factor, 4), _LONGEST_ROUND))
        form.status(tasks)[found] = Status.BUSY
        form.field(tasks, "resume_o")[found] = 1
        return super()._up_to_verdict(tasks)


class TracingSearch(LoggedSearch):
    """Logs the words of `trace_o`."""

    def __init__(self, form: TaskFormat, start: dict[str, int], limit: int, rows: Rows) -> None:
        super().__init__(form, start, limit)
        self._trace_rows = rows

    def _run(self, kernel: Kernel, state: Words, cycles: int, tasks: Bytes) -> None:
        samples = kernel.run(state, cycles, watch=self._trace_rows)
        words = transposed(samples.reshape(32 * cycles, -1).view(np.uint8)).view("<u4")[
            : len(tasks)
        ]
        happened = words != 0
        counts = np.count_nonzero(happened, axis=1)
        events, ends = words[happened], np.cumsum(counts).tolist()
        for name, count, end in zip(
            self._format.name(tasks).tolist(), counts.tolist(), ends, strict=True
        ):
            if count:
                self._logs.setdefault(name, []).append(events[end - count : end].copy())
