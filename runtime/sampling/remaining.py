"""The solutions that chance has missed: as many as are still wanted, or all."""

import numpy as np

from satc.compiler.registers import Status
from satc.runtime.counting.oracle import Oracle, Stopped
from satc.runtime.device import Watch
from satc.runtime.race import Race
from satc.runtime.sampling.solutions import Solutions


def add_remaining(race: Race, solutions: Solutions, watch: Watch) -> None:
    """The race's favourite has found a model. Raises `Stopped` if a circuit cannot go on."""
    session = race.session_of(race.favourite)
    if len(solutions.shown) < solutions.formula.unknowns or not session.build.can.counts:
        _branch_off(race, solutions, watch)
        return
    for cubes in session.cubes(solutions.assumptions, None, watch):
        for models in session.space.spelled_out(cubes, solutions.assumptions):
            if solutions.add(models) and not solutions.missing:
                return
    if (status := session.driver.status()) != Status.UNSAT:
        raise Stopped(status)


def _branch_off(race: Race, solutions: Solutions, watch: Watch) -> None:
    """For each variable in turn, asks for the value that no solution has after the same prefix."""
    for session in (each.session for each in race.contenders):
        if session and session.build.can.remembers:  # What a loser has learned was up to the clock.
            session.take(session.build)
    variables, shown = solutions.formula.variables, solutions.shown
    oracle, everything = Oracle(race, watch, variables, None), np.arange(1, variables + 1)
    common = np.array(solutions.assumptions, np.int32)
    known, prefixes = solutions.projected(), np.zeros(len(solutions), int)
    for depth in range(1, len(shown) + 1):
        longer = 2 * prefixes + known[:, depth - 1]
        present, examples, prefixes = np.unique(longer, return_index=True, return_inverse=True)
        absent = known[examples[~np.isin(present ^ 1, present)], :depth]
        absent[:, -1] ^= True
        rows = np.where(absent, shown[:depth], -shown[:depth]).astype(np.int32)
        models = oracle.ask(common, rows, everything.astype(np.int32)).models
        if solutions.add(models) and not solutions.missing:
            return
        known = np.vstack((known, models[:, shown - 1]))
        prefixes = np.append(prefixes, len(present) + np.arange(len(models)))
