"""The register map that every architecture shares. docs/registers.md is its manual."""

from enum import IntEnum

MAGIC = int.from_bytes(b"SATC", "big")
UNLINKED = int.from_bytes(b"LINK", "big")
"""What every register of a circuit on several chips reads while their ring is broken."""
MAP_VERSION = 1
COUNTER_BITS = 48


class Region(IntEnum):
    """Byte addresses of the four quarters of the map. The last three hold a bit a variable."""

    REGISTERS = 0x00000
    MODEL = 0x40000
    ASSUME_TRUE = 0x80000
    ASSUME_FALSE = 0xC0000
    FREE = ASSUME_TRUE  # What is read there
    FAILED = ASSUME_FALSE


class Register(IntEnum):
    """Byte addresses of 32-bit words. A wide value has its high word after its low one."""

    MAGIC = 0x00
    KIND = 0x04
    BUILD_ID_LOW = 0x08
    BUILD_ID_HIGH = 0x0C
    VARIABLES = 0x10
    CONTROL = 0x14
    STATUS = 0x18
    CYCLES_LOW = 0x20
    CYCLES_HIGH = 0x24
    DECISIONS_LOW = 0x28
    DECISIONS_HIGH = 0x2C
    CONFLICTS_LOW = 0x30
    CONFLICTS_HIGH = 0x34
    EVALUATIONS_LOW = 0x38
    EVALUATIONS_HIGH = 0x3C
    LIMIT_LOW = 0x40
    LIMIT_HIGH = 0x44
    PATH_DECIDED = 0x48
    PATH_FLIPPED = 0x4C
    LOAD_ADDRESS = 0x50
    LOAD_DATA = 0x54
    LOAD_WORDS = 0x58


class SeedRegister(IntEnum):
    """Only a circuit that is `seeded` has these."""

    SEED = 0x60
    FEWEST_FALSE = 0x64


SEED_BITS = 32
NOT_COUNTED = 2**32 - 1
"""What FEWEST_FALSE reads in the first cycles of a search."""


class Command(IntEnum):
    """Bits of a write to CONTROL."""

    START = 1
    ABORT = 2
    CLEAR_ASSUMPTIONS = 4
    NEXT = 8


PROPAGATE_ONLY = 16
"""Beside START, for a circuit that `propagates`."""


class Status(IntEnum):
    """What the STATUS register can say."""

    IDLE = 0
    BUSY = 1
    SAT = 2
    UNSAT = 3
    ABORTED = 4
    LIMIT = 5
    FULL = 6


CAUSES = {Status.LIMIT: "cycle limit", Status.FULL: "memory full"}
