"""What `satc block` found out about a block, and that as text."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from satc.compiler.block.make import Block
from satc.runtime.block.block_lanes import BlockLanes
from satc.runtime.block.given_values import values_of
from satc.runtime.block.latency import Tally

# For an ECP5. `python -m benchmarks blocks` has the estimates beside the routed figures.
_LUTS_OF_A_GATE, _LUTS_OF_A_REGISTER = 0.3, 0.3
_HARNESS_GATES = 250
_MOST_BARS, _LONGEST_BAR = 16, 40


@dataclass(frozen=True, kw_only=True)
class BlockReport:
    """Cycles count from the clock edge that takes a query to the first that can take its answer."""

    name: str
    folder: Path
    arch: str
    estimated_luts: int
    deadline: int | None
    inputs: int
    """How many the statistics are about."""
    inputs_are: str
    """One of "all", "random" and "queries"."""
    least_cycles: int
    median_cycles: int
    p99_cycles: int
    worst_cycles: int
    worst_input: dict[str, int]
    exhaustive: bool
    """All inputs were tried, so `worst_cycles` is a bound. Otherwise it has only been observed."""
    worst_was_answered: bool
    """False if its emulation was given up, so that it takes more than `worst_cycles`."""
    found_share: float
    """Of the inputs, those that got a solution."""
    complete_share: float
    """Those whose search ended, and so met the deadline."""
    histogram: dict[int, int]
    """By cycles, how many of the inputs take them."""
    warnings: tuple[str, ...]

    @property
    def worst_query(self) -> str:
        return " ".join(f"{name}={value:#x}" for name, value in self.worst_input.items())

    def lines(self) -> list[str]:
        which = {
            "all": "all {:,} inputs",
            "random": "{:,} random inputs",
            "queries": "{:,} queries",
        }
        worst = f"{'' if self.worst_was_answered else 'over '}{self.worst_cycles:,}"
        if self.exhaustive:
            certainty = "guaranteed, since all inputs were tried"
        elif self.worst_cycles == self.deadline:
            certainty = "guaranteed by the deadline"
        else:
            certainty = "observed in a hunt for slow inputs, and not a bound"
        lines = [
            f"an estimated {self.estimated_luts:,} LUTs on an ECP5",
            f"clocks for {which[self.inputs_are].format(self.inputs)}: least {self.least_cycles:,},"
            f" median {self.median_cycles:,}, 99th percentile {self.p99_cycles:,}",
            f"worst {worst}{f' for {self.worst_query}' * bool(self.worst_input)}: {certainty}",
            f"{_percent(self.found_share)} get a solution",
        ]
        if self.deadline:
            lines[-1] += (
                f", and {_percent(self.complete_share)} end their search within the deadline of"
                f" {self.deadline:,} clocks"
            )
        return [*lines, *self._bars()]

    def _bars(self) -> Iterator[str]:
        """Over a wide range, each bar is twice as wide as the one before."""
        least, most = min(self.histogram), max(self.histogram)
        width = -(-(most - least + 1) // _MOST_BARS)
        starts = list(range(least, most + 1, width))
        if width > 4:
            starts = [least, *(1 << each for each in range(least.bit_length(), most.bit_length()))]
        spans = list(zip(starts, [*starts[1:], most + 1], strict=True))
        counts = [
            sum(n for at, n in self.histogram.items() if low <= at < end) for low, end in spans
        ]
        labels = [f"{low:,}" + f"-{end - 1:,}" * (end - low > 1) for low, end in spans]
        widths = max(map(len, labels)), len(f"{self.inputs:,}")
        for label, count in zip(labels, counts, strict=True):
            bar = "#" * -(-_LONGEST_BAR * count // max(counts))
            yield f"  {label:>{widths[0]}} {count:>{widths[1]},} {bar}".rstrip()


def report_of(
    block: Block, folder: Path, lanes: BlockLanes, tally: Tally, exhaustive: bool, of_queries: bool
) -> BlockReport:
    warnings = list(block.formula.warnings)
    if tally.unanswered:
        warnings.append(
            f"{tally.unanswered:,} inputs were given up on, so their clocks are too few"
        )
    if not tally.found:
        advice = "" if exhaustive or of_queries else " (give typical ones with --queries)"
        warnings.append(f"none of the {tally.size:,} inputs got a solution{advice}")
    luts = _LUTS_OF_A_GATE * (lanes.gates - _HARNESS_GATES) + _LUTS_OF_A_REGISTER * lanes.flip_flops
    return BlockReport(
        name=block.shape.name,
        folder=folder,
        arch=block.arch,
        estimated_luts=max(round(luts), 10),
        deadline=block.shape.deadline,
        inputs=tally.size,
        inputs_are="queries" if of_queries else "all" if exhaustive else "random",
        least_cycles=min(tally.by_cycles),
        median_cycles=tally.percentile(50),
        p99_cycles=tally.percentile(99),
        worst_cycles=tally.worst_cycles,
        worst_input=values_of(block.shape.ports.given, tally.worst_input),
        exhaustive=exhaustive,
        worst_was_answered=tally.worst_is_answered,
        found_share=tally.found / tally.size,
        complete_share=tally.complete / tally.size,
        histogram=dict(sorted(tally.by_cycles.items())),
        warnings=tuple(warnings),
    )


def _percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{int(share * 1000) / 10:g}%"
