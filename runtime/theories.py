"""From an SMT-LIB script or a linear program to its result."""

import io
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from satc.compiler.architectures import THEORY_ARCHITECTURE
from satc.compiler.architectures.simplex.floating_system import constants_of, minimised
from satc.compiler.build import Build
from satc.compiler.linear import LinearProgram
from satc.compiler.option_table import Content
from satc.compiler.options import CompileOptions
from satc.compiler.pipeline import compile_source
from satc.compiler.readers.formats import Format, read_text
from satc.compiler.smt.script import Check, Script
from satc.runtime.engines import Engine
from satc.runtime.questions import Question
from satc.runtime.result import ProgramResult, TheoryResult
from satc.runtime.run import Run
from satc.runtime.simplex.answers import Conflict, Feasible
from satc.runtime.simplex.checked import CheckedSimplex
from satc.runtime.simplex.rounded_data import rounding_warnings
from satc.runtime.smt.devices import Devices
from satc.runtime.smt.lemma_loop import Loop


def solve_theory(
    source: Any,
    form: Format,
    compiling: CompileOptions,
    question: Question,
    stored: Build | None = None,
    engine: Engine | None = None,
) -> TheoryResult:
    """`stored` has circuits to use for as long as they will do."""
    if question.options.vcd and not stored:  # A waveform is of one circuit.
        return solve_stored_theory(lambda: compile_source(source, compiling), form, None, question)
    with Run(question.options, engine) as run:
        if stored:
            run.warn_of(stored)
        devices = Devices(run, compiling, stored)
        if Content.CLAUSES in form.has:
            kind, fields = TheoryResult, _run_script(source, devices, question)
        else:
            kind, fields = ProgramResult, _solve_program(source, form, devices)
        fields |= devices.statistics()
    return run.result(kind, **fields)


def solve_stored_theory(
    get_build: Callable[[], Build],
    form: Format,
    theory: str | None,
    question: Question,
    engine: Engine | None = None,
) -> TheoryResult:
    """Any new circuit that it takes is made like the build's."""
    options, other = question.options, question.options.formula
    with Run(options, engine) as run, run.limits(), run.compiling():
        build = get_build()
    if run.cause:
        kind = TheoryResult if Content.CLAUSES in form.has else ProgramResult
        return run.result(kind, arch="unknown", engine=run.engine.name, theory=None, statistics={})
    if options.time_limit is not None:
        question.options = replace(options, time_limit=max(options.time_limit - run.seconds, 0))
    assert build.source
    compiling = CompileOptions.of(
        arch=build.arch if Content.CLAUSES in form.has else None,
        order=build.choice.order or None,
        theory=theory or build.source.theory,
        **build.configuration.options_to_rebuild(),
    )
    source = build.source if other is None else other
    return solve_theory(source, form, compiling, question, build, engine)


def _run_script(source: Any, devices: Devices, question: Question) -> dict[str, Any]:
    run, responses = devices.run, list[str]()
    keeps_names = bool(devices.stored and devices.stored.formula.names)
    script = Script(Loop(devices), question.respond or responses.append, keeps_names)
    is_pipe = source == "-" and hasattr(sys.stdin, "buffer")
    with run.limits():
        script.run(sys.stdin.buffer if is_pipe else io.BytesIO(read_text(source)[0]))
    # A script that was stopped between its checks has not had its last one.
    last = script.checks[-1] if script.checks and not run.cause else None
    best: dict[str, Any] = {}
    if script.checks and (check := script.checks[-1]).objectives and (last or check.cause):
        last, best = check, _objectives(check)
    fields = {
        "arch": devices.turns.options.architecture.name,
        "arch_reason": devices.turns.reason,
        "status": last.status if last else "UNKNOWN",
        "cause": last.cause if last else run.cause or "no check-sat",
        "values": last.model if last else None,
        "checks": tuple(check.status for check in script.checks),
        "responses": tuple(responses),
        "failed": script.failed,
    }
    if fields["cause"] in ("cycle limit", "time limit"):
        fields["advice"] = devices.turns.advice
    return fields | best


def _objectives(check: Check) -> dict[str, Any]:
    first = check.objectives[0]
    return {
        "status": "SAT" if check.cause else "OPTIMAL",
        "objective": int(first) if first.denominator == 1 else _nearest_float(first),
        "exact_objective": str(first),
    }


def _solve_program(source: Any, form: Format, devices: Devices) -> dict[str, Any]:
    run, outcome = devices.run, dict[str, Any]()
    with run.limits():
        with run.compiling():
            program, _ = form.read(source, {})
        assert isinstance(program, LinearProgram)
        run.warnings += program.warnings
        simplex = devices.simplex_for(program.system, constants_of(program.bounds))
        answer = simplex.minimise(program.bounds, minimised(program))
        if isinstance(answer, Feasible):
            outcome = _optimum(program, answer.values)
            if sys.float_info.max in map(abs, (outcome["objective"], *outcome["values"].values())):
                run.warnings.append("numbers beyond a double's range are shown as the largest")
            if isinstance(simplex, CheckedSimplex) and simplex.objective is not None:
                found = simplex.objective * (-1 if program.maximise else 1)
                outcome["core_objective"] = found + _nearest_float(program.constant)
        elif isinstance(answer, Conflict):
            outcome = {"status": "INFEASIBLE", "cause": None}  # Even if a limit ends the next step
            run.warnings += rounding_warnings(program, answer, simplex)
        else:
            outcome = {"status": "UNBOUNDED"}
    return {"arch": THEORY_ARCHITECTURE.name, **outcome}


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
