"""From a source or a build, and a question, to the result."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from satc.compiler.architectures import names_with
from satc.compiler.build import Build, check_loadable, with_formula
from satc.compiler.emulation import Variant
from satc.compiler.errors import EngineError, InputError
from satc.compiler.folders.build_folder import as_build, format_of_build
from satc.compiler.option_table import Content, first_unsuited, given_options
from satc.compiler.options import CompileOptions
from satc.compiler.passes.orders import ORDERS
from satc.compiler.readers import read_formula
from satc.compiler.readers.formats import Format, format_of, name_of
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.engines import ENGINES, Engine
from satc.runtime.options import option_table
from satc.runtime.order_trial import compile_best
from satc.runtime.questions import Question
from satc.runtime.result import Result, Seconds
from satc.runtime.run import Run
from satc.runtime.session import Session


def solve_source(source: Any, compiling: CompileOptions, question: Question) -> Result:
    form = format_of(source, compiling.format)
    compiling.check_suits(form)
    _check_suits(question, form, source)
    if Content.ARITHMETIC in form.has:
        from satc.runtime.theories import solve_theory

        return solve_theory(source, form, compiling, question)

    def get_build() -> Build:
        options = _as_in_checkpoint(compiling, question)
        return compile_best(source, options, lambda read: question.read(read, options.preprocess))

    result = solve_formula(get_build, compiling.architecture.name, question)
    if compiling.arch_is_open:
        return replace(result, arch_reason="the formula-specific circuit is tried first")
    tied_by = compiling.tied_by
    return replace(result, arch_reason=tied_by and f"{tied_by} ties the run to it")


def solve_build(
    source: Any,
    compiling: CompileOptions,
    question: Question,
    engine: Engine | None = None,
    load: Callable[[Any, CompileOptions], Build] = as_build,
) -> Result:
    """`source` is a build or its folder. The option `formula` takes the place of its own."""
    form, other = format_of_build(source), question.options.formula
    if compiling.theory and Content.ARITHMETIC not in form.has:
        raise InputError(f"--theory is not for {form.title}")
    _check_suits(question, form, other)
    if Content.ARITHMETIC in form.has:
        from satc.runtime.theories import solve_stored_theory

        build = load(source, replace(compiling, theory=None))
        return solve_stored_theory(build, compiling.theory, question, engine)

    def get_build() -> Build:
        build = load(source, compiling)
        if other is not None:
            check_loadable(build)
            formula = read_formula(other, relaxed=compiling.relaxed)
            build = with_formula(build, formula, name_of(other))
        question.read(build.original or build.formula, build.original is not None)
        return build

    return solve_formula(get_build, getattr(source, "arch", "unknown"), question, engine)


def solve_formula(
    get_build: Callable[[], Build], arch: str, question: Question, engine: Engine | None = None
) -> Result:
    """Getting the build is part of the run, since the time limit and Ctrl-C hold there too."""
    options, session, notes = question.options, None, tuple[str, ...]()
    with Run(options, engine) as run:
        fields: dict[str, Any] = {"arch": arch, "engine": run.engine.name}
        with run.limits():
            with run.compiling():
                build = get_build()
                fields |= {"arch": build.arch, "order": build.choice.order or None}
                run.notes += build.notes()
                run.warn_of(build)
                session = _open_session(run, build, question)
            outcome = question.answer(session, lambda: _show_progress(question, session))
            notes = session.device.finish()
            fields |= outcome | _statistics(session, question)
        if not session:
            fields["seconds"] = Seconds(run.seconds, 0.0)
        elif run.cause:
            notes = session.device.finish()
            fields |= _statistics(session, question, abort=True)
        run.notes += (*question.notes, *notes)
        run.warnings += question.warnings
    return run.result(Result, **fields)


def _check_suits(question: Question, form: Format, source: object) -> None:
    options = question.options
    flag = first_unsuited(given_options(options), option_table(), form.has)
    if flag := flag or (None if Content.PROPOSITIONAL in form.has else question.flag):
        raise InputError(f"{flag} is not for {form.title}")
    question.check_outputs(source)
    if flag := options.long_search:
        question.identity(flag)
        if options.vcd:
            raise InputError(f"{flag} cannot be combined with --vcd, which runs in one lane")
        if "lanes" not in ENGINES[options.engine].uses:
            raise InputError(f"{flag} is for the emulators, not for the engine {options.engine}")


def _as_in_checkpoint(compiling: CompileOptions, question: Question) -> CompileOptions:
    """A search that is resumed has its order already, and needs no trial."""
    if not question.options.checkpoint:
        return compiling
    from satc.runtime.parallel.checkpoint import Checkpoint

    order = Checkpoint(question.options).order_for(compiling.architecture.name)
    is_open = compiling.order == "auto" and order in ORDERS
    return replace(compiling, order=order) if is_open else compiling


def _open_session(run: Run, build: Build, question: Question) -> Session:
    options, checkpoint = question.options, None
    if options.long_search and not build.is_splittable:
        able = " and ".join(names_with("splitter"))
        raise InputError(
            f"{options.long_search} is for {able}, on one chip and with unedited Verilog"
        )
    if options.checkpoint:
        from satc.runtime.parallel.checkpoint import Checkpoint, subject_of

        checkpoint = run.enter_context(closing(Checkpoint(options)))
        checkpoint.claim(subject_of(build, question.identity("--checkpoint"), options.evaluations))
    variant = Variant(options.evaluations, bool(options.proof), question.needs_assumptions)
    session = run.open_session(build, variant)
    session.device.checkpoint = checkpoint
    return session


def _show_progress(question: Question, session: Session | None) -> None:
    if question.options.progress and session:
        question.options.progress(question.progress(session))


def _statistics(session: Session, question: Question, abort: bool = False) -> dict[str, Any]:
    driver, device, options = session.driver, session.device, question.options
    counters = Counters()
    with suppress(*[EngineError] * abort):  # A simulator that is deep in a cycle will not answer.
        if abort:
            driver.abort()
        if driver.started:  # Until then, a board has the counters of its last user.
            counters = driver.counters()
    cycles = min(counters.cycles, options.max_cycles or counters.cycles)
    is_exact, is_counted = cycles == counters.cycles, cycles and options.evaluations
    return {
        "cycles": cycles,
        "decisions": counters.decisions if is_exact else None,
        "conflicts": counters.conflicts if is_exact else None,
        "evaluations_per_cycle": counters.evaluations / counters.cycles if is_counted else None,
        "engine": device.engine,
        "lanes": device.lanes,
        "jobs": device.jobs,
        "lane_cycles": max(device.lane_cycles, cycles),
    }
