"""Those who work for a ledger: this process, or the workers of a cluster."""

import time
from abc import ABC, abstractmethod
from typing import Protocol

from satc.runtime.parallel.leases import Demand, Effort, Loan, Report, Setup
from satc.runtime.parallel.worker import Slicer
from satc.runtime.session import Watch


class Ledger(Protocol):
    def lend(self, demand: Demand) -> Loan | None: ...


class Crew(ABC):
    effort: Effort | None = None
    """The latest of any one worker."""
    workers = 1
    lane_cycles = 0
    compile_seconds = 0.0

    @abstractmethod
    def work_for(self, ledger: Ledger, seconds: float, watch: Watch) -> None:
        """Borrow for slices of so many seconds, and return after a report or a short wait."""

    @abstractmethod
    def close(self) -> None: ...

    def notes(self) -> tuple[str, ...]:
        return ()

    def _settle(self, loan: Loan, report: Report | None) -> None:
        if report:
            self.effort = report.effort
            self.lane_cycles += report.effort.lane_cycles
        loan.settle(report)


class Alone(Crew):
    def __init__(self, setup: Setup, jobs: int | None) -> None:
        started = time.perf_counter()
        self._slicer = Slicer(setup, jobs)
        self.effort, self.compile_seconds = self._slicer.effort(), time.perf_counter() - started

    def work_for(self, ledger: Ledger, seconds: float, watch: Watch) -> None:
        loan = ledger.lend(Demand(1, self._slicer.ladder.kernel.lanes, seconds))
        assert loan
        report = self._slicer.work_on(loan.order, watch)
        self.compile_seconds += report.effort.compile_seconds
        self._settle(loan, report)

    def close(self) -> None:
        self._slicer.ladder.close()
