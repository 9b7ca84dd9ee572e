"""One copy of a circuit with memories, run by Python code that was made from its netlist."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

Step = Callable[[list[int], list[list[int]]], None]


@dataclass(frozen=True)
class Code:
    parts: int
    depths: list[int]
    ports: dict[str, int]
    quiet: list[int]
    control: int
    """The part of the state that picks one of the `cases`, while the `quiet` parts are 0."""
    cases: dict[int, Step]
    any_cycle: Step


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
        self._code.any_cycle(self.state, self.memories)

    def run(self, cycles: int) -> list[int]:
        code, state, memories = self._code, self.state, self.memories
        case, control, otherwise = code.cases.get, code.control, code.any_cycle
        calm = False
        done, trace, words = code.ports["done_o"], code.ports["trace_o"], []
        for _ in range(cycles):
            calm = calm or not any(state[part] for part in code.quiet)
            (case(state[control], otherwise) if calm else otherwise)(state, memories)
            if state[trace]:
                words.append(state[trace])
            if state[done]:
                break
        return words
