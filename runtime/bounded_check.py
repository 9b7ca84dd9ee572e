"""Bounded model checking: one step after another is a query to the same circuit."""

from typing import Any

from satc.compiler.aig import NEVER, Unrolling
from satc.compiler.errors import InputError, WrongAnswer
from satc.compiler.folders.manifest import shown
from satc.compiler.registers import Status
from satc.runtime.device import Watch
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.options import RunOptions
from satc.runtime.output_files import check_output, write_output
from satc.runtime.race import Race
from satc.runtime.session import Session


class BoundedCheck:
    def __init__(
        self, unrolling: Unrolling, assumptions: tuple[int, ...], options: RunOptions
    ) -> None:
        self._unrolling, self._assumptions, self._options = unrolling, assumptions, options
        self.is_stepwise = len(unrolling.bad_at) > 1
        self._safe_steps = 0
        self._is_bad = False
        self.earlier = Counters()
        """Of the searches before the last."""
        if self.is_stepwise and options.long_search:
            raise InputError(f"{options.long_search} is for one search, and each step has its own")
        if options.witness:
            check_output(options.witness, "witness")

    @property
    def notes(self) -> list[str]:
        folded = all(each == NEVER for each in self._unrolling.bad_at)
        return ["settled by the host: the bad states fold to the constant 0"] * folded

    @property
    def query(self) -> tuple[int, ...]:
        """For the first step that is not known to be safe."""
        is_bad = self._unrolling.bad_at[self._safe_steps]
        return (*self._assumptions, is_bad) if self.is_stepwise else self._assumptions

    def search(self, race: Race, watch: Watch) -> tuple[Session, Status]:
        """Stops at the first step that is not refuted. The cycle limit is for all together."""
        session, refuted, spent = race.session_of(race.leader), {NEVER}, Counters()
        limit = self._options.max_cycles
        for is_bad in self._unrolling.bad_at:
            if not (is_bad in refuted or session.contradiction_outside(self.query)):
                if limit and spent.cycles >= limit:
                    return session, Status.LIMIT
                self.earlier = spent
                session, status = race.solve(self.query, limit and limit - spent.cycles, watch)
                if status != Status.UNSAT:
                    return session, status
                spent = spent.plus(session.driver.counters())
                if race.favourite is not race.leader:  # Later steps tend to be harder still.
                    race = Race.of(session)
            refuted.add(is_bad)
            self._safe_steps += 1
        return session, Status.UNSAT

    def confirm(self, model: list[int]) -> dict[str, Any]:
        """What a result says of the run to the bad state."""
        trace = self._unrolling.trace_of(model)
        if trace.step != self._safe_steps:
            raise WrongAnswer(f"its model for step {self._safe_steps} is bad at step {trace.step}")
        if self._options.witness:
            write_output(self._options.witness, "witness", trace.witness)
        self._is_bad = True
        return {"step": trace.step, "witness": trace.witness, "values": trace.values or None}

    def conclude(self, warnings: list[str]) -> dict[str, Any]:
        """What a result says however the search has ended."""
        if (path := self._options.witness) and not self._is_bad:
            older = f", and {shown(path)} is an older one" * path.is_file()
            warnings.append(f"no witness: no bad state was found{older}")
        return {"safe_steps": self._safe_steps} if self._unrolling.aig.latches else {}
