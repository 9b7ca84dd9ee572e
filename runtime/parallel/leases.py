"""What goes between the work queue and the workers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from satc.compiler.emulator.shared_search import Collector
from satc.compiler.emulator.split_check import SplitCheck
from satc.compiler.emulator.splitter import Splitter
from satc.compiler.readers.queries import Queries
from satc.runtime.device import Replies
from satc.runtime.parallel.tasks import Tasks


@dataclass(frozen=True)
class Setup:
    """What is the same for all slices of a question."""

    splitter: Splitter
    check: SplitCheck
    collector: Collector
    start: dict[str, int]
    """The registers in the first cycle."""
    limit: int
    """0 for none."""
    horizon: float
    """The cycles after which another circuit may take over."""


class Request(NamedTuple):
    """What the queue needs to know of the pool, to size a lease."""

    workers: int
    lanes: int
    """The lanes of one worker."""
    seconds: float
    """How long a slice should take."""


class SearchSlice(NamedTuple):
    stretches: list[Tasks]
    """From one or more places of a search, from left to right."""
    seconds: float
    history: tuple[int, int]
    """One worker's share of the lanes' cycles so far, and of the one circuit's."""


class QuerySlice(NamedTuple):
    queries: Queries
    seconds: float
    more_are_waiting: bool


class Usage(NamedTuple):
    """What a worker has spent on a slice, and what it runs on."""

    lane_cycles: int
    seconds: float
    compile_seconds: float
    engine: str
    lanes: int
    jobs: int


class Report(NamedTuple):
    usage: Usage
    tasks: dict[int, Tasks]
    """By their numbers in the slice: what has become of its stretches, or of its hard queries."""
    replies: Replies | None = None
    """To all of the slice's queries, with BUSY for those that have none yet."""


class Lease(NamedTuple):
    work: SearchSlice | QuerySlice
    settle: Callable[[Report | None], None]
    """To be called once: with None if the work was lost."""
