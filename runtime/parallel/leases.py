"""What goes between a ledger and those who work for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from satc.compiler.emulator.program import Program
from satc.compiler.readers.queries import Queries
from satc.runtime.device import Replies
from satc.runtime.parallel.tasks import Parts
from satc.runtime.verify.models import ModelSpace


@dataclass(frozen=True)
class Setup:
    """What is the same for all slices of a run."""

    arch: str
    lane: Program
    start: dict[str, int]
    """The registers in the first cycle."""
    limit: int
    """0 for none."""
    engine: str
    lanes: int | None
    counted: ModelSpace | None = None
    """Given if models are to be counted."""
    assumptions: tuple[int, ...] = ()


class Order(NamedTuple):
    work: list[Parts] | Queries
    """Parts come from one or more places of the search, from left to right."""
    seconds: float
    patience: float = 0.0
    """For parts: that of the whole search."""


class Effort(NamedTuple):
    lane_cycles: int
    seconds: float
    compile_seconds: float
    engine: str
    lanes: int
    jobs: int


class Report(NamedTuple):
    effort: Effort
    parts: list[Parts]
    """What has become of the order's parts, or else, perhaps, of its first open query."""
    replies: Replies | None = None
    """To all of the order's queries, with BUSY for those that have none yet."""


class Loan(NamedTuple):
    order: Order
    settle: Callable[[Report | None], None]
    """To be called once: with None if the work was lost."""


class Demand(NamedTuple):
    """What a ledger needs to know of the crew, to size a loan."""

    workers: int
    lanes: int
    """Of one worker."""
    seconds: float
    """That a slice should take."""
