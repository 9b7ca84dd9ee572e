"""What a run can be asked: one model, all of them, their number, or a batch of queries."""

import hashlib
import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from satc.compiler.build import Build
from satc.compiler.errors import EngineError, InputError
from satc.compiler.folders.manifest import shown
from satc.compiler.formula import Formula
from satc.compiler.passes.preprocess import restore_model
from satc.compiler.readers.queries import Queries, check_assumptions, parse_assumptions
from satc.compiler.registers import CAUSES, Status
from satc.runtime.device import Watch
from satc.runtime.options import RunOptions
from satc.runtime.output_files import blaming, staged_file
from satc.runtime.result import Answers, Progress
from satc.runtime.session import Session
from satc.runtime.verify.models import Models
from satc.runtime.verify.proof import refutation_of

Outcome = dict[str, Any]
"""Fields of a `Result`."""


class Question(ABC):
    flag: str | None = None
    """What asks for it, unless it is the plain question that a script or a program has too."""
    needs_assumptions = False
    respond: Callable[[str], object] | None = None
    """Gets the responses to a script as they come."""

    def __init__(self, options: RunOptions) -> None:
        self.options = options
        self.assumptions: tuple[int, ...] = ()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def read(self, formula: Formula, preprocessed: bool) -> None:
        """Whatever is wrong with the question comes out here, before the long work."""
        if isinstance(self.options.assume, str):
            self.assumptions = parse_assumptions(self.options.assume, formula.variables)
        else:
            self.assumptions = check_assumptions(self.options.assume, formula.variables, "assume")
        self.needs_assumptions |= bool(self.assumptions)
        harm = "change what an assumption means" if self.needs_assumptions else self._harm()
        if preprocessed and harm:
            raise InputError(f"preprocessing could {harm}, so compile without --preprocess")

    def answer(self, session: Session, watch: Watch) -> Outcome:
        if variable := session.contradiction_outside(self.assumptions):
            self.notes.append(
                f"settled by the host: x{variable} has no cell, and is assumed both ways"
            )
            return self._no_model()
        return self._ask(session, watch)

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

    @abstractmethod
    def identity(self, flag: str) -> dict[str, object]:
        """What tells it from other questions, in a checkpoint. Some refuse the `flag`."""

    @abstractmethod
    def _ask(self, session: Session, watch: Watch) -> Outcome: ...

    @abstractmethod
    def _harm(self) -> str | None:
        """What preprocessing would do to the answer."""

    def _no_model(self) -> Outcome:
        return {"status": "UNSAT"}

    def _stopped(self, session: Session, status: Status) -> Outcome:
        self.notes += [session.build.configuration.room_advice] * (status == Status.FULL)
        return {"cause": CAUSES[status]}


class OneModel(Question):
    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        if self.options.proof and self.assumptions:
            raise InputError(
                "a search under assumptions does not refute the formula, so it has no proof"
                " (add them as unit clauses)"
            )

    def identity(self, flag: str) -> dict[str, object]:
        if self.options.proof:
            raise InputError(f"{flag} cannot be combined with --proof, which is written in one go")
        return {"question": "a search for one model", "assumptions": sorted(set(self.assumptions))}

    def _harm(self) -> str | None:
        return "leave steps out of a proof" if self.options.proof else None

    def _ask(self, session: Session, watch: Watch) -> Outcome:
        if self.options.proof:
            status = self._solve_with_proof(session, watch, self.options.proof)
        else:
            status = session.solve(self.assumptions, self.options.max_cycles, watch)
        if status in CAUSES:
            return self._stopped(session, status)
        if status == Status.UNSAT:
            return self._no_model()
        return {"status": "SAT", "model": _restored(session.build, session.model(self.assumptions))}

    def _solve_with_proof(self, session: Session, watch: Watch, path: Path) -> Status:
        if session.build.edited_files():
            raise InputError(
                "edited Verilog may search in any way, so satc writes no proof from it"
            )
        refutation, trace = refutation_of(session.build), session.device.trace
        is_pipe = os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110
        with ExitStack() as files:
            staged = None if is_pipe else files.enter_context(staged_file(path, "proof"))
            with blaming(path):
                file = files.enter_context((staged or path).open("wb", buffering=0))

            def write_and_watch() -> None:
                lines = memoryview(refutation.lines_for(trace).encode())
                trace.clear()
                with blaming(path):
                    while lines:
                        lines = lines[file.write(lines) :]
                watch()

            status = session.solve((), self.options.max_cycles, write_and_watch)
            write_and_watch()
            if status == Status.UNSAT and not refutation.complete:
                raise EngineError("the circuit says UNSAT, but its trace is no refutation")
            if status != Status.UNSAT:
                older = f", and {shown(path)} is an older one" if staged and path.exists() else ""
                self.warnings.append(f"no proof: the formula was not refuted{older}")
                if staged:
                    staged.unlink()
        return status


class AllModels(Question):
    """Counts them, and hands them to `receive`, if there is one."""

    def __init__(
        self, options: RunOptions, receive: Callable[[Models], object] | None = None
    ) -> None:
        super().__init__(options)
        self._receive, self.flag = receive, "--all" if receive else "counting"

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        if formula.projection is not None and len(formula.projection) < formula.variables:
            self.warnings.append(
                "the projection (c p show, c ind) is not applied: these are the models over all"
                f" {formula.variables:,} variables"
            )

    def identity(self, flag: str) -> dict[str, object]:
        if self._receive:
            raise InputError(f"{flag} cannot be combined with --all, but it can with satc count")
        return {"question": "a count", "assumptions": sorted(set(self.assumptions))}

    def _harm(self) -> str:
        return "change the number of models"

    def _no_model(self) -> Outcome:
        return {"status": "UNSAT", "count": 0}

    def _ask(self, session: Session, watch: Watch) -> Outcome:
        count = 0
        if self._receive:
            for cubes in session.cubes(self.assumptions, self.options.max_cycles, watch):
                count += session.space.count(cubes, self.assumptions)
                for models in session.space.spelled_out(cubes, self.assumptions):
                    self._receive(models)
        else:
            count = session.count(self.assumptions, self.options.max_cycles, watch)
        status = session.driver.status()
        if status == Status.UNSAT:
            return {"status": "SAT", "count": count} if count else self._no_model()
        if status in (Status.IDLE, Status.ABORTED):
            raise EngineError(f"the circuit was started, but its status is {status.name}")
        return self._stopped(session, status if status in CAUSES else Status.LIMIT)


class ManyQueries(Question):
    """The assumptions hold for every query."""

    flag, needs_assumptions = "--queries", True

    def __init__(
        self,
        options: RunOptions,
        read_queries: Callable[[int], Queries],
        receive: Callable[[Answers], object],
    ) -> None:
        super().__init__(options)
        self._read_queries, self._receive = read_queries, receive
        self._queries = Queries(np.zeros(0, np.int32), np.zeros(1, np.int64))
        self.count = self._answered = self._cycles = 0

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        literals, starts = self._read_queries(formula.variables)
        if extra := len(self.assumptions):
            common = np.tile(self.assumptions, len(starts) - 1)
            literals = np.insert(literals, starts[:-1].repeat(extra), common)
        self._queries = Queries(literals, starts + extra * np.arange(len(starts)))
        self.count = len(starts) - 1

    def progress(self, session: Session) -> Progress:
        return Progress(self._cycles, self._answered / max(self.count, 1))

    def identity(self, flag: str) -> dict[str, object]:
        numbers = np.concatenate(([self.count], *self._queries), dtype="<i8")
        fingerprint = hashlib.sha256(numbers.tobytes()).hexdigest()
        return {"question": "a batch of queries", "queries": fingerprint}

    def _harm(self) -> None:
        return None

    def answer(self, session: Session, watch: Watch) -> Outcome:
        return self._ask(session, watch)

    def _ask(self, session: Session, watch: Watch) -> Outcome:
        for answers in session.answers(self._queries, self.options.max_cycles, watch):
            self._answered += len(answers.status)
            self._cycles += int(answers.cycles.sum())
            self._receive(answers)
        return {}


def _restored(build: Build, model: list[int]) -> list[int]:
    """The model of the formula as the user gave it, before any preprocessing."""
    return restore_model(build.original, build.formula, model) if build.original else model
