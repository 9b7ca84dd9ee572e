"""One build, open on one engine, and the questions that can be put to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from satc.compiler.architectures.base import LemmaLoader
from satc.compiler.build import Build, with_formula
from satc.compiler.deadline import check_time
from satc.compiler.emulator.splitter import Integers
from satc.compiler.errors import InputError, SatcError, WrongAnswer
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.passes.orders import by_number
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import Device, Replies, Steps, Watch, completed
from satc.runtime.drivers import driver_for
from satc.runtime.drivers.register_driver import cycle_limit
from satc.runtime.result import Answers
from satc.runtime.verify.models import Cubes, ModelSpace

_VERDICTS = np.array([each.name if "SAT" in each.name else "UNKNOWN" for each in Status])


class Session:
    def __init__(self, build: Build, device: Device, trace: bool = False) -> None:
        self.device, self._trace = device, trace
        self.earlier_work = 0.0
        """If a question takes several searches: the counted seconds before this one's cycles."""
        self.take(build)

    def take(self, build: Build) -> None:
        """The device must have the build's circuit. A loadable one so gets another formula."""
        self._build, self._with_cells = build, set(build.order)
        self._variables = build.formula.variables
        self._added: list[Clause] = []  # Loaded, but not yet part of `_build`
        self._loader: LemmaLoader | None = None
        self._assumed: tuple[int, ...] = ()
        self._space: ModelSpace | None = None
        self.driver = driver_for(self.device, build, self._trace)

    def add_clauses(self, clauses: Sequence[Clause], variables: int) -> bool:
        """Add to a loaded formula, which then has at least so many variables.

        False, with nothing changed, if that takes another circuit.
        """
        if not self._build.can.loads_formula:
            return False
        added = Formula(max(variables, self._variables), tuple(clauses))
        configuration = self._build.configuration
        self._loader = self._loader or configuration.lemma_loader(self._build.formula)
        if not self._loader:
            return self.reload(replace(added, clauses=self.build.formula.clauses + added.clauses))
        essential = list(essential_clauses(added).values())
        if (image := self._loader.extend(essential, added.variables)) is None:
            return False
        self.driver.load(image)
        self._added += clauses
        self._space = None
        new_cells = set(by_number(essential)) - self._with_cells
        if new_cells or added.variables > self._variables:
            self._with_cells |= new_cells
            self._variables = added.variables
            self.driver.set_variables(self._variables, sorted(self._with_cells))
        return True

    def reload(self, formula: Formula) -> bool:
        """Load another formula. False, with nothing changed, if that takes another circuit."""
        try:
            build = with_formula(self.build, formula)
        except InputError:
            return False
        self.take(build)
        return True

    @property
    def build(self) -> Build:
        """With the clauses that have been added."""
        formula = self._build.formula
        if self._added or self._variables > formula.variables:
            clauses = formula.clauses + tuple(self._added)
            formula = replace(formula, variables=self._variables, clauses=clauses)
            order = tuple(sorted(self._with_cells))
            self._build, self._added = replace(self._build, formula=formula, order=order), []
        return self._build

    @property
    def space(self) -> ModelSpace:
        self._space = self._space or ModelSpace(self.build)
        return self._space

    def contradiction_outside(self, assumptions: Sequence[int]) -> int | None:
        """A variable that is assumed both ways, but has no cell for the circuit to see that."""
        literals = set(assumptions)
        both = (each for each in assumptions if -each in literals)
        return next((abs(each) for each in both if abs(each) not in self._with_cells), None)

    def solve(self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch) -> Status:
        return completed(self.search(assumptions, max_cycles), watch)

    def search(self, assumptions: Sequence[int], max_cycles: int | None) -> Steps[Status]:
        self._assumed = tuple(assumptions)
        self.driver.start(max_cycles, assumptions)
        return self.device.verdict(self)

    def propagate(self, assumptions: Sequence[int]) -> tuple[bool, list[int]]:
        """Whether unit propagation of the assumptions finds no conflict, and what it makes true.

        As in MiniSat, that has the assumptions, but not what holds without them. After a
        conflict it has nothing. Only if the build `can.propagates`.
        """
        self.driver.start_propagating(assumptions)
        status = self.driver.wait(lambda: None)
        if status == Status.FULL:
            raise SatcError(
                f"the circuit's memory is full ({self.build.configuration.room_advice})"
            )
        if status == Status.UNSAT:
            return False, []
        assigned = dict.fromkeys(self.driver.assigned())
        assumed = (each for each in assumptions if each in assigned)
        return True, list(dict.fromkeys(assumed) | assigned)

    def failed_assumptions(self) -> list[int]:
        """After `solve` has said UNSAT: some of its assumptions that cannot all hold.

        Only if the build `can.names_failed_assumptions`.
        """
        return self.driver.failed(self._assumed)

    def model(self, assumptions: Sequence[int]) -> list[int]:
        """The checked model. A variable that is left free is false, unless it is assumed."""
        model = self.driver.model()
        for literal in assumptions:
            if abs(literal) not in self._with_cells:
                model[abs(literal) - 1] = literal
            elif model[abs(literal) - 1] != literal:
                raise WrongAnswer(f"its model ignores the assumption {literal}")
        if rule := self.build.formula.first_broken_rule(model):
            raise WrongAnswer(f"its model does not satisfy {rule}")
        return model

    def cubes(
        self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch
    ) -> Iterator[Cubes]:
        """All models, in the circuit's order. If none is left out, its status ends as UNSAT."""
        self._start_enumerating(assumptions, max_cycles)
        for cubes in self.device.cubes(self, cycle_limit(max_cycles)):
            check_time()
            watch()
            if cubes:
                self.space.check(cubes, assumptions)
                yield cubes

    def count(self, assumptions: Sequence[int], max_cycles: int | None) -> Steps[int]:
        """The number of those models."""
        self._start_enumerating(assumptions, max_cycles)
        return self.device.count(self, assumptions, cycle_limit(max_cycles))

    def answers(
        self, queries: Queries, max_cycles: int | None, watch: Watch
    ) -> Iterator[tuple[Integers, Answers]]:
        """Answers as they are found, each time with the numbers of their queries, from 0."""
        for numbers, replies in self.device.replies(self, queries, cycle_limit(max_cycles), watch):
            literals, starts = queries.some(numbers)
            yield numbers, self._answers(replies, literals, np.diff(starts))
            watch()

    def answers_to_seeds(
        self, assumptions: Sequence[int], seeds: Integers, max_cycles: int, watch: Watch
    ) -> Iterator[tuple[Integers, Answers]]:
        """The same for one query, searched from each seed. Only if the build is `seeded`."""
        limit, query = cycle_limit(max_cycles), np.array(assumptions, np.int32)
        for numbers, replies in self.device.replies_to_seeds(
            self, assumptions, seeds, limit, watch
        ):
            lengths = np.full(len(numbers), len(query))
            yield numbers, self._answers(replies, np.tile(query, len(numbers)), lengths)

    def _start_enumerating(self, assumptions: Sequence[int], max_cycles: int | None) -> None:
        if not (self.build.can.counts and self.build.can.complete):
            raise InputError(f"{self.build.arch} cannot count or list all models")
        self.driver.start(max_cycles, assumptions)

    def _answers(self, replies: Replies, literals: np.ndarray, lengths: np.ndarray) -> Answers:
        status, cycles = replies.status.copy(), replies.cycles.copy()
        true = replies.true[status == Status.SAT]
        self.space.check(Cubes(true, ~true))
        models = self.space.models(replies.true)

        outside = self.space.cell_literals.take(literals) == 0
        matter = np.flatnonzero(outside | (status == Status.SAT).repeat(lengths))
        rows = np.arange(len(status), dtype=np.int32).repeat(lengths)[matter]
        literals, outside = literals[matter], outside[matter]
        columns = np.abs(literals) - 1
        models[rows[outside & (literals > 0)], columns[outside & (literals > 0)]] = True
        unmet = models[rows, columns] != (literals > 0)
        settled = rows[unmet & outside]  # Assumed both ways, and without a cell
        status[settled], cycles[settled] = Status.UNSAT, 0
        if (status[rows[unmet]] == Status.SAT).any():
            raise WrongAnswer("a model ignores one of its assumptions")
        models[status != Status.SAT] = False
        return Answers(_VERDICTS[status], models, cycles)
