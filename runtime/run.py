"""One question from start to end, under its limits."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from pathlib import Path

from satc.compiler.build import Build
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import EngineError, InputError
from satc.compiler.readers.messages import printable
from satc.runtime.device import DeviceOptions
from satc.runtime.drivers.base import Counters, Driver
from satc.runtime.engines import ENGINES
from satc.runtime.output_files import staged_file
from satc.runtime.parallel.options import LOCAL, Slicing
from satc.runtime.questions import Outcome, Question
from satc.runtime.result import Interrupted, Progress, Result, Seconds
from satc.runtime.session import Session

MOST_LANES = 2**16
MOST_JOBS = 256


@dataclass(frozen=True)
class RunOptions:
    engine: str
    device: DeviceOptions
    seconds: float | None
    max_cycles: int | None
    progress: Callable[[Progress], object] | None
    slicing: Slicing = field(default_factory=Slicing)

    def __post_init__(self) -> None:
        if self.engine not in ENGINES and not self.device.board:
            raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {self.engine!r}")
        if self.seconds is not None and not (isinstance(self.seconds, Real) and self.seconds >= 0):
            raise ValueError(f"time_limit must be 0 or more seconds, not {self.seconds!r}")
        _check_count("jobs", self.device.jobs, MOST_JOBS)
        _check_count("lanes", self.device.lanes, MOST_LANES)
        _check_count("max_cycles", self.max_cycles, None)


def run(
    get_build: Callable[[], Build], arch: str, question: Question, options: RunOptions
) -> Result:
    """Getting the build is part of the run, since the time limit and Ctrl-C hold there too."""
    proof, waveform = question.proof, options.device.vcd
    if proof and waveform and os.path.realpath(proof) == os.path.realpath(waveform):
        raise InputError("the proof and the waveform need a file each")
    if options.slicing:
        _check_slicing(question, options)
    attempt = _Attempt(arch, question, options)
    with staged_file(options.device.vcd, "waveform") as vcd, ExitStack() as resources:
        try:
            with time_limit(options.seconds):
                session = attempt.open(get_build(), vcd, resources)
                result = attempt.finish(session)
        except OutOfTime:
            result = attempt.give_up("time limit")
        except KeyboardInterrupt:
            result = attempt.give_up("interrupt")
    if result.cause == "interrupt":
        raise Interrupted(result)
    return result


class _Attempt:
    """Knows at each moment enough to say how far it has come."""

    def __init__(self, arch: str, question: Question, options: RunOptions) -> None:
        self._question, self._options = question, options
        self._started = self._opened = time.perf_counter()
        self._known = Result(
            status="UNKNOWN", arch=arch, engine=options.engine, seconds=Seconds(0, 0)
        )
        self._session: Session | None = None

    def open(self, build: Build, vcd: Path | None, resources: ExitStack) -> Session:
        warnings = build.formula.warnings
        if edited := build.edited_files():
            warnings += (
                f"{printable(', '.join(edited))} edited: only a SAT answer can be checked",
            )
        warnings += _without_effect(self._options, build)
        order, notes = build.choice.order or None, build_notes(build)
        self._known = replace(
            self._known, arch=build.arch, order=order, notes=notes, warnings=warnings
        )
        needs = self._question.proof is not None, self._question.needs_assumptions
        device = replace(self._options.device, vcd=vcd, trace=needs[0], assumptions=needs[1])
        session = self._session_for(build, device)
        resources.callback(session.close)
        # What the device has compiled by now will be taken off the run with the rest.
        self._session, self._opened = session, time.perf_counter() - session.device.compile_seconds
        return session

    def _session_for(self, build: Build, device: DeviceOptions) -> Session:
        engine, slicing = self._options.engine, self._options.slicing
        if not slicing:
            return Session(build, engine, device)
        if not build.has_lanes or build.edited_files():
            raise InputError(
                f"{slicing.flag} is for zhong and chain, on one chip and with unedited Verilog"
            )
        from satc.runtime.parallel.scheduler import SlicedSession

        question = self._question.for_slicing(slicing.flag)
        return SlicedSession(build, engine, device, slicing, question)

    def finish(self, session: Session) -> Result:
        def watch() -> None:
            if self._options.progress:
                self._options.progress(self._question.progress(session))

        outcome = self._question.answer(session, self._options.max_cycles, watch)
        outcome["notes"] = outcome.get("notes", ()) + session.wind_up()
        return self._result(_counters(session.driver), outcome)

    def give_up(self, cause: str) -> Result:
        counters, notes = Counters(), self._session.wind_up() if self._session else ()
        if self._session:
            with suppress(EngineError):  # A simulator that is deep in a cycle will not answer.
                self._session.driver.abort()
                counters = _counters(self._session.driver)
        return self._result(counters, {"cause": cause, "notes": notes})

    def _result(self, counters: Counters, outcome: Outcome) -> Result:
        now, known = time.perf_counter(), self._known
        outcome["notes"] = known.notes + outcome.get("notes", ())
        outcome["warnings"] = known.warnings + self._question.warnings
        result = replace(known, seconds=Seconds(now - self._started, 0.0), **outcome)
        if not self._session:
            unwritten = ("no waveform: the run had not begun",) if self._options.device.vcd else ()
            return replace(result, warnings=result.warnings + unwritten)
        device = self._session.device
        running = now - self._opened - device.compile_seconds
        cycles = min(counters.cycles, int(self._options.max_cycles or counters.cycles))
        exact = cycles == counters.cycles
        counted = cycles and self._options.device.evaluations
        return replace(
            result,
            cycles=cycles,
            decisions=counters.decisions if exact else None,
            conflicts=counters.conflicts if exact else None,
            evaluations_per_cycle=counters.evaluations / counters.cycles if counted else None,
            engine=device.engine,
            lanes=int(device.lanes),
            jobs=int(device.jobs),
            lane_cycles=max(device.lane_cycles or 0, cycles),
            seconds=Seconds(now - self._started - running, running),
            warnings=result.warnings + device.warnings,
        )


def build_notes(build: Build) -> tuple[str, ...]:
    notes = []
    if build.original:
        before, after = len(build.original.clauses), len(build.formula.clauses)
        notes.append(f"preprocessed by pysat, from {before:,} clauses to {after:,}")
        if not any(build.formula.clauses):
            notes.append("settled by the host: preprocessing left the circuit nothing to search")
    if array := build.array:
        notes.append(
            f"banks: {array.width} x {array.height} on a {array.topology}, each of"
            f" {array.bank_units:,} units of {array.unit_literals} literals; contexts:"
            f" {array.contexts}. The host is the central unit, and takes no cycles"
        )
    elif (design := build.design) and build.loadable:
        notes.append(
            f"the {design.search} search, with room for {design.variables:,} variables,"
            f" {design.clauses:,} clauses and {design.rows:,} {build.loadable.rows_are}"
        )
    if build.lemmas:
        notes.append(f"{build.lemmas.rows:,} spare rows for lemmas")
    if shape := build.shape:
        notes.append(f"a Simplex tableau of {shape.rows:,} rows and {shape.columns:,} columns")
    if ring := build.ring:
        notes.append(
            f"on a ring of {ring.chips} chips with {ring.pins} pins each, where a cycle takes"
            f" {ring.clocks:,} clocks"
        )
    if build.choice.trial:
        scores = "; ".join(f"{order}: {score}" for order, score in build.choice.trial.items())
        notes.append(
            printable(f"trial of at most {build.choice.trial_budget:,} cycles each: {scores}")
        )
    return tuple(notes)


def _check_slicing(question: Question, options: RunOptions) -> None:
    flag = options.slicing.flag
    question.for_slicing(flag)
    if options.device.vcd:
        raise InputError(f"{flag} cannot be combined with --vcd, which runs in one lane")
    if options.engine not in ("auto", "numpy", "native"):
        raise InputError(f"{flag} is for the emulators, not for the engine {options.engine}")


def _without_effect(options: RunOptions, build: Build) -> tuple[str, ...]:
    lacking = {"numpy": ["jobs"], "icarus": ["jobs", "lanes"], "verilator": ["jobs", "lanes"]}
    names, where = lacking.get(options.engine, []), f"the engine {options.engine}"
    if build.design and not names:
        names, where = ["jobs", "lanes"], f"{build.arch}, whose native code runs one copy"
    if cluster := options.slicing.cluster:
        names, where = ["jobs"] * (cluster != LOCAL), "a cluster, where each thread is a job"
    return tuple(
        f"--{name} has no effect on {where}"
        for name in names
        if (getattr(options.device, name) or 1) > 1
    )


def _counters(driver: Driver) -> Counters:
    """Until it is started, a board shows those of its last user."""
    return driver.counters() if driver.started else Counters()


def _check_count(name: str, value: int | None, most: int | None) -> None:
    if value is None:
        return
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be an int, not {value!r}")
    if not 1 <= value <= (most or value):
        raise ValueError(
            f"{name} must be {f'from 1 to {most}' if most else 'at least 1'}, not {value}"
        )
