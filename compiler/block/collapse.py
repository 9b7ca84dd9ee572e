"""Restates rules without a checker's inner wires, which would each need a state machine.

A rule is written anew over a cut through its logic, as clauses or as a constraint, so that a count
in adders becomes one gate that propagates. Of a few cuts, the cheapest is taken. The wires on it
keep their variables, and their definitions are restated in the same way.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from satc.compiler.block.definitions import Definitions, cone
from satc.compiler.constraints import Constraint
from satc.compiler.deadline import paced
from satc.compiler.formula import Clause, Formula
from satc.compiler.logic.bdd import ALWAYS, NEVER, Bdd, TooLarge

# Costs are in literals of clauses.
_CELL, _CONSTRAINT_LITERAL = 20, 3
_WIDEST = 64
_STEPS_OF_A_GATE, _STEPS_OF_A_RULE = 2_000, 20_000
_DEPTHS = range(6)


class _Form(NamedTuple):
    clauses: Sequence[Clause] = ()
    constraints: Sequence[Constraint] = ()

    @property
    def variables(self) -> set[int]:
        parts = (*self.clauses, *(each.literals for each in self.constraints))
        return {abs(literal) for part in parts for literal in part}

    @property
    def size(self) -> int:
        in_gates = sum(len(each.literals) for each in self.constraints)
        return sum(map(len, self.clauses)) + _CONSTRAINT_LITERAL * in_gates


class _Function(NamedTuple):
    node: int
    inputs: frozenset[int]


class _Cut:
    """The functions of literals, over the variables that `is_inside` does not see through."""

    def __init__(
        self, bdd: Bdd, wires: Definitions, true: Container[int], is_inside: Callable[[int], bool]
    ) -> None:
        self._bdd, self._wires, self._true, self._is_inside = bdd, wires, true, is_inside
        self._functions: dict[int, _Function | None] = {}

    def __contains__(self, variable: Any) -> bool:
        """Whether there is nothing left to work out for it."""
        return variable in self._functions or not self._is_inside(variable)

    def of_clauses(self, clauses: Sequence[Clause], output: int = 0) -> _Function | None:
        """None if it is too large. `output` stays a variable."""
        literals = [each for clause in clauses for each in clause if abs(each) != output]
        for variable in cone(self._wires, literals, self):
            never_false = [[-each for each in cube] for cube in self._wires[variable].false]
            self._functions[variable] = self._all_of(never_false, _STEPS_OF_A_GATE)
        return self._all_of(clauses, _STEPS_OF_A_RULE, output)

    def _all_of(
        self, clauses: Sequence[Sequence[int]], steps: int, output: int = 0
    ) -> _Function | None:
        bdd, inputs, nodes = self._bdd, set[int](), []
        bdd.allow(steps)
        with suppress(TooLarge):
            for clause in clauses:
                terms = [self._of_literal(each, output) for each in clause]
                inputs.update(*(each.inputs for each in terms))
                if len(inputs) > _WIDEST:
                    return None
                nodes.append(bdd.any_of(each.node for each in terms))
            return _Function(bdd.all_of(nodes), frozenset(inputs))
        return None

    def _of_literal(self, literal: int, output: int) -> _Function:
        if literal in self._true or -literal in self._true:
            return _Function(ALWAYS if literal in self._true else NEVER, frozenset())
        if abs(literal) not in self._functions or abs(literal) == output:
            return _Function(self._bdd.literal(literal), frozenset([abs(literal)]))
        if not (function := self._functions[abs(literal)]):
            raise TooLarge
        return (
            function if literal > 0 else function._replace(node=self._bdd.negation(function.node))
        )


class Collapsed:
    def __init__(self, wires: Definitions, rules: Iterable[Clause]) -> None:
        self.clauses: list[Clause] = []
        self.constraints: list[Constraint] = []
        self._bdd, self._wires, self._true, self._kept = Bdd(), wires, set[int](), set[int]()
        rules = list(self._conjuncts(rules))

        depths: dict[int, int] = defaultdict(int)
        self._readers = Counter(abs(literal) for clause in rules for literal in clause)
        for variable, definition in paced(wires.items()):
            depths[variable] = 1 + max(map(depths.__getitem__, definition.inputs), default=0)
            self._readers.update(definition.inputs if not self._is_settled(variable) else ())
        self._cuts = [self._cut(lambda each, at=at: depths[each] > at) for at in _DEPTHS]  # type: ignore[misc]
        self._cuts.append(self._cut(lambda each: self._readers[each] == 1))
        self._costs: dict[int, float] = {}

        # The bits of one count are separate conjuncts, and make sense only together.
        groups: dict[object, list[Clause]] = defaultdict(list)
        for clause in paced(rules):
            if wires.keys().isdisjoint(map(abs, clause)):
                self.clauses.append(clause)
            else:
                function = self._cuts[0].of_clauses([clause])
                groups[function.inputs if function else clause].append(clause)
        self.keep(each for group in groups.values() for each in self._add(group))

    def as_formula(self, variables: int) -> Formula:
        return Formula(variables, tuple(self.clauses), constraints=tuple(self.constraints))

    def keep(self, literals: Iterable[int]) -> None:
        """Give the wires among them their variables."""
        waiting = [abs(each) for each in literals]
        while waiting:
            if (variable := waiting.pop()) not in self._wires or variable in self._kept:
                continue
            self._kept.add(variable)
            if self._is_settled(variable):
                self.clauses.append((variable if variable in self._true else -variable,))
                continue
            sides = zip((-variable, variable), self._wires[variable], strict=True)
            clauses = [(to, *(-each for each in cube)) for to, side in sides for cube in side]
            waiting += self._add(clauses, variable)

    def _is_settled(self, variable: int) -> bool:
        return variable in self._true or -variable in self._true

    def _cut(self, is_inside: Callable[[int], bool]) -> _Cut:
        return _Cut(self._bdd, self._wires, self._true, is_inside)

    def _conjuncts(self, rules: Iterable[Clause]) -> Iterator[Clause]:
        """A wire that must be true gives way to what its inputs must then satisfy."""
        waiting = list(rules)[::-1]
        while waiting:
            clause = waiting.pop()
            if len(clause) != 1 or abs(literal := clause[0]) not in self._wires:
                yield clause
            elif -literal in self._true:
                yield ()
            elif literal not in self._true:
                definition = self._wires[abs(literal)]
                clauses = [tuple(-each for each in cube) for cube in definition[literal < 0]]
                waiting += reversed(clauses)
                if any(len(each) > 1 for each in clauses):
                    waiting += self._units(clauses, definition.inputs)
                self._true.add(literal)

    def _units(self, clauses: list[Clause], inputs: set[int]) -> Iterator[Clause]:
        """After `if (a) ok = ok & b;` the earlier `ok` must hold, though no clause says so."""
        wires = inputs & self._wires.keys()
        inner = {each for wire in wires for each in self._wires[wire].inputs}
        function = self._cut((wires - inner).__contains__).of_clauses(clauses)
        for variable in sorted(function.inputs & self._wires.keys()) if function else ():
            for literal in (variable, -variable):
                self._bdd.allow(_STEPS_OF_A_RULE)
                with suppress(TooLarge):
                    if function and self._bdd.implies(function.node, self._bdd.literal(literal)):
                        yield (literal,)

    def _add(self, clauses: list[Clause], output: int = 0) -> set[int]:
        """Adds their cheapest form, and returns its variables."""

        def cost(form: _Form) -> float:
            return form.size + self._cost_of(form.variables - {output})

        functions = (cut.of_clauses(clauses, output) for cut in self._cuts)
        forms = [_Form(clauses)]
        for node in dict.fromkeys(each.node for each in functions if each):
            forms += self._forms(node)
        best = min(reversed(forms), key=cost)
        self.clauses += best.clauses
        self.constraints += best.constraints
        return best.variables

    def _forms(self, node: int) -> Iterator[_Form]:
        self._bdd.allow(_STEPS_OF_A_RULE)
        with suppress(TooLarge):
            if node > ALWAYS and (constraints := self._bdd.as_constraints(node)):
                yield _Form(constraints=constraints)
        self._bdd.allow(_STEPS_OF_A_RULE)
        with suppress(TooLarge):
            yield _Form(self._bdd.as_clauses(node))

    def _cost_of(self, variables: set[int]) -> float:
        """One reader's share of what it would take to keep those that are wires."""
        for variable in cone(self._wires, variables, self._costs):
            definition = self._wires[variable]
            cost = sum(self._costs.get(each, 0) + 3 for each in definition.inputs)
            if function := self._cuts[0].of_clauses([(variable,)]):
                size = len(self._bdd.nodes(function.node))
                cost = min(cost, 3 * size) if size <= len(function.inputs) else cost
            self._costs[variable] = (_CELL + cost) / max(self._readers[variable], 1)
        return sum(self._costs.get(each, 0) for each in variables - self._kept)
