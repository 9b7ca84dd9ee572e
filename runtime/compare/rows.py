"""What one solver did with one formula, and after how many queries it repays its synthesis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Kind = Literal["circuit", "core", "software"]
"""A circuit is made for one formula, and a core loads any that fits."""
Status = Literal["SAT", "UNSAT", "UNKNOWN", "REFUSED", "WRONG", "ERROR"]
"""A design that refuses a formula cannot take one like it. That is a finding, and no failure."""


@dataclass(frozen=True)
class Hardware:
    """A design on a board. One that does not fit has no clock."""

    luts: int | None = None
    ram_blocks: int | None = None
    mhz: float | None = None
    synthesis_seconds: float | None = None
    routed: bool = False
    """If not, every figure is an estimate."""
    problem: str | None = None
    """Why it has no clock."""
    failed: bool = False
    """The problem is one of the tools, and not of the design's size."""


class Payoff(NamedTuple):
    """From how many queries on a design is ahead of its rival, in spite of its synthesis."""

    queries: int | None
    """None is never."""
    rival: str
    estimated: bool
    at_most: bool = False
    """The rival had no answer, so it is slower than it was taken to be."""


@dataclass(frozen=True)
class Row:
    solver: str
    kind: Kind
    status: Status
    cause: str | None = None
    """Of any status but SAT and UNSAT."""
    cycles: int | None = None
    hardware: Hardware | None = None
    search_seconds: float | None = None
    """Of software."""
    preparing_seconds: float | None = None
    """Making a design's Verilog, or loading the clauses into software."""

    @property
    def answered(self) -> bool:
        return self.status in ("SAT", "UNSAT")

    @property
    def counts(self) -> bool:
        """It has an answer, and a time for it."""
        return self.answered and self.seconds is not None

    @property
    def failed(self) -> bool:
        return self.status == "ERROR" or bool(self.hardware and self.hardware.failed)

    @property
    def estimated(self) -> bool:
        return bool(self.hardware and not self.hardware.routed)

    @property
    def seconds(self) -> float | None:
        """Of one search. For UNKNOWN, it would take longer than this."""
        if self.status in ("REFUSED", "WRONG", "ERROR"):
            return None
        if self.hardware and self.hardware.mhz and self.cycles:
            return self.cycles / self.hardware.mhz / 1e6
        return self.search_seconds

    @property
    def setup_seconds(self) -> float:
        """All that comes before the first search."""
        synthesis = self.hardware.synthesis_seconds if self.hardware else None
        return (self.preparing_seconds or 0.0) + (synthesis or 0.0)

    @property
    def first_answer_seconds(self) -> float | None:
        return None if self.seconds is None else self.setup_seconds + self.seconds


@dataclass
class FileRows:
    name: str
    variables: int | None = None
    clauses: int | None = None
    error: str | None = None
    """Why no solver got to see it."""
    warnings: tuple[str, ...] = ()
    rows: tuple[Row, ...] = ()
    finished: bool = False
    """Every solver has had it."""


def queries_to_repay(head_start: float, saved_a_query: float) -> int | None:
    """The fewest that save at least the rival's head start. None if no number of them does."""
    return max(math.ceil(head_start / saved_a_query), 1) if saved_a_query > 0 else None


def quickest(rows: Sequence[Row], kind: Kind) -> Row | None:
    """Of those that answered. If none did, the one that might be quickest."""
    timed = [row for row in rows if row.kind == kind and row.seconds is not None]
    return min(timed, key=lambda row: (not row.answered, row.seconds), default=None)


def against_software(row: Row, rows: Sequence[Row]) -> Payoff | None:
    rival = quickest(rows, "software")
    return _payoff(row, rival, rival.setup_seconds) if rival and row.hardware else None


def against_a_core(row: Row, rows: Sequence[Row]) -> Payoff | None:
    """The core is taken to be on the board already, since it serves other formulas too."""
    rival = quickest(rows, "core")
    return _payoff(row, rival, 0.0) if rival and row.kind == "circuit" else None


def _payoff(row: Row, rival: Row, rivals_setup: float) -> Payoff | None:
    """None if the runs do not tell. The time of one without an answer is only a lower bound."""
    if row.seconds is None or rival.seconds is None:
        return None
    queries = queries_to_repay(row.setup_seconds - rivals_setup, rival.seconds - row.seconds)
    if not (row.answered if queries else rival.answered):
        return None
    return Payoff(queries, rival.solver, row.estimated or rival.estimated, not rival.answered)
