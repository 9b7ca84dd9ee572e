"""The circuit that stays open between the questions to a formula that may grow."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

from satc.compiler.build import Build, with_formula
from satc.compiler.constraints import Constraint
from satc.compiler.emulation import Variant
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.options import CompileOptions
from satc.compiler.passes.encode import encode
from satc.runtime.race import Contender, Race
from satc.runtime.run import Run
from satc.runtime.select import History, Needs, contenders_for, for_another_question, options_of
from satc.runtime.session import Session

Compile = Callable[[Formula, CompileOptions], Build]

_SPARE_VARIABLES = 256


class Extent(NamedTuple):
    """How much of the growing formula a question is about."""

    clauses: int
    variables: int
    constraints: int


class StandingCircuit:
    """One that loads its formula only takes the new clauses. A wired one is compiled again."""

    def __init__(
        self,
        clauses: list[Clause],
        constraints: list[Constraint],
        run: Run,
        compile_formula: Compile,
    ) -> None:
        """The caller goes on appending to the lists."""
        self._constraints = constraints
        self._clauses, self._run, self._compile = clauses, run, compile_formula
        self.session: Session | None = None
        self._extent: Extent | None = None
        """Of the last question."""
        self._questions = self._wirings = 0
        self._contenders: dict[object, list[Contender]] = {}
        self.has_grown = False
        """The open circuit was sized for fewer clauses than it has now."""

    @contextmanager
    def race(self, extent: Extent, compiling: CompileOptions, needs: Needs) -> Iterator[Race]:
        """Afterwards only the favourite stays open. How far others have come is up to the clock."""
        is_whole = self._extent == extent
        is_growing = bool(self._extent) and not is_whole
        standing = self.session.build.arch if self.session else None
        history = History(
            standing if is_whole else None, self._questions, is_growing, self._wirings
        )
        contenders = for_another_question(
            self._contenders_for(extent, compiling, needs), needs, history
        )
        self._questions += 1

        def open_session(contender: Contender) -> Session:
            if contender.name == standing and (session := self._extended(extent)):
                return session
            return self._open(options_of(contender, compiling), extent, is_growing)

        race = Race(contenders, open_session)
        try:
            yield race
        finally:
            kept = race.favourite.session
            for session in {self.session, *(each.session for each in contenders)} - {kept}:
                if session:
                    self._run.close_device(session.device)
            self.session, self._extent = kept, extent

    def close(self) -> None:
        if session := self.session:
            self.session = None
            self._run.close_device(session.device)

    def _formula(self, extent: Extent) -> Formula:
        clauses, constraints = (
            self._clauses[: extent.clauses],
            self._constraints[: extent.constraints],
        )
        return Formula(extent.variables, tuple(clauses), constraints=tuple(constraints))

    def _contenders_for(
        self, extent: Extent, compiling: CompileOptions, needs: Needs
    ) -> list[Contender]:
        """The formula is looked at anew only when it has doubled."""
        needs = replace(needs, queries=0, one_circuit=False)
        key = (extent.clauses + extent.constraints).bit_length(), compiling.arch_is_open, needs
        if key not in self._contenders:
            self._contenders[key] = contenders_for(self._formula(extent), compiling, needs)
        return self._contenders[key]

    def _extended(self, extent: Extent) -> Session | None:
        session, held = self.session, self._extent
        assert session and held
        if held == extent:
            return session
        added = self._clauses[held.clauses : extent.clauses]
        # The variables that encode constraints follow the formula's, and must make way for more.
        if extent.constraints and held[1:] != extent[1:]:
            is_loaded = session.reload(self._formula(extent))
        else:
            is_more = all(map(int.__le__, held, extent))
            is_loaded = is_more and session.add_clauses(added, extent.variables)
        self.has_grown |= is_loaded
        return session if is_loaded else None

    def _open(self, options: CompileOptions, extent: Extent, is_growing: bool) -> Session:
        formula, build = self._formula(extent), None
        if not options.architecture.capabilities.loads_formula:
            self._wirings += 1
        elif is_growing:  # Room that doubles keeps the compiles few.
            formula = encode(formula)
            larger = Formula(4 * formula.variables + _SPARE_VARIABLES, 2 * formula.clauses)
            with suppress(InputError):  # The options, or the architecture, may not allow as much.
                build = with_formula(self._compile(larger, options), formula)
        self.has_grown, self._questions = False, 0
        build = build or self._compile(formula, options)
        return self._run.open_session(build, Variant(assumptions=True))
