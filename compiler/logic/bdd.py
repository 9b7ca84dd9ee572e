"""Binary decision diagrams of a few variables, and the clauses or constraints that they equal.

A function is a node's number. Equal functions are the same node, and lower variables are on top.
"""

import math
from collections.abc import Iterable, Sequence

from satc.compiler.constraints import Constraint, Sum, Xor
from satc.compiler.deadline import check_time
from satc.compiler.formula import Clause

NEVER, ALWAYS = 0, 1
Cube = tuple[int, ...]
"""Literals that all hold."""


class TooLarge(Exception):
    """The work has passed what `Bdd.allow` allowed."""


class Bdd:
    """Operations recurse once for each variable of a function, so it must have few."""

    def __init__(self) -> None:
        self._nodes: list[tuple[float, int, int]] = [(math.inf, each, each) for each in (0, 1)]
        self._numbers: dict[tuple[float, int, int], int] = {}
        self._results: dict[tuple[int, int, int], int] = {}
        self._steps_left = math.inf

    def allow(self, steps: int) -> None:
        check_time()
        self._steps_left = steps

    def literal(self, literal: int) -> int:
        return self._node(abs(literal), int(literal < 0), int(literal > 0))

    def negation(self, function: int) -> int:
        return self.choice(function, NEVER, ALWAYS)

    def all_of(self, functions: Iterable[int]) -> int:
        result = ALWAYS
        for function in sorted(functions, key=lambda each: -self._nodes[each][0]):
            result = self.choice(function, result, NEVER)
        return result

    def any_of(self, functions: Iterable[int]) -> int:
        return self.negation(self.all_of(map(self.negation, functions)))

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if condition <= ALWAYS or then == otherwise:
            return then if condition else otherwise
        if (then, otherwise) == (ALWAYS, NEVER):
            return condition
        if (key := (condition, then, otherwise)) not in self._results:
            self._spend(1)
            top = min(self._nodes[each][0] for each in key)
            lows, highs = zip(*(self._branches(each, top) for each in key), strict=True)
            self._results[key] = self._node(top, self.choice(*lows), self.choice(*highs))
        return self._results[key]

    def nodes(self, function: int) -> set[int]:
        found, waiting = set[int](), [function]
        while waiting:
            if (node := waiting.pop()) > ALWAYS and node not in found:
                found.add(node)
                waiting += self._nodes[node][1:]
        return found

    def variables(self, function: int) -> list[int]:
        return sorted({int(self._nodes[node][0]) for node in self.nodes(function)})

    def implies(self, function: int, other: int) -> bool:
        return self.choice(function, other, ALWAYS) == ALWAYS

    def as_clauses(self, function: int) -> list[Clause]:
        """None of them is needless, and none has a needless literal."""
        broken = self.negation(function)
        return [tuple(-each for each in cube) for cube in self._cover(broken, broken)[0]]

    def as_constraints(self, function: int) -> list[Constraint] | None:
        """If it is a parity, or says that from so many to so many of some literals are true."""
        variables = self.variables(function)
        odd = NEVER
        for variable in reversed(variables):
            odd = self.choice(self.literal(variable), self.negation(odd), odd)
        if function in (odd, self.negation(odd)):
            return [Xor(tuple(variables), function == odd)]

        literals = [each * self._sign_beside(function, variables[0], each) for each in variables]
        size = len(literals)
        holds = [
            self._holds(function, set(literals[:count]), literals) for count in range(size + 1)
        ]
        if not any(holds):
            return None
        least, most = holds.index(True), size - holds[::-1].index(True)
        by_count = [int(least <= count <= most) for count in range(size + 1)]
        for literal in reversed(literals):
            pairs = zip(by_count[1:], by_count, strict=False)
            by_count = [self.choice(self.literal(literal), *pair) for pair in pairs]
        if by_count != [function]:
            return None
        total = Sum(tuple(literals), (1,) * size)
        return [*[total.at_least(least)] * (least > 0), *[total.at_most(most)] * (most < size)]

    def _sign_beside(self, function: int, top: int, variable: int) -> int:
        """1 if the two variables can change places, and else -1."""
        low, high = self._branches(function, top)
        swappable = self._given(low, variable, {}) == self._given(high, -variable, {})
        return 1 if swappable or variable == top else -1

    def _given(self, function: int, literal: int, done: dict[int, int]) -> int:
        variable, low, high = self._nodes[function]
        if variable >= abs(literal):
            return self._branches(function, abs(literal))[literal > 0]
        if function not in done:
            self._spend(1)
            branches = (self._given(each, literal, done) for each in (low, high))
            done[function] = self._node(variable, *branches)
        return done[function]

    def _holds(self, function: int, true: set[int], literals: Sequence[int]) -> bool:
        for literal in literals:
            function = self._branches(function, abs(literal))[(literal in true) == (literal > 0)]
        return function == ALWAYS

    def _cover(self, least: int, most: int) -> tuple[list[Cube], int]:
        """Minato and Morreale's cubes for some function between these two, and that function."""
        if least == NEVER or most == ALWAYS:
            return ([()], ALWAYS) if least else ([], NEVER)
        top = int(min(self._nodes[least][0], self._nodes[most][0]))
        leasts, mosts = self._branches(least, top), self._branches(most, top)
        cubes, covered = list[Cube](), list[int]()
        for value, literal in enumerate((-top, top)):
            only_here = self.choice(mosts[not value], NEVER, leasts[value])
            its_cubes, function = self._cover(only_here, mosts[value])
            self._spend(1 + len(its_cubes))
            cubes += ((literal, *cube) for cube in its_cubes)
            covered.append(function)
        left = self.any_of(self.choice(covered[at], NEVER, leasts[at]) for at in (0, 1))
        more, rest = self._cover(left, self.all_of(mosts))
        return cubes + more, self.any_of((self._node(top, *covered), rest))

    def _branches(self, function: int, variable: float) -> tuple[int, int]:
        top, low, high = self._nodes[function]
        return (low, high) if top == variable else (function, function)

    def _node(self, variable: float, low: int, high: int) -> int:
        if low == high:
            return low
        if (key := (variable, low, high)) not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooLarge
