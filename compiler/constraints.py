"""What a formula can have besides clauses: counting constraints, named words, and an objective.

Where a model is asked for, it is the set of its true literals.
"""

from collections import Counter
from collections.abc import Container, Iterable
from math import gcd
from typing import NamedTuple

Terms = Iterable[tuple[int, int]]
"""Pairs of a weight and a literal."""


class Sum(NamedTuple):
    """`least`, plus the weights of the true literals. Those are positive, one for a variable."""

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    least: int = 0

    @classmethod
    def of(cls, terms: Terms, constant: int = 0) -> "Sum":
        """From any weights, and variables that may repeat."""
        of_variable: Counter[int] = Counter()
        for weight, literal in terms:
            of_variable[abs(literal)] += weight if literal > 0 else -weight
            constant += weight * (literal < 0)
        kept = {variable: weight for variable, weight in of_variable.items() if weight}
        literals = (variable if weight > 0 else -variable for variable, weight in kept.items())
        least = constant + sum(weight for weight in kept.values() if weight < 0)
        return cls(tuple(literals), tuple(map(abs, kept.values())), least)

    def terms(self) -> Terms:
        return zip(self.weights, self.literals, strict=True)

    def negated(self) -> "Sum":
        return Sum.of(((-weight, literal) for weight, literal in self.terms()), -self.least)

    def value(self, model: Container[int]) -> int:
        return self.least + sum(weight for weight, literal in self.terms() if literal in model)

    def at_most(self, bound: int) -> "AtMost":
        return AtMost(self.literals, self.weights, bound - self.least)

    def at_least(self, bound: int) -> "AtMost":
        return self.negated().at_most(-bound)


class AtMost(NamedTuple):
    """A bound on the weights of the true literals. `Sum.at_most` makes one from any terms."""

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    bound: int

    def holds(self, model: Container[int]) -> bool:
        return Sum(self.literals, self.weights).value(model) <= self.bound

    def too_heavy(self) -> list[int]:
        """The literals that would break it alone."""
        terms = zip(self.literals, self.weights, strict=True)
        return [literal for literal, weight in terms if weight > self.bound]

    def reduced(self) -> "AtMost":
        """What it says of the other literals, with small weights. None is left if it must hold."""
        terms = zip(self.literals, self.weights, strict=True)
        light = {literal: weight for literal, weight in terms if weight <= self.bound}
        literals, weights, ones = tuple(light), light.values(), (1,) * len(light)
        if not light or sum(weights) <= self.bound:
            return AtMost((), (), min(self.bound, 0))
        if sum(weights) - min(weights) <= self.bound:
            return AtMost(literals, ones, len(light) - 1)
        if sum(sorted(weights)[:2]) > self.bound:
            return AtMost(literals, ones, 1)
        unit = gcd(*weights)
        return AtMost(literals, tuple(each // unit for each in weights), self.bound // unit)

    @property
    def weight_bits(self) -> int:
        """The bits that are set in all its weights. Each takes a full adder."""
        return sum(map(int.bit_count, self.weights))

    @property
    def is_clause(self) -> bool:
        """Whether it is a count that only keeps its literals from all being true."""
        return set(self.weights) == {1} and self.bound == len(self.weights) - 1


class Xor(NamedTuple):
    """Whether an odd number of the variables is true."""

    literals: tuple[int, ...]
    """Positive, and each only once."""
    is_odd: bool

    @classmethod
    def of(cls, literals: Iterable[int], is_odd: bool = True) -> "Xor":
        """From any literals."""
        given = list(literals)
        unpaired = (each for each, count in Counter(map(abs, given)).items() if count % 2)
        return cls(tuple(unpaired), is_odd ^ bool(sum(each < 0 for each in given) % 2))

    def holds(self, model: Container[int]) -> bool:
        return sum(each in model for each in self.literals) % 2 == self.is_odd


Constraint = AtMost | Xor


class Word(NamedTuple):
    """What a name stands for: a number in binary, or with one bit a Boolean."""

    literals: tuple[int, ...]
    """From the least significant bit up."""
    is_signed: bool = False
    offset: int = 0
    """Added to the number, as for an integer whose range does not start at 0."""
    first_index: int = 0
    index_step: int = 1
    """How the user numbers the bits. Verilog's `[1:4]` has the first index 4, and the step -1."""
    is_integer: bool = False
    """It was declared with no width, so a value beyond its bits is false, and no mistake."""

    @property
    def indices(self) -> range:
        return range(
            self.first_index,
            self.first_index + self.index_step * len(self.literals),
            self.index_step,
        )

    def as_sum(self) -> Sum:
        weights = [1 << place for place in range(len(self.literals))]
        weights[-1:] = (-each if self.is_signed else each for each in weights[-1:])
        return Sum.of(zip(weights, self.literals, strict=True), self.offset)


class Objective(NamedTuple):
    sum: Sum
    maximizes: bool = False
    margin: tuple[int, ...] = ()
    """In a build: the variables of a binary number, by which the value beats the worst at least."""
    adder_variables: int = 0
    """If the bound has become clauses, so many variables follow the margin's for those."""

    @property
    def costs(self) -> Sum:
        """What a model's value falls short of the ideal one, in which nothing is paid for."""
        literals, weights, _ = self.sum
        return Sum(tuple(-each for each in literals) if self.maximizes else literals, weights)

    def value_at(self, cost: int) -> int:
        return self.sum.least + (sum(self.sum.weights) - cost if self.maximizes else cost)

    def margin_for(self, cost: int | None) -> tuple[int, ...]:
        """The assumptions that allow at most that cost, or any."""
        margin = 0 if cost is None else sum(self.sum.weights) - cost
        return tuple(each if margin >> at & 1 else -each for at, each in enumerate(self.margin))

    def better_than(self, value: int) -> AtMost:
        return self.sum.at_least(value + 1) if self.maximizes else self.sum.at_most(value - 1)
