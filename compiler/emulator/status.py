"""What the STATUS register of every circuit can say."""

from enum import IntEnum


class Status(IntEnum):
    IDLE = 0
    BUSY = 1
    SAT = 2
    UNSAT = 3
    ABORTED = 4
    LIMIT = 5
    FULL = 6


CAUSES = {Status.LIMIT: "cycle limit", Status.FULL: "memory full"}
