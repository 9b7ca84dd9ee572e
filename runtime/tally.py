"""What the circuits have done for a script or a linear program, and how much more they may."""

from dataclasses import asdict, dataclass


class OutOfCycles(Exception):
    """The two cores together have reached the cycle limit."""


@dataclass
class Tally:
    max_cycles: int | None = None
    sat_cycles: int = 0
    simplex_cycles: int = 0
    rounds: int = 0
    lemmas: int = 0
    rebuilds: int = 0
    proposals: int = 0
    repairs: int = 0
    pivots: int = 0
    host_pivots: int = 0

    @property
    def cycles(self) -> int:
        return self.sat_cycles + self.simplex_cycles

    def check_limit(self) -> None:
        if self.max_cycles is not None and self.cycles >= self.max_cycles:
            raise OutOfCycles

    def cycles_left(self, most: int) -> int:
        self.check_limit()
        return most if self.max_cycles is None else min(self.max_cycles - self.cycles, most)

    def counts(self) -> dict[str, int]:
        counts = {name: count for name, count in asdict(self).items() if name != "max_cycles"}
        return {"cycles": self.cycles} | counts
