"""What an architecture is: a way from a formula to the Verilog behind the register map."""

from collections.abc import Callable
from dataclasses import dataclass

from satc.compiler.formula import Formula


@dataclass(frozen=True)
class Core:
    modules: dict[str, str]
    """The text of `satc_core` and of every module under it, by module name."""
    lane: str
    """The text of `satc_lane`, through which the lanes of an emulator share one search."""
    order: tuple[int, ...]
    """The variable of each cell."""
    load_words: int = 0
    """The size of the memory that the host loads."""


@dataclass(frozen=True)
class Architecture:
    name: str
    code: int
    """What the KIND register says. A code is never reused."""
    make_core: Callable[[Formula, str], Core]
    """Takes the name of an order of the variables."""
    orders: tuple[str, ...]
    """The orders that are worth a trial, the likeliest first."""
