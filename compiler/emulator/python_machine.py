"""One copy of a circuit with memories, run by Python code that was made from its netlist."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from operator import itemgetter

Step = Callable[[list[int], list[list[int]]], None]


@dataclass(frozen=True)
class Code:
    parts: int
    depths: list[int]
    ports: dict[str, int]
    any_cycle: Step
    selectors: tuple[int, ...] = ()
    """The parts of the state whose values may pick one of the `cases`, while the bus is idle."""
    cases: dict[tuple[int, ...], Step] = field(default_factory=dict)
    resting: tuple[int, int, Step] | None = None
    """A part, its value while the circuit runs, and a cycle for its other values."""


class PythonMachine:
    def __init__(self, code: Code) -> None:
        self._code = code
        self.state = [0] * code.parts
        self.memories = [[0] * depth for depth in code.depths]

    def put(self, values: Mapping[str, int]) -> None:
        for port, value in values.items():
            self.state[self._code.ports[port]] = value

    def get(self, port: str) -> int:
        return int(self.state[self._code.ports[port]])

    def clock(self) -> None:
        code = self._code
        if code.resting and self.state[code.resting[0]] != code.resting[1]:
            code.resting[2](self.state, self.memories)
        else:
            code.any_cycle(self.state, self.memories)

    def run(self, cycles: int) -> list[int]:
        code, state, memories = self._code, self.state, self.memories
        case, selected, otherwise = (
            code.cases.get,
            itemgetter(*code.selectors or [0]),
            code.any_cycle,
        )
        done, trace, words = code.ports["done_o"], code.ports["trace_o"], []
        for _ in range(cycles):
            case(selected(state), otherwise)(state, memories)
            if state[trace]:
                words.append(state[trace])
            if state[done]:
                break
        return words
