"""A combinational circuit whose inputs are the unknowns, and one of whose outputs must be 1."""

from collections.abc import Mapping
from typing import NamedTuple

from satc.compiler.constraints import AtMost, Sum, Word
from satc.compiler.logic.gates import Gates


class Checker(NamedTuple):
    """Where words, sums and bounds have literals elsewhere, here they have signals of `gates`."""

    gates: Gates
    """The leaves are the inputs' bits. Gates that no output needs may be left over."""
    inputs: Mapping[str, Word]
    outputs: Mapping[str, Word]
    """All but the required one."""
    required: int
    sums: Mapping[str, Sum]
    """The outputs that are known to equal a sum, such as a count of bits."""
    bounds: Mapping[int, tuple[AtMost, ...]]
    """The signals that compare sums: each is true exactly when all its bounds hold."""
    rows: Mapping[str, Word]
    """More names: the parts of the ports that are packed arrays, such as `slot[2]`."""
