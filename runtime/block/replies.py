"""What a block says to queries, and the check of that against its rules."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.block.make import Block
from satc.compiler.constraints import Sum, Xor
from satc.compiler.deadline import paced
from satc.compiler.errors import EngineError
from satc.compiler.formula import Clause
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.rendering import render
from satc.runtime.verify.checker_models import check_with_checker

Bits = NDArray[np.bool_]
"""A row for each bit, and a column for each query."""

COUNTER_BITS = 32
REPORT_BITS = COUNTER_BITS + 3
MOST_CYCLES = 2**COUNTER_BITS - 2


class Replies(NamedTuple):
    cycles: NDArray[np.int64]
    """From the clock that takes the query to the first that could take its answer."""
    answered: Bits
    """False if the run ended first. `cycles` is then how long it had lasted."""
    found: Bits
    complete: Bits
    outputs: Bits
    values: Bits
    """Of the variables that the block searches."""

    @classmethod
    def of(cls, bits: Bits, block: Block) -> "Replies":
        """From the rows of the lane's `report`, and perhaps of its `answer` and the values."""
        counter = np.packbits(bits[:COUNTER_BITS], axis=0, bitorder="little").T
        cycles = np.ascontiguousarray(counter).view("<u4")[:, 0].astype(np.int64)
        answered, found, complete = bits[COUNTER_BITS:REPORT_BITS]
        outputs, values = np.split(bits[REPORT_BITS:], [block.shape.ports.found_bits])
        return cls(cycles, answered, found & answered, complete & answered, outputs, values)


def lane_verilog(block: Block) -> str:
    return render("block/lane.v", **block.shape._asdict())


def checked_models(block: Block, queries: Bits, replies: Replies) -> Bits:
    """A row for each variable from 0, and a column for each query with a solution."""
    (_, ports, searched, _), formula = block.shape, block.formula
    chosen = replies.found
    models = np.zeros((formula.variables + 2, chosen.sum()), bool)
    given = np.array(ports.given_literals, np.int64)
    models[abs(given)] = queries[: len(given), chosen] ^ (given < 0)[:, None]
    models[list(searched)] = replies.values[:, chosen]

    def true(literals: Clause) -> Bits:
        signed = np.array(literals, np.int64)
        rows: Bits = models[abs(signed)] ^ (signed < 0)[:, None]
        return rows

    # The circuit keeps no inner wire. One is true exactly if a clause of lower variables needs it.
    known, needing = {*searched, *abs(given).tolist()}, defaultdict[int, list[Clause]](list)
    clauses = essential_clauses(formula).values()
    for clause in clauses:
        if (highest := max(clause, key=abs, default=0)) > 0 and highest not in known:
            needing[highest].append(clause)
    for variable in paced(sorted(needing)):
        for clause in needing[variable]:
            models[variable] |= ~true(clause).any(axis=0)

    outputs = tuple(each for word in ports.found.values() for each in word.literals)
    holds = (true(outputs) == replies.outputs[:, chosen]).all()
    holds &= all(true(clause).any(axis=0).all() for clause in paced(clauses))
    for each in paced((*formula.constraints, *formula.encoded)):
        if isinstance(each, Xor):
            holds &= (true(each.literals).sum(axis=0) % 2 == each.is_odd).all()
        else:
            holds &= (sums(Sum(each.literals, each.weights), models) <= each.bound).all()
    if not holds:
        why = "its Verilog has been edited" if block.is_edited else "this is a fault of satc's"
        raise EngineError(f"an answer of the block {block.shape.name} breaks its rules ({why})")
    check_with_checker(formula, models[1:].T)
    return models[:-1]


def sums(total: Sum, models: Bits) -> np.ndarray:
    kind = np.int64 if abs(total.least) + sum(total.weights) < 1 << 63 else object
    signed = np.array(total.literals, np.int64)
    are_true = models[abs(signed)] ^ (signed < 0)[:, None]
    return np.asarray(np.array(total.weights, kind) @ are_true + total.least)
