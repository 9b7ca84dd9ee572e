"""What one solver did with one formula."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Kind = Literal["circuit", "core", "software"]
"""A circuit is made for one formula, and a core loads any that fits."""
Status = Literal["SAT", "UNSAT", "UNKNOWN", "REFUSED", "WRONG", "ERROR"]
"""A design that refuses a formula cannot take one like it. That is a finding, and no failure."""


def hardware_seconds(cycles: int, mhz: float) -> float:
    return cycles / mhz / 1e6


@dataclass(frozen=True)
class Hardware:
    """A design on a board. One that does not fit has no clock."""

    luts: int | None = None
    ram_blocks: int | None = None
    mhz: float | None = None
    synthesis_seconds: float | None = None
    flip_flops: int | None = None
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
            return hardware_seconds(self.cycles, self.hardware.mhz)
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
