"""What a run can be asked: one model, all of them, their number, or a batch of queries."""

import hashlib
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from satc.compiler.build import Build
from satc.compiler.emulator.answer import never_ends
from satc.compiler.errors import EngineError, InputError
from satc.compiler.folders.manifest import shown
from satc.compiler.formula import Formula
from satc.compiler.passes.preprocess import restore_model
from satc.compiler.readers.count_comments import changes_count
from satc.compiler.readers.messages import counted
from satc.compiler.readers.named_values import Names
from satc.compiler.readers.queries import Queries, check_assumptions, parse_assumptions
from satc.compiler.registers import CAUSES, Status
from satc.runtime.batches import Batch
from satc.runtime.device import Steps, Watch
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.options import RunOptions
from satc.runtime.proof_file import ProofFile, is_pipe
from satc.runtime.race import Race
from satc.runtime.result import Answers, Progress, Result
from satc.runtime.select import Needs
from satc.runtime.session import Session
from satc.runtime.verify.checker_models import check_with_checker
from satc.runtime.verify.models import Models

if TYPE_CHECKING:
    from satc.runtime.best.search import BestSearch
    from satc.runtime.bounded_check import BoundedCheck

Outcome = dict[str, Any]
"""Fields of a `Result`."""


class Question(ABC):
    flag: str | None = None
    """What asks for it, unless it is the plain question that a script or a program has too."""
    result: type[Result] = Result
    needs = Needs()
    needs_assumptions = False
    respond: Callable[[str], object] | None = None
    """Gets the responses to a script, or the better values of an objective, as they come."""

    def __init__(self, options: RunOptions) -> None:
        self.options = options
        self.formula = Formula(0, ())
        self.assumptions: tuple[int, ...] = ()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def read(self, formula: Formula, preprocessed: bool) -> None:
        """Whatever is wrong with the question comes out here, before the long work."""
        self.formula = formula
        if formula.checker and formula.checker.never_passes:
            self.notes.append("settled by the host: the checker's logic folds to the constant 0")
        if self.options.witness and not formula.unrolling:
            raise InputError("--witness is only for AIGER circuits")
        if self.options.witness and self.flag:
            raise InputError(f"--witness cannot be combined with {self.flag}")
        if isinstance(assume := self.options.assume, str):
            self.assumptions = parse_assumptions(assume, formula.unknowns, formula.names)
        else:
            self.assumptions = check_assumptions(assume, formula.unknowns, "assume", formula.names)
        self.needs_assumptions |= bool(self.assumptions)
        harm = "change what an assumption means" if self.needs_assumptions else self._harm()
        if preprocessed and harm:
            raise InputError(f"preprocessing could {harm}, so compile without --preprocess")

    def answer(self, race: Race, watch: Watch) -> Outcome:
        if variable := race.session_of(race.leader).contradiction_outside(self.assumptions):
            self.notes.append(
                f"settled by the host: x{variable} has no cell, and is assumed both ways"
            )
            return self._no_model()
        return self._ask(race, watch)

    def check_circuits(self, race: Race) -> None:
        """Refuse what they cannot do, and warn of what they may never do, before the long work."""
        name, options = race.leader.name, self.options
        if options.seed is not None and not self._uses_seed(race):
            self.warnings.append(f"--seed has no effect on {name}")
        if race.is_complete:
            return
        if lacking := self._needs_refutations():
            raise InputError(f"{name} {lacking}, since it never says UNSAT")
        if options.max_cycles is None and options.time_limit is None:
            options.warn(never_ends(name, "--time-limit"))

    def is_open(self, outcome: Outcome) -> bool:
        """Whether some of it is left without an answer."""
        return "status" not in outcome

    def check_outputs(self, source: object) -> None:
        proof, waveform = self.options.proof, self.options.vcd
        if proof and waveform and os.path.realpath(proof) == os.path.realpath(waveform):
            raise InputError("the proof and the waveform need a file each")
        if proof and isinstance(source, str | os.PathLike):
            with suppress(OSError, ValueError):  # Clauses without a header look just like a proof.
                if os.path.samestat(proof.stat(), os.stat(0 if source == "-" else source)):  # noqa: PTH116
                    raise InputError(f"{shown(proof)}: the proof would replace the formula")

    def progress(self, session: Session) -> Progress:
        return session.driver.progress()

    def earlier_counters(self, session: Session) -> Counters:
        """Of the searches before the last, if the question takes several."""
        return Counters()

    def conclude(self) -> Outcome:
        """What is known at the end, even if a limit or an interrupt has brought that."""
        return {}

    @abstractmethod
    def identity(self, flag: str) -> dict[str, object]:
        """What tells it from other questions, in a checkpoint. Some refuse the `flag`."""

    @abstractmethod
    def _ask(self, race: Race, watch: Watch) -> Outcome: ...

    @abstractmethod
    def _harm(self) -> str | None:
        """What preprocessing would do to the answer."""

    def _uses_seed(self, race: Race) -> bool:
        return any(each.architecture.capabilities.seeded for each in race.contenders)

    def _leave_objective_aside(self, consequence: str) -> None:
        if objective := self.formula.objective:
            self.notes.append(f"the objective is left aside: {consequence}")
            margin = set(objective.margin)
            others = tuple(it for it in self.formula.constraints if margin.isdisjoint(it.literals))
            self.formula = replace(self.formula, objective=None, constraints=others)
            self.assumptions += objective.margin_for(None)
            self.needs_assumptions |= bool(objective.margin)

    def _needs_refutations(self) -> str | None:
        """What an incomplete circuit cannot do for it."""
        return None

    def _no_model(self) -> Outcome:
        return {"status": "UNSAT"}

    def _shown(self, build: Build, model: list[int]) -> Outcome:
        """The model as that of the formula that the user gave."""
        if build.original:
            model = restore_model(build.original, build.formula, model)
        return self._named(model)

    def _named(self, model: list[int]) -> Outcome:
        if self.formula.checker:
            check_with_checker(self.formula, np.array([model[: self.formula.reported]]) > 0)
        values = self.formula.values_in(model) if self.formula.names else None
        return {"model": model[: self.formula.unknowns], "values": values}

    def _stopped(self, session: Session, status: Status) -> Outcome:
        self.notes += [session.build.configuration.room_advice] * (status == Status.FULL)
        return {"cause": CAUSES[status]}


class OneModel(Question):
    """With an objective, the best one."""

    _bounded: "BoundedCheck | None" = None
    _best: "BestSearch | None" = None

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        if formula.unrolling:
            from satc.runtime.bounded_check import BoundedCheck

            self._bounded = BoundedCheck(formula.unrolling, self.assumptions, self.options)
            self.needs_assumptions |= self._bounded.is_stepwise
            self.notes += self._bounded.notes
        if objective := formula.objective:
            from satc.runtime.best.search import BestSearch

            _check_optimisable(self.options)
            self._best = BestSearch(
                objective, self.assumptions, self.options.max_cycles, self._announce
            )
            self.needs_assumptions = True
        if self.options.proof and self.assumptions:
            raise InputError(
                "a search under assumptions does not refute the formula, so it has no proof"
                " (add them as unit clauses)"
            )
        if proof := self.options.proof:
            if (
                formula.constraints
                or formula.encoded
                or formula.defined
                or self._bounded
                or self._best
            ):
                raise InputError("a DRAT proof is of clauses, so --proof is only for plain DIMACS")
            self.needs = Needs(proof=True, one_circuit=is_pipe(proof))

    def identity(self, flag: str) -> dict[str, object]:
        if self.options.proof:
            raise InputError(f"{flag} cannot be combined with --proof, which is written in one go")
        return {"question": "a search for one model", "assumptions": sorted(set(self.assumptions))}

    def earlier_counters(self, session: Session) -> Counters:
        if self._best:
            return self._best.earlier_counters(session)
        return self._bounded.earlier if self._bounded else Counters()

    def conclude(self) -> Outcome:
        if self._best and (model := self._best.model) is not None:
            value, bound = self._best.value, self._best.bound
            found = {"status": "SAT", "objective": value, "objective_bound": bound}
            proven = {"status": "OPTIMAL", "cause": None} if value == bound else {}
            unknown = () if self._best.counts_are_exact else ("decisions", "conflicts")
            return found | self._named(model) | proven | dict.fromkeys(unknown)
        return self._bounded.conclude(self.warnings) if self._bounded else {}

    def _announce(self, value: int) -> None:
        if self.respond:
            self.respond(f"o {value}")

    def _needs_refutations(self) -> str | None:
        if self._bounded and self._bounded.is_stepwise:
            return "cannot tell which step is the first bad one"
        return "writes no proof" if self.options.proof else None

    def _harm(self) -> str | None:
        if self.formula.unrolling and len(self.formula.unrolling.bad_at) > 1:
            return "hide which step is the first bad one"
        return "leave steps out of a proof" if self.options.proof else None

    def _ask(self, race: Race, watch: Watch) -> Outcome:
        if self._best:
            session, status = self._best.run(race, watch)
            if cores := self._best.cores:
                self.notes.append(f"the bound rests on {counted(cores, 'core')} from the circuit")
        elif self.options.proof:
            session, status = self._solve_with_proof(race, watch, self.options.proof)
        elif self._bounded:
            session, status = self._bounded.search(race, watch)
        else:
            session, status = race.solve(self.assumptions, self.options.max_cycles, watch)
        if status in CAUSES:
            return self._stopped(session, status)
        if status == Status.UNSAT:
            return self._no_model()
        query = self._bounded.query if self._bounded else self.assumptions
        outcome = self._shown(session.build, session.model(query))
        outcome["status"] = "SAT"
        return outcome | self._bounded.confirm(outcome["model"]) if self._bounded else outcome

    def _solve_with_proof(self, race: Race, watch: Watch, path: Path) -> tuple[Session, Status]:
        proofs: dict[Session, ProofFile] = {}

        def search(session: Session) -> Steps[Status]:
            proofs[session] = ProofFile(path, session, files)
            return session.search((), self.options.max_cycles)

        def write_and_watch() -> None:
            for proof in proofs.values():
                proof.catch_up()
            watch()

        with ExitStack() as files:
            session, status = race.run(search, write_and_watch)
            write_and_watch()
            if status == Status.UNSAT:
                proofs[session].keep()
            else:
                older = f", and {shown(path)} is an older one" * path.is_file()
                self.warnings.append(f"no proof: the formula was not refuted{older}")
        return session, status


class AllModels(Question):
    """Counts them over all variables, and hands them to `receive`, if there is one."""

    needs = Needs(all_models=True)

    def __init__(
        self, options: RunOptions, receive: Callable[[Models], object] | None = None
    ) -> None:
        super().__init__(options)
        self._receive, self.flag = receive, "--all" if receive else "counting"

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        self._leave_objective_aside("these are all the models")
        if self._receive and changes_count(formula):
            self.warnings.append(
                f"these are the models over all {formula.unknowns:,} variables: only satc count"
                " applies a projection, weights or a multiplier"
            )

    def identity(self, flag: str) -> dict[str, object]:
        if self._receive:
            raise InputError(f"{flag} cannot be combined with --all, but it can with satc count")
        return {"question": "a count", "assumptions": sorted(set(self.assumptions))}

    def _needs_refutations(self) -> str:
        return "cannot count or list all models"

    def _harm(self) -> str:
        return "change the number of models"

    def _no_model(self) -> Outcome:
        return {"status": "UNSAT", "count": 0}

    def _ask(self, race: Race, watch: Watch) -> Outcome:
        session, count = (
            self._list(race, watch, self._receive) if self._receive else self._count(race, watch)
        )
        status = session.driver.status()
        if status == Status.UNSAT:
            return {"status": "SAT", "count": count} if count else self._no_model()
        if status in (Status.IDLE, Status.ABORTED):
            raise EngineError(f"the circuit was started, but its status is {status.name}")
        return self._stopped(session, status if status in CAUSES else Status.LIMIT)

    def _count(self, race: Race, watch: Watch) -> tuple[Session, int]:
        counts: dict[Session, int] = {}

        def search(session: Session) -> Steps[Status]:
            counts[session] = yield from session.count(self.assumptions, self.options.max_cycles)
            status = session.driver.status()
            return Status.LIMIT if status == Status.SAT else status

        session, _ = race.run(search, watch)
        return session, counts[session]

    def _list(
        self, race: Race, watch: Watch, receive: Callable[[Models], object]
    ) -> tuple[Session, int]:
        """What is printed cannot be taken back, so the circuit with the first model lists all."""
        session, count, max_cycles = race.session_of(race.leader), 0, self.options.max_cycles
        if len(race.contenders) > 1:
            session, status = race.solve(self.assumptions, max_cycles, watch)
            if status != Status.SAT:
                return session, 0
        for cubes in session.cubes(self.assumptions, max_cycles, watch):
            count += session.space.count(cubes, self.assumptions)
            for models in session.space.spelled_out(cubes, self.assumptions):
                check_with_checker(self.formula, models[:, : self.formula.reported])
                receive(models[:, : self.formula.reported])
        return session, count


class ManyQueries(Question):
    """The assumptions hold for every query. `receive` gets the answers in the queries' order."""

    flag, needs_assumptions = "--queries", True

    def __init__(
        self,
        options: RunOptions,
        read_queries: Callable[[int, Names], Queries],
        receive: Callable[..., object],
    ) -> None:
        super().__init__(options)
        self._read_queries, self.receive = read_queries, receive
        self._batch = Batch(Queries(np.zeros(0, np.int32), np.zeros(1, np.int64)), 0)

    @property
    def size(self) -> int:
        return self._batch.size

    @property
    def queries(self) -> Queries:
        return self._batch.queries

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        literals, starts = self._read_queries(formula.unknowns, formula.names)
        if extra := len(self.assumptions):
            common = np.tile(self.assumptions, len(starts) - 1)
            literals = np.insert(literals, starts[:-1].repeat(extra), common)
        queries = Queries(literals, starts + extra * np.arange(len(starts)))
        self._batch = Batch(queries, formula.reported, self.options.max_cycles)
        self.needs = Needs(queries=self.size)
        if formula.objective:
            from satc.runtime.best.queries import BestBatch

            _check_optimisable(self.options)
            self._batch = BestBatch(queries, formula, self.options.max_cycles)

    def progress(self, session: Session) -> Progress:
        return Progress(self._batch.cycles, self._batch.answered / max(self.size, 1))

    def is_open(self, outcome: Outcome) -> bool:
        return self._batch.has_unknown()

    def answers_from(self, start: int) -> Iterator[Answers]:
        """After a limit: the rest, with the answers that were found out of order."""
        return self._batch.in_parts(start, self.size)

    def identity(self, flag: str) -> dict[str, object]:
        numbers = np.concatenate(([self.size], *self._batch.queries), dtype="<i8")
        fingerprint = hashlib.sha256(numbers.tobytes()).hexdigest()
        return {"question": "a batch of queries", "queries": fingerprint}

    def _harm(self) -> None:
        return None

    def answer(self, race: Race, watch: Watch) -> Outcome:
        return self._ask(race, watch)

    def _ask(self, race: Race, watch: Watch) -> Outcome:
        batch, delivered = self._batch, 0
        race.session_of(race.leader)
        try:
            for _ in batch.run(race, watch):
                for answers in batch.in_parts(delivered, batch.in_order):
                    if self.formula.checker:
                        check_with_checker(self.formula, answers.models[answers.status == "SAT"])
                    self.receive(answers)
                delivered = batch.in_order
        finally:
            if len(counts := batch.answered_by) > 1:
                shares = (f"{count:,} by {each.name}" for each, count in counts.items())
                self.notes.append(f"queries answered: {', '.join(shares)}")
        return {}


def _check_optimisable(options: RunOptions) -> None:
    if flag := options.long_search:
        raise InputError(f"{flag} is for one search, and an objective takes one for each bound")
