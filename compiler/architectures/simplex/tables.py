"""Where the Simplex core's tables lie, and how it answers."""

from enum import IntEnum


class Table(IntEnum):
    """Addresses for LOAD_ADDRESS."""

    SHAPE = 0 << 28
    CELLS = 1 << 28
    BOUNDS = 2 << 28
    BASICS = 3 << 28
    NONBASICS = 4 << 28
    RESTS = 5 << 28


class Answer(IntEnum):
    """Words of the region MODEL."""

    OUTCOME = 0
    TARGET = 1
    ENTERING = 2
    ENTRIES = 3
    OBJECTIVE = 4
    ENTRY_VARIABLES = 1 << 12
    NONBASICS = 1 << 13
    RESTS = 1 << 14


class Outcome(IntEnum):
    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
