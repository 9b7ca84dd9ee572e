"""The wires of a block's top module: what follows from a query alone, or from its answer."""

from collections.abc import Iterable

from satc.compiler.architectures.wired.wires import Wire, joined
from satc.compiler.block.definitions import cone
from satc.compiler.block.ports import Ports
from satc.compiler.block.task import Task
from satc.compiler.block.vectors import Bit, concatenated, weighted
from satc.compiler.constraints import Sum, Word
from satc.compiler.formula import Formula
from satc.compiler.logic.bdd import Cube


class PlainLogic:
    def __init__(self, task: Task, ports: Ports, formula: Formula) -> None:
        self._definitions = task.definitions
        self._bits: dict[int, Bit] = {
            variable: ("values_q", place) for place, variable in enumerate(task.searched)
        }
        for name, word in ports.given.items():
            self._bits |= {each: (f"{name}_i_q", at) for at, each in enumerate(word.literals)}

        self.of_query: list[Wire] = []
        derived = [each for each in task.fixed if each in task.definitions]
        self._define(derived, self.of_query)
        self.derived = self._vector(derived)
        self.derived_bits = len(derived)
        self._bits |= {each: ("derived_q", at) for at, each in enumerate(derived)}
        self.fixed = self._vector(task.fixed) or "1'b0"

        self.of_answer: list[Wire] = []
        sums = {formula.names[name]: total for name, total in formula.sums.items()}
        self.outputs = {
            name: self._output(name, word, sums.get(word)) for name, word in ports.found.items()
        }

    @property
    def needs_a_clock(self) -> bool:
        """Logic of the query has registers of its own, so it does not slow the search's clock."""
        return self.derived_bits > 0

    def _output(self, name: str, word: Word, total: Sum | None) -> str:
        """Synthesis makes a far shallower adder of one sum than of the checker's gates."""
        self._define(total.literals if total else word.literals, self.of_answer)
        if not total:
            return self._vector(word.literals)
        width = len(word.literals)
        terms = [(total.least, "1'b1"), *((weight, self._text(it)) for weight, it in total.terms())]
        terms = [(weight % 2**width, bit) for weight, bit in terms if weight % 2**width]
        return weighted(terms, width, f"{name}_o", self.of_answer)

    def _define(self, literals: Iterable[int], wires: list[Wire]) -> None:
        for variable in cone(self._definitions, literals, self._bits):
            name, (false, true) = f"x{variable}", self._definitions[variable]
            is_negated = sum(map(len, false)) < sum(map(len, true)) and len(false) > 0
            cubes = [
                self._cube(each, f"{name}_all{at}_", wires)
                for at, each in enumerate(false if is_negated else true)
            ]
            value = joined(cubes, "|", f"{name}_any", wires) or "1'b0"
            wires.append(Wire(name, f"~({value})" if is_negated else value))
            self._bits[variable] = (name, None)

    def _cube(self, cube: Cube, name: str, wires: list[Wire]) -> str:
        return joined(list(map(self._text, cube)), "&", name, wires) or "1'b1"

    def _bit(self, literal: int) -> Bit:
        """A variable that no rule needs is false."""
        if literal in self._bits:
            return self._bits[literal]
        if -literal in self._bits:
            return f"~{self._text(-literal)}", None
        return f"1'b{int(literal < 0)}", None

    def _text(self, literal: int) -> str:
        vector, place = self._bit(literal)
        return vector if place is None else f"{vector}[{place}]"

    def _vector(self, literals: Iterable[int]) -> str:
        return concatenated(map(self._bit, literals))
