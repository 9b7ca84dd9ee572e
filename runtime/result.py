"""The outcome of a search."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from satc.compiler.formula import Formula, Verdict

_Solution = dict[str, int] | list[int]


class Seconds(NamedTuple):
    compile: float
    """Reading, Verilog, netlist and machine code."""
    run: float


class Progress(NamedTuple):
    cycles: int
    share: float
    """How much of the search space is behind, from 0 to 1."""


@dataclass(frozen=True, kw_only=True)
class Result:
    status: Verdict | Literal["OPTIMAL", "INFEASIBLE", "UNBOUNDED"]
    """With an objective, OPTIMAL, or SAT if a limit came first. The last two are for programs."""
    cause: str | None = None
    """What has stopped the run: "cycle limit", "time limit", "interrupt" or "memory full"."""
    advice: str | None = None
    """After UNKNOWN from one given circuit: which architecture would probably do better."""
    model: list[int] | None = None
    """One signed integer for each variable, checked against the formula."""
    values: dict[str, Any] | None = None
    """The model by name, if the input has names."""
    objective: float | None = None
    """Its value in the model. For a formula, that is an integer."""
    objective_bound: int | None = None
    """No model of the formula has a better value."""
    count: int | Fraction | None = None
    """The number of models, or with weights their sum, if the search for it came to its end."""
    count_type: str | None = None
    """As in the counting competition: "mc", or "pmc", "wmc" or "pwmc" if projected or weighted."""
    step: int | None = None
    """For an AIGER circuit: the first step that can be bad, from 0."""
    witness: str | None = None
    """The run to that step, in AIGER's format, checked by simulating the circuit."""
    safe_steps: int | None = None
    """With latches: so many of the first steps cannot be bad. UNSAT says no more than that."""
    cycles: int = 0
    """The clock cycles that one copy of the circuit takes."""
    decisions: int | None = 0
    conflicts: int | None = 0
    """None, like `decisions`, if lanes that shared the search ran past a cycle limit."""
    evaluations_per_cycle: float | None = None
    """Clauses with a variable that has just changed, on average. Counted only on request."""
    seed: int | None = None
    """After a random search: the seed that gives these cycles and this model in one lane."""
    fewest_false: int | None = None
    """If that has found no model: the fewest false clauses that it has counted."""
    arch: str
    arch_reason: str | None = None
    """Why that circuit answered, unless it was named or was compiled already."""
    engine: str
    """The engine that ended the run."""
    lanes: int = 1
    jobs: int = 1
    lane_cycles: int = 0
    """The work of all lanes, including what turned out to be needless."""
    seconds: Seconds
    order: str | None = None
    """The name of the order of the variables."""
    notes: tuple[str, ...] = ()
    """How that order was chosen, and anything that the host settled without the circuit."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TheoryResult(Result):
    """The result of a linear program, or of a script, whose status is that of its last check."""

    values: dict[str, str] | dict[str, float] | None = None
    """By name: a script's model in SMT-LIB, or a program's optimum as the nearest doubles."""
    exact_objective: str | None = None
    core_objective: float | None = None
    """What the Simplex core had, in doubles, before the exact check."""
    checks: tuple[Verdict, ...] = ()
    responses: tuple[str, ...] = ()
    failed: bool = False
    """A response was an error."""
    theory: str | None
    """Which Simplex ran: "circuit", "host", both or none."""
    statistics: dict[str, int]


class ProgramResult(TheoryResult):
    """The result of a linear program."""


@dataclass(frozen=True, kw_only=True)
class Samples(Result):
    """Distinct solutions. Iterating gives each as `values` would have it, or else as `model` would.

    The status is SAT if there is one, even if a limit has cut them short.
    """

    samples: int = 0
    """How many there are."""
    exhausted: bool = False
    """A circuit has shown that no others exist."""
    rows: NDArray[np.bool_] = field(repr=False, compare=False)
    formula: Formula = field(repr=False, compare=False)

    @property
    def models(self) -> NDArray[np.bool_]:
        """A row for each, in which column 0 is variable 1."""
        return self.rows[:, : self.formula.unknowns]

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, index: int) -> _Solution: ...

    @overload
    def __getitem__(self, index: slice) -> list[_Solution]: ...

    def __getitem__(self, index: int | slice) -> _Solution | list[_Solution]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        numbers = np.arange(1, self.rows.shape[1] + 1)
        model: list[int] = np.where(self.rows[operator.index(index)], numbers, -numbers).tolist()
        formula = self.formula
        return formula.values_in(model) if formula.names else model[: formula.unknowns]

    def __iter__(self) -> Iterator[_Solution]:
        return map(self.__getitem__, range(len(self)))


class Answers(NamedTuple):
    """The answers to a batch of queries, a row for each."""

    status: NDArray[np.str_]
    """As in a `Result`."""
    models: NDArray[np.bool_]
    """Column 0 is variable 1. All false unless the status is SAT."""
    cycles: NDArray[np.int64]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` says how far it had come."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
