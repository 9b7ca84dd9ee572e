"""From a source or a build, and a question, to the result."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from satc.compiler.architectures import names_with
from satc.compiler.build import Build, check_loadable, with_formula
from satc.compiler.emulation import Variant
from satc.compiler.errors import EngineError, InputError
from satc.compiler.folders.build_folder import as_build, format_of_build, is_block
from satc.compiler.formula import Formula
from satc.compiler.option_table import Content, first_unsuited, flag_of, given_options
from satc.compiler.options import READING, CompileOptions
from satc.compiler.passes.orders import ORDERS
from satc.compiler.readers import read_formula
from satc.compiler.readers.formats import Format, name_of
from satc.compiler.registers import Status
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.engines import ENGINES, Engine
from satc.runtime.options import option_table
from satc.runtime.order_trial import compile_by_trial
from satc.runtime.questions import Outcome, Question
from satc.runtime.race import Contender, Race
from satc.runtime.result import Result, Seconds
from satc.runtime.run import Run
from satc.runtime.select import advice_after, contenders_for, options_of, reason_to_lead
from satc.runtime.session import Session


def solve_source(source: Any, compiling: CompileOptions, question: Question) -> Result:
    form = compiling.format_for(source)
    if flag := _unsuited(question, form):
        form = form.as_formula(flag)
    compiling.check_suits(form)
    _check_suits(question, form, source)
    if Content.ARITHMETIC in form.has:
        from satc.runtime.theories import solve_theory

        return solve_theory(source, form, compiling, question)

    def get_race(run: Run) -> Race:
        options = _as_in_checkpoint(compiling, question)
        formula, _ = form.read(source, options.given())
        assert isinstance(formula, Formula)
        question.read(formula, options.preprocess)
        formula = question.formula

        def open_session(contender: Contender) -> Session:
            with run.compiling():
                chosen = options_of(contender, options, question.needs.order)
                return _open_session(run, compile_by_trial(formula, chosen), question)

        contenders = contenders_for(formula, options, question.needs)
        reason = reason_to_lead(contenders[0], formula, options)
        return Race(contenders, open_session, reason)

    return _solve(get_race, compiling.architecture.name, question)


def solve_build(
    source: Any,
    compiling: CompileOptions,
    question: Question,
    engine: Engine | None = None,
    load: Callable[[Any, CompileOptions], Build] = as_build,
) -> Result:
    """`source` is a build or its folder. The option `formula` takes the place of its own."""
    if engine is None and is_block(source):
        from satc.runtime.block.answering import solve_block

        return solve_block(Path(source), compiling, question)
    form, other = format_of_build(source), question.options.formula
    if flag := _unsuited(question, form):
        form = form.as_formula(flag)
    if compiling.theory and Content.ARITHMETIC not in form.has:
        raise InputError(f"--theory is not for {form.title}")
    if other is None and (late := [name for name in compiling.given() if name in READING]):
        raise InputError(f"{flag_of(late[0])} goes with --formula: a build has its formula already")
    _check_suits(question, form, other)
    if Content.ARITHMETIC in form.has:
        from satc.runtime.theories import solve_stored_theory

        stored = partial(load, source, replace(compiling, theory=None))
        return solve_stored_theory(stored, form, compiling.theory, question, engine)

    def get_build() -> Build:
        build = load(source, compiling)
        if other is not None:
            check_loadable(build)
            formula = read_formula(other, **compiling.given())
            build = with_formula(build, formula, name_of(other))
        elif build.source and not build.formula.names:
            raise InputError(
                f"{flag} takes the build of a script only if that has no reals or unbounded"
                " integers, and no assumptions or unsat cores"
            )
        question.read(build.original or build.formula, build.original is not None)
        return build

    return solve_formula(get_build, getattr(source, "arch", "unknown"), question, engine)


def solve_formula(
    get_build: Callable[[], Build], arch: str, question: Question, engine: Engine | None = None
) -> Result:
    def get_race(run: Run) -> Race:
        return Race.of(_open_session(run, get_build(), question))

    return _solve(get_race, arch, question, engine)


def _solve(
    get_race: Callable[[Run], Race], arch: str, question: Question, engine: Engine | None = None
) -> Result:
    """Getting the builds is part of the run, since the time limit and Ctrl-C hold there too."""
    race, outcome = None, Outcome()
    with Run(question.options, engine) as run:
        fields: dict[str, Any] = {"arch": arch, "engine": run.engine.name}
        with run.limits():
            with run.compiling():
                race = get_race(run)
            question.check_circuits(race)
            outcome = question.answer(race, lambda: _show_progress(question, race))
            fields |= outcome | _finish(run, race, question)
        if race and run.cause:
            fields |= _finish(run, race, question)
        if not (race and race.favourite.session):
            fields["seconds"] = Seconds(run.seconds, 0.0)
        had_no_choice = race and len(race.contenders) == 1 and not question.options.long_search
        if had_no_choice and question.is_open(outcome):
            fields["advice"] = advice_after(fields["arch"], question.formula, question.needs)
        fields |= question.conclude()
        run.warnings += question.warnings
    return run.result(question.result, **fields)


def _finish(run: Run, race: Race, question: Question) -> Outcome:
    """What a result says of the circuit that has answered, or that was the most likely to."""
    fields: Outcome = {"arch": race.favourite.name, "arch_reason": race.reason}
    if session := race.favourite.session:
        run.notes += (*session.build.notes(), *question.notes, *session.device.finish())
        fields["order"] = session.build.choice.order or None
        fields |= _statistics(session, question, abort=bool(run.cause))
    return fields


def _unsuited(question: Question, form: Format) -> str | None:
    """The flag that asks for what an input in that format does not have."""
    flag = first_unsuited(given_options(question.options), option_table(), form.has)
    return flag or (None if Content.PROPOSITIONAL in form.has else question.flag)


def _check_suits(question: Question, form: Format, source: object) -> None:
    options = question.options
    if flag := _unsuited(question, form):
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
    run.warn_of(build)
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


def _show_progress(question: Question, race: Race | None) -> None:
    if question.options.progress and race and (session := race.favourite.session):
        question.options.progress(question.progress(session))


def _statistics(session: Session, question: Question, abort: bool = False) -> dict[str, Any]:
    driver, device, options = session.driver, session.device, question.options
    counters, seed, fewest_false = Counters(), None, None
    with suppress(*[EngineError] * abort):  # A simulator that is deep in a cycle will not answer.
        if abort:
            driver.abort()
        if driver.started:  # Until then, a board has the counters of its last user.
            counters = driver.counters().plus(question.earlier_counters(session))
            if session.build.can.seeded and not (question.flag or question.formula.objective):
                seed, fewest_false = driver.seed_and_fewest_false()
                if session.build.original or driver.status() == Status.SAT:
                    fewest_false = None  # Preprocessed clauses are not the user's.
    cycles = min(counters.cycles, options.max_cycles or counters.cycles)
    is_exact, is_counted = cycles == counters.cycles, cycles and options.evaluations
    return {
        "cycles": cycles,
        "decisions": counters.decisions if is_exact else None,
        "conflicts": counters.conflicts if is_exact else None,
        "evaluations_per_cycle": counters.evaluations / counters.cycles if is_counted else None,
        "seed": seed,
        "fewest_false": fewest_false,
        "engine": device.engine,
        "lanes": device.lanes,
        "jobs": device.jobs,
        "lane_cycles": max(device.lane_cycles, cycles),
    }
