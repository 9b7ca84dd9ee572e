"""From an SMT-LIB script or a linear program to its build, and to its answer."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from satc.compiler.architectures import DEFAULT_ARCHITECTURE
from satc.compiler.architectures.simplex import LARGEST, SIMPLEX
from satc.compiler.architectures.simplex.joined import joined, make_simplex
from satc.compiler.architectures.sizing import DesignWishes
from satc.compiler.build import Build, Text
from satc.compiler.errors import InputError
from satc.compiler.readers.formats import read_text
from satc.compiler.readers.mps import parse_mps
from satc.compiler.smt.circuits import Plan, TheoryWishes
from satc.compiler.smt.script import first_problem
from satc.runtime.result import TheoryResult
from satc.runtime.run import RunOptions
from satc.runtime.theories import run_program, run_script

Respond = Callable[[str], object] | None


def build_text(source: Any, language: str, plan: Plan) -> Build:
    """A script's circuits are those of its first `check-sat`."""
    data, name = read_text(source)
    if language == "mps":
        program = parse_mps(data, name)
        if plan.wishes.theory == "host":
            raise InputError("with --theory host, a linear program has no circuit to build")
        shape = replace(plan, wishes=replace(plan.wishes, theory="circuit")).shape_for(
            program.system
        )
        build = make_simplex(shape or LARGEST)
        build = replace(build, formula=replace(build.formula, warnings=program.warnings))
    else:
        problem = first_problem(data, name)
        build = plan.skeleton_for(problem)
        if problem.atoms and (shape := plan.shape_for(problem.system)):
            build = joined(build, make_simplex(shape))
    return replace(build, source=Text(language, data, plan.wishes.theory))


def solve_text(
    source: Any, language: str, plan: Plan, options: RunOptions, respond: Respond = None
) -> TheoryResult:
    if options.device.vcd:  # A waveform is of one circuit.
        return emulate_text(build_text(source, language, plan), None, None, options, respond)
    return _run(source, language, plan, None, options, respond)


def emulate_text(
    build: Build, other: Any, theory: str | None, options: RunOptions, respond: Respond = None
) -> TheoryResult:
    """`other` is a file to run in place of the build's own."""
    assert build.source
    design = DesignWishes(search=build.design.search if build.design and not build.array else None)
    wishes = TheoryWishes(
        theory or build.source.theory, build.lemmas.rows if build.lemmas else None
    )
    arch = DEFAULT_ARCHITECTURE if build.arch == SIMPLEX else build.arch
    plan = Plan(arch, build.choice.order or None, design, wishes)
    source = build.source if other is None else other
    return _run(source, build.source.language, plan, build, options, respond)


def _run(
    source: Any,
    language: str,
    plan: Plan,
    stored: Build | None,
    options: RunOptions,
    respond: Respond,
) -> TheoryResult:
    def text() -> tuple[bytes, str]:
        return (source.data, "program.mps") if isinstance(source, Text) else read_text(source)

    if language == "mps":
        return run_program(lambda: parse_mps(*text()), plan, stored, options)
    is_pipe = source == "-" and hasattr(sys.stdin, "buffer")
    return run_script(sys.stdin.buffer if is_pipe else text()[0], plan, stored, options, respond)
