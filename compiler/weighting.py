"""What a count adds up: which variables tell models apart, and what their values weigh."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

KINDS = {(False, False): "mc", (True, False): "pmc", (False, True): "wmc", (True, True): "pwmc"}
"""The counting competition's names, by whether a count is projected and whether it is weighted."""


class Weighting(NamedTuple):
    kind: str
    shown: tuple[int, ...] | None
    """Models that agree on these variables count once. None stands for all variables."""
    weights: Mapping[int, tuple[Fraction, Fraction]]
    """For a shown variable, the weights of false and of true. Without any, both weigh 1."""
    multiplier: Fraction
    warnings: tuple[str, ...]

    @property
    def is_weighted(self) -> bool:
        return "w" in self.kind
