"""Chooses an order of the cells, by running the circuit with each for a short while."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from satc.compiler.architectures.base import Architecture
from satc.compiler.build import Build, Choice, make_build
from satc.compiler.deadline import check_time
from satc.compiler.emulation import Variant, first_cycle, shared_programs
from satc.compiler.emulator.shared_search import SharedSearch
from satc.compiler.formula import Formula
from satc.compiler.options import CompileOptions
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.passes.orders import ORDERS, stand_ins
from satc.compiler.pipeline import compile_formula, compile_source
from satc.compiler.registers import Status
from satc.runtime.drivers.register_driver import share_done
from satc.runtime.kernels import AUTO
from satc.runtime.kernels.ladder import KernelLadder

BUDGET = 100_000
"""Cycles for each candidate, summed over its lanes."""

# Fixed lanes and rounds make a trial come out the same on every machine.
_LANES, _ROUND_CYCLES = 256, 24
_GOOD_ENOUGH_CYCLES = 1000
_MOST_LITERALS = 12_000  # Beyond, compiling a candidate costs more than it is likely to save.
_MOST_LITERALS_FOR_AUTO = 750  # It is after the quickest answer, and not after the fewest cycles.
_CLEARLY_BETTER = 4  # An estimate from the start of a search is rough.


class _Score(NamedTuple):
    finished: bool
    cycles: float

    def beats(self, other: "_Score") -> bool:
        if self.finished != other.finished:
            return self.finished
        return self.cycles * (1 if self.finished else _CLEARLY_BETTER) < other.cycles

    def __str__(self) -> str:
        """An estimate serves to compare orders, but as a figure it can be out by any factor."""
        return f"{self.cycles:.0f} cycles" if self.finished else "unfinished"


def compile_best(
    source: Any, options: CompileOptions, check: Callable[[Formula], object] = lambda _: None
) -> Build:
    """`compile_source`, with a trial of orders if none is given."""
    return compile_source(source, options, partial(_build_by_trial, _MOST_LITERALS), check)


def compile_by_trial(formula: Formula, options: CompileOptions) -> Build:
    """The same for a formula that has been read."""
    most = _MOST_LITERALS_FOR_AUTO if options.arch_is_open else _MOST_LITERALS
    return compile_formula(formula, options, partial(_build_by_trial, most))


def _build_by_trial(most_literals: int, formula: Formula, configuration: Architecture) -> Build:
    orders = configuration.orders if configuration.can.splitter else ()
    if orders and formula.checker and formula.defined > formula.unknowns:
        # Deciding inner gates can take far longer than trying all values of the inputs.
        orders = ("number", *orders)
    distinct: dict[tuple[int, ...], str] = {}
    if len(orders) > 1 and configuration.size_of(formula) <= most_literals:
        clauses = [*essential_clauses(formula).values(), *stand_ins(formula.constraints)]
        for order in orders:
            distinct.setdefault(tuple(ORDERS[order](clauses)), order)
    if len(distinct) < 2:
        return make_build(formula, configuration, orders[0] if orders else None)
    best: tuple[Build, _Score] | None = None
    report = {}
    for order in distinct.values():
        build = make_build(formula, configuration, order)
        score = _try(build)
        report[order] = str(score)
        if best is None or score.beats(best[1]):
            best = build, score
        if best[1].finished and best[1].cycles <= _GOOD_ENOUGH_CYCLES:
            break
    assert best
    return replace(best[0], choice=Choice(best[0].choice.order, BUDGET, report))


def _try(build: Build) -> _Score:
    programs = shared_programs(build, Variant())
    assert build.can.splitter
    search = SharedSearch(build.can.splitter(programs.lane), first_cycle(programs))
    with closing(KernelLadder(programs.lane, AUTO, _LANES, jobs=1)) as ladder:
        while search.busy and search.lane_cycles + _LANES * _ROUND_CYCLES <= BUDGET:
            check_time()
            search.run_round(ladder.best(), _ROUND_CYCLES)
    ports = search.ports()
    if ports["status_o"] != Status.BUSY:
        return _Score(True, search.cycles)
    share = share_done(ports["path_decided_o"], ports["path_flipped_o"])
    return _Score(False, search.cycles / share if share else math.inf)
