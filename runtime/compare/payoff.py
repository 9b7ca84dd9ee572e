"""After how many queries a design has made up for its synthesis."""

import math
from collections.abc import Sequence

from satc.runtime.compare.rows import Kind, Payoff, Row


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
