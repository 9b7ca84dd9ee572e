"""Looks for the inputs that a block is slowest on, by changing the slowest ones so far.

Inputs are often arrays, so besides single bits it changes runs of them and every k-th one: a row or
a column.
"""

from collections.abc import Iterator

import numpy as np

from satc.runtime.block.block_lanes import BlockLanes
from satc.runtime.block.replies import Bits, Replies

_COUNTED_SECONDS, _SECONDS_TO_CHANGE_A_BIT = 10.0, 2e-8
_CHILDREN, _PARENTS = 1024, 48
_FRUITLESS_ROUNDS, _MOST_ROUNDS = 25, 400


def hunt(
    lanes: BlockLanes, worst: Bits, random: np.random.Generator
) -> Iterator[tuple[Bits, Replies]]:
    """Each round's inputs, and how they did."""
    give_up, fruitless = lanes.counted_seconds + _COUNTED_SECONDS, 0
    densities = np.linspace(0, 1, _CHILDREN)
    queries = random.random((len(worst), _CHILDREN)) < densities
    parents, scores = worst[:, None], np.zeros(1, np.int64)
    queries[:, 1] = worst
    for _ in range(_MOST_ROUNDS):
        replies = lanes.run(queries, seconds=_COUNTED_SECONDS, whole=False)
        yield queries, replies
        fruitless = 0 if replies.cycles.max() > scores.max() else fruitless + 1
        if fruitless == _FRUITLESS_ROUNDS or lanes.counted_seconds > give_up:
            return
        # One input for each number of cycles keeps the parents diverse. Newer ones win ties.
        parents, scores = np.hstack((queries, parents)), np.append(replies.cycles, scores)
        slowest = np.unique(scores, return_index=True)[1][::-1][:_PARENTS]
        parents, scores = parents[:, slowest], scores[slowest]
        chosen = (len(scores) * random.random(_CHILDREN) ** 2).astype(int)
        queries = _changed(parents[:, chosen], random)
        give_up -= queries.size * _SECONDS_TO_CHANGE_A_BIT


def _changed(queries: Bits, random: np.random.Generator) -> Bits:
    bits, count = queries.shape
    places = np.arange(bits)[:, None]

    def lengths() -> np.ndarray:
        return np.asarray(bits ** random.random(count)).round().astype(int)

    start, stride = random.integers(bits, size=count), lengths()
    in_run = (places >= start) & (places < start + lengths())
    in_column = places % stride == start % stride
    scattered = random.random(queries.shape) * bits < lengths()
    changed = np.choose(random.integers(4, size=count), (in_run, in_column, scattered, places < 0))
    queries = np.where(changed, random.random(count) < 0.5, queries)
    flipped: Bits = queries ^ (random.random(queries.shape) * bits < 1)
    return flipped
