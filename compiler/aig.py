"""An and-inverter graph with latches, as AIGER describes one, and its simulation.

Literal 2v is variable v, and 2v + 1 is its inverse. Variable 0 is false. Then come the inputs, the
latches, and the gates, each of which is above its operands.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from satc.compiler.deadline import check_time
from satc.compiler.errors import WrongAnswer

Bits = Sequence[int]

NEVER = 0
"""In place of the literal of a step that folding constants has shown not to be bad."""


class Latch(NamedTuple):
    next: int
    reset: int | None
    """None if it can start with either value."""


@dataclass(frozen=True)
class Aig:
    inputs: int
    latches: tuple[Latch, ...]
    gates: tuple[tuple[int, int], ...]
    bad: tuple[int, ...]
    """The bad states, or in a file without any, the outputs."""
    constraints: tuple[int, ...]
    """They hold at each step, up to and including the bad one."""
    words: Mapping[str, tuple[int, ...]]
    """The literals of each name, from the least significant bit up."""

    @property
    def first_gate(self) -> int:
        return 1 + self.inputs + len(self.latches)

    def unknowns(self, steps: int) -> int:
        """How many bits it takes to describe a run."""
        return sum(latch.reset is None for latch in self.latches) + steps * self.inputs

    def simulate(self, state: Bits, vectors: Iterable[Bits]) -> Iterator[list[int]]:
        """For each vector of inputs, the values of all literals."""
        for vector in vectors:
            check_time()
            values = [each for bit in (0, *vector, *state) for each in (bit, 1 - bit)]
            for left, right in self.gates:
                bit = values[left] & values[right]
                values += bit, 1 - bit
            yield values
            state = [values[latch.next] for latch in self.latches]


class Trace(NamedTuple):
    """A run that ends at its first bad step."""

    step: int
    witness: str
    """In AIGER's format."""
    values: dict[str, int]


class Unrolling(NamedTuple):
    """What ties a formula to the circuit that it was made from.

    Its unknowns are the latches without a reset value, and then the inputs of each step.
    """

    aig: Aig
    bad_at: tuple[int, ...]
    """For each step, the formula's literal that it is bad, with all constraints kept so far."""

    def trace_of(self, model: Iterable[int]) -> Trace:
        """Simulates the circuit itself, so that a fault of the unrolling cannot pass."""
        aig, bits = self.aig, (int(literal > 0) for literal in model)
        state = [next(bits) if latch.reset is None else latch.reset for latch in aig.latches]
        vectors = [[next(bits) for _ in range(aig.inputs)] for _ in self.bad_at]
        named = {}
        for step, values in enumerate(aig.simulate(state, vectors)):
            if not all(values[each] for each in aig.constraints):
                raise WrongAnswer(f"its model breaks an invariant constraint at step {step}")
            for name, literals in aig.words.items():
                number = sum(values[each] << place for place, each in enumerate(literals))
                named[name_at(name, step, aig)] = number
            if bad := "".join(f"b{at}" for at, each in enumerate(aig.bad) if values[each]):
                rows = ("".join(map(str, row)) for row in (state, *vectors[: step + 1]))
                return Trace(step, "\n".join(("1", bad, *rows, ".\n")), named)
        raise WrongAnswer("its model leads to no bad state")


def name_at(name: str, step: int, aig: Aig) -> str:
    return f"{name}@{step}" if aig.latches else name
