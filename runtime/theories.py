"""A script or a linear program from start to end, under its limits."""

import io
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

from gmpy2 import mpq

from satc.compiler.architectures.simplex import SIMPLEX
from satc.compiler.architectures.simplex.floating_system import constants_of, minimised
from satc.compiler.build import Build
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.linear import LinearProgram
from satc.compiler.readers.messages import printable
from satc.compiler.smt.circuits import Plan
from satc.compiler.smt.script import Script
from satc.runtime.output_files import staged_file
from satc.runtime.result import Interrupted, Progress, Seconds, TheoryResult
from satc.runtime.run import RunOptions
from satc.runtime.simplex.answers import Conflict, Feasible
from satc.runtime.simplex.checked import CheckedSimplex
from satc.runtime.smt.devices import Circuits
from satc.runtime.smt.lemma_loop import Loop
from satc.runtime.tally import OutOfCycles, Tally


def run_script(
    stream: BinaryIO | bytes,
    plan: Plan,
    stored: Build | None,
    options: RunOptions,
    respond: Callable[[str], object] | None = None,
) -> TheoryResult:
    responses: list[str] = []
    with _Run(plan, stored, options).under_way() as run:
        script = Script(Loop(run.circuits), respond or responses.append)
        script.run(io.BytesIO(stream) if isinstance(stream, bytes) else stream)
    # A script that was stopped between its checks has not had its last one.
    last = script.checks[-1] if script.checks and not run.cause else None
    return run.result(
        arch=plan.arch,
        status=last.status if last else "UNKNOWN",
        cause=last.cause if last else run.cause or "no check-sat",
        values=last.model if last else None,
        checks=tuple(check.status for check in script.checks),
        responses=tuple(responses),
        failed=script.failed,
    )


def run_program(
    read: Callable[[], LinearProgram], plan: Plan, stored: Build | None, options: RunOptions
) -> TheoryResult:
    outcome: dict[str, Any] = {"status": "UNKNOWN"}
    with _Run(plan, stored, options).under_way() as run:
        with run.circuits.compiling():
            program = read()
        run.circuits.warnings |= dict.fromkeys(program.warnings)
        simplex = run.circuits.simplex_for(program.system, constants_of(program.bounds))
        answer = simplex.minimise(program.bounds, minimised(program))
        if isinstance(answer, Feasible):
            outcome = _optimum(program, answer.values)
            if sys.float_info.max in map(abs, (outcome["objective"], *outcome["values"].values())):
                run.circuits.warnings[
                    "numbers beyond a double's range are shown as the largest"
                ] = None
            if isinstance(simplex, CheckedSimplex) and simplex.objective is not None:
                found = simplex.objective * (-1 if program.maximise else 1)
                outcome["core_objective"] = found + _nearest_float(program.constant)
        else:
            outcome = {"status": "INFEASIBLE" if isinstance(answer, Conflict) else "UNBOUNDED"}
    return run.result(arch=SIMPLEX, cause=run.cause, **outcome)


def _optimum(program: LinearProgram, values: tuple[mpq, ...]) -> dict[str, Any]:
    objective = program.constant + sum(cost * values[column] for column, cost in program.objective)
    return {
        "status": "OPTIMAL",
        "objective": _nearest_float(objective),
        "exact_objective": str(objective),
        "values": dict(zip(program.names, map(_nearest_float, values), strict=True)),
    }


def _nearest_float(number: mpq) -> float:
    try:
        return float(number)
    except OverflowError:
        return sys.float_info.max * (1 if number > 0 else -1)


class _Run:
    def __init__(self, plan: Plan, stored: Build | None, options: RunOptions) -> None:
        self._plan, self._stored, self._options = plan, stored, options
        self._tally = Tally(options.max_cycles and int(options.max_cycles))
        self._started = time.perf_counter()
        self.cause: str | None = None

    @contextmanager
    def under_way(self) -> Iterator["_Run"]:
        options = self._options
        with staged_file(options.device.vcd, "waveform") as vcd:
            device = replace(options.device, vcd=vcd, assumptions=True)
            self.circuits = Circuits(
                self._plan, self._stored, options.engine, device, self._tally, self._watch
            )
            try:
                with closing(self.circuits), time_limit(options.seconds):
                    yield self
            except OutOfTime:
                self.cause = "time limit"
            except OutOfCycles:
                self.cause = "cycle limit"
            except KeyboardInterrupt:
                self.cause = "interrupt"

    def result(self, **outcome: Any) -> TheoryResult:
        circuits, warnings = self.circuits, list(self.circuits.warnings)
        if edited := self._stored and self._stored.edited_files():
            warnings.append(f"{printable(', '.join(edited))} edited: an unsat cannot be checked")
        running = time.perf_counter() - self._started - circuits.compile_seconds
        statistics = self._tally.counts()
        cycles = min(statistics.pop("cycles"), self._tally.max_cycles or self._tally.cycles)
        result = TheoryResult(
            cycles=cycles,
            lane_cycles=cycles,
            decisions=None,
            conflicts=None,
            engine=circuits.engine or "none",
            seconds=Seconds(circuits.compile_seconds, running),
            notes=tuple(circuits.notes),
            warnings=tuple(warnings),
            theory=" and ".join(circuits.theories) or None,
            statistics=statistics,
            **outcome,
        )
        if self.cause == "interrupt":
            raise Interrupted(result)
        return result

    def _watch(self) -> None:
        if self._options.progress:
            self._options.progress(Progress(self._tally.cycles, 0.0))
