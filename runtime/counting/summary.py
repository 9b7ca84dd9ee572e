"""Sums up a partial assignment in one integer, so that those with equal futures can be merged.

A rule has a field in the summary from its first variable that gets a value: whether a clause is
satisfied, an XOR's parity, or a sum. Rules that share hidden variables form a group, and give up
their fields once all shown variables of the group have values.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from satc.compiler.constraints import AtMost, Xor
from satc.compiler.deadline import paced
from satc.runtime.counting.residual import Or, Rule, connected, variables_of


class Step(NamedTuple):
    """What giving a variable its value does to a summary. The pairs are for false and for true."""

    added: tuple[int, int]
    marked: tuple[int, int]
    """Bits to set after the adding."""
    released: int
    """Bits to clear, but only when the assignment is known to have a model."""

    def after(self, summaries: Sequence[int], values: Sequence[bool]) -> list[int]:
        added, marked = self.added, self.marked
        pairs = zip(summaries, values, strict=True)
        return [summary + added[value] | marked[value] for summary, value in pairs]


class Fields:
    """Hands out the fields, as the variables come in any order."""

    def __init__(self, rules: Sequence[Rule], shown: Collection[int]) -> None:
        self._terms: dict[int, list[tuple[Rule, bool, int]]] = defaultdict(list)
        self._groups_of: dict[int, list[int]] = defaultdict(list)
        self._groups = connected(rules, apart=shown)
        self._open_variables = []
        for number, group in enumerate(paced(self._groups)):
            variables = [each for each in variables_of(group) if each in shown]
            self._open_variables.append(len(variables))
            for variable in variables:
                self._groups_of[variable].append(number)
            for rule in group:
                weights = rule.weights if isinstance(rule, AtMost) else [1] * len(rule.literals)
                for literal, weight in zip(rule.literals, weights, strict=True):
                    self._terms[abs(literal)].append((rule, literal > 0, weight))
        self._places: dict[int, int] = {}  # By the rule's id
        self._spare: dict[int, list[int]] = defaultdict(list)  # By width
        self.bits = 0

    def step(self, variable: int) -> Step:
        added, marked, released = [0, 0], [0, 0], 0
        for rule, value, weight in paced(self._terms[variable]):
            place = self._place(rule)
            if isinstance(rule, Or):
                marked[value] |= 1 << place
                continue
            added[value] += weight << place
            if isinstance(rule, Xor):
                released |= 2 << place  # The carry
        for number in self._groups_of[variable]:
            self._open_variables[number] -= 1
            for rule in () if self._open_variables[number] else paced(self._groups[number]):
                if (freed := self._places.pop(id(rule), None)) is not None:
                    self._spare[_width(rule)].append(freed)
                    released |= (1 << _width(rule)) - 1 << freed
        return Step((added[0], added[1]), (marked[0], marked[1]), released)

    def _place(self, rule: Rule) -> int:
        if id(rule) not in self._places:
            if not (spare := self._spare[_width(rule)]):
                spare.append(self.bits)
                self.bits += _width(rule)
            self._places[id(rule)] = spare.pop()
        return self._places[id(rule)]


def _width(rule: Rule) -> int:
    if isinstance(rule, AtMost):
        return sum(rule.weights).bit_length()
    return 2 if isinstance(rule, Xor) else 1
