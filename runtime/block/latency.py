"""Measures a block's clocks from query to answer: on all inputs, or on a sample and by a hunt."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from satc.compiler.block.make import Block
from satc.runtime.block.block_lanes import BlockLanes
from satc.runtime.block.hunt import hunt
from satc.runtime.block.replies import Bits, Replies, checked_models

# In counted seconds
_FOR_ALL_INPUTS, _FOR_THE_SAMPLE = 60.0, 10.0
_SAMPLE, _FIRST_SAMPLE = 20_000, 512
_MOST_SAMPLE_BITS = 1 << 24
_SEED = 1


@dataclass
class Tally:
    """Of the inputs that the statistics are about. The worst may be another one, from the hunt."""

    by_cycles: Counter[int] = field(default_factory=Counter)
    found: int = 0
    complete: int = 0
    unanswered: int = 0
    """Their emulation was given up, so their cycles are too few."""
    worst_cycles: int = -1
    worst_input: Bits = field(default_factory=lambda: np.zeros(0, bool))
    worst_is_answered: bool = True

    @property
    def size(self) -> int:
        return self.by_cycles.total()

    def add(self, queries: Bits, replies: Replies) -> None:
        cycles, counts = np.unique(replies.cycles, return_counts=True)
        self.by_cycles.update(dict(zip(cycles.tolist(), counts.tolist(), strict=True)))
        self.found += int(replies.found.sum())
        self.complete += int(replies.complete.sum())
        self.unanswered += int((~replies.answered).sum())
        self.note_worst(queries, replies)

    def note_worst(self, queries: Bits, replies: Replies) -> None:
        if replies.cycles[worst := replies.cycles.argmax()] > self.worst_cycles:
            self.worst_cycles, self.worst_input = int(replies.cycles[worst]), queries[:, worst]
            self.worst_is_answered = bool(replies.answered[worst])

    def percentile(self, percent: int) -> int:
        """So many in a hundred take at most this long."""
        cycles, counts = np.array(sorted(self.by_cycles.items())).T
        return int(cycles[(100 * counts.cumsum() >= percent * self.size).argmax()])


def measure(
    block: Block, lanes: BlockLanes, given: Bits | None, stage: Callable[[str], object]
) -> tuple[Tally, bool]:
    """Also whether all inputs were tried. The statistics are of the `given` queries, if any."""
    bits, random = len(block.shape.ports.given_literals), np.random.default_rng(_SEED)
    stage("sampling")
    sample, started = Tally(), lanes.counted_seconds
    count = min(_SAMPLE, 1 << bits, max(_MOST_SAMPLE_BITS // max(bits, 1), _FIRST_SAMPLE))
    queries = random.random((bits, count)) < 0.5 if given is None else given
    done, size = 0, _FIRST_SAMPLE
    while done < queries.shape[1]:
        part = queries[:, done : done + size]
        sample.add(part, replies := lanes.run(part, seconds=_FOR_THE_SAMPLE))
        checked_models(block, part, replies)
        done, size = done + size, min(8 * size, lanes.batch)
        if given is None and lanes.counted_seconds - started > _FOR_THE_SAMPLE / 8:
            break

    each_takes = (lanes.counted_seconds - started) / sample.size
    if bits < 32 and each_takes * (1 << bits) < 2 * _FOR_ALL_INPUTS and not sample.unanswered:
        stage(f"trying all {1 << bits:,} inputs")
        if everything := _of_all_inputs(lanes, bits):
            if given is None:
                return everything, True
            sample.worst_cycles, sample.worst_input = (
                everything.worst_cycles,
                everything.worst_input,
            )
            return sample, True
    if bits and sample.worst_is_answered and sample.worst_cycles != block.shape.deadline:
        stage("hunting for slow inputs")
        for slow, replies in hunt(lanes, sample.worst_input, random):
            sample.note_worst(slow, replies)
            if not sample.worst_is_answered or sample.worst_cycles == block.shape.deadline:
                break
    return sample, False


def _of_all_inputs(lanes: BlockLanes, bits: int) -> Tally | None:
    """None if they turn out to take too long."""
    tally, give_up = Tally(), lanes.counted_seconds + _FOR_ALL_INPUTS
    low_bits = min(bits, lanes.batch.bit_length() - 1)
    queries = (np.arange(1 << low_bits) >> np.arange(bits)[:, None] & 1).astype(bool)
    for high in range(1 << bits - low_bits):
        queries = queries.copy()
        queries[low_bits:] = high >> np.arange(bits - low_bits)[:, None] & 1
        tally.add(queries, lanes.run(queries, seconds=give_up - lanes.counted_seconds, whole=False))
        if tally.unanswered or lanes.counted_seconds > give_up:
            return None
    return tally
