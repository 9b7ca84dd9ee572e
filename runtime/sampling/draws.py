"""A way to draw solutions, a round at a time, and how well it has been doing."""

import math
from abc import ABC, abstractmethod

from satc.runtime.device import Watch
from satc.runtime.race import Contender
from satc.runtime.sampling.solutions import Solutions


class Draws(ABC):
    def __init__(self, contender: Contender, solutions: Solutions, watch: Watch) -> None:
        """The contender must have its session."""
        assert contender.session
        self.contender, self._session = contender, contender.session
        self._solutions, self._watch = solutions, watch
        self.new = self.cycles = 0
        self.work = 0.0
        """In counted seconds, like the rate."""
        self.rate = math.inf
        """New solutions a second, in the last round."""
        self.is_dry = False
        """Most of what it finds is known already."""

    def draw_a_round(self) -> None:
        new, work = self.new, self.work
        self._draw()
        self.rate = (self.new - new) / (self.work - work)

    @abstractmethod
    def _draw(self) -> None:
        """It must add to `work`."""
