"""Neighbouring tasks of one search, in the order in which the one circuit would run them."""

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from satc.compiler.emulator.program import Bytes
from satc.compiler.emulator.shared_search import Findings
from satc.compiler.emulator.splitter import Splitter
from satc.compiler.registers import Status


class Tasks(NamedTuple):
    """They are never changed in place. Only the last one can have ended."""

    rows: Bytes
    findings: Findings
    """By row. They pass to the right as the totals do."""

    @property
    def size(self) -> int:
        return len(self.rows)

    def some(self, start: int, stop: int | None = None) -> "Tasks":
        kept = range(self.size)[start:stop]
        findings = {at - kept.start: found for at, found in self.findings.items() if at in kept}
        return Tasks(self.rows[start:stop], findings)


def concatenated(neighbours: list[Tasks]) -> Tasks:
    """A copy of them all, which may be changed."""
    starts = accumulate((each.size for each in neighbours), initial=0)
    findings = {
        start + at: list(found)
        for each, start in zip(neighbours, starts, strict=False)
        for at, found in each.findings.items()
    }
    return Tasks(np.concatenate([each.rows for each in neighbours]), findings)


def joined(splitter: Splitter, neighbours: Iterable[Tasks | None]) -> Tasks:
    """A finished task, unless it is the last, hands its totals and findings to the next."""
    present = [each for each in neighbours if each is not None]
    if len(present) == 1:
        return present[0]
    rows, findings = concatenated(present)
    kept = splitter.status(rows) != Status.ABORTED
    kept[-1] = True
    if kept.all():
        return Tasks(rows, findings)
    heirs, handed = np.cumsum(kept) - kept, Findings()
    for at in sorted(findings):
        handed.setdefault(int(heirs[at]), []).extend(findings[at])
    return Tasks(splitter.merged(rows, kept), handed)
