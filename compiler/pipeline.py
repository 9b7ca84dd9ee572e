"""The compiler: file --read--> problem --passes--> problem --architecture--> Verilog."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from satc.compiler.architectures import FALLBACK_ARCHITECTURE
from satc.compiler.architectures.base import Architecture
from satc.compiler.build import Build, make_build
from satc.compiler.constraints import Constraint
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.fpga.ring.spread import spread
from satc.compiler.options import CompileOptions
from satc.compiler.passes.bound import with_bound
from satc.compiler.passes.encode import encode
from satc.compiler.passes.preprocess import preprocess
from satc.compiler.readers.formats import Text

_EMPTY = Formula(0, ())


def compile_source(
    source: Any,
    options: CompileOptions,
    choose_order: Callable[[Formula, Architecture], Build] = make_build,
    check: Callable[[Formula], object] = lambda _: None,
) -> Build:
    """`choose_order` makes the build if no order is given. `check` may refuse the formula first."""
    form = options.format_for(source)
    options.check_suits(form)
    problem, text = form.read(source, options.given())
    if not isinstance(problem, Formula):
        from satc.compiler.smt.circuits import theory_build  # Slow to import

        finite = getattr(problem, "formula", None)
        if finite and finite.names:
            build = compile_formula(finite, options, choose_order, check)
        else:
            build = theory_build(problem, options)
        return replace(build, source=Text(form.name, text, options.theory))

    return compile_formula(problem, options, choose_order, check)


def compile_formula(
    problem: Formula,
    options: CompileOptions,
    choose_order: Callable[[Formula, Architecture], Build] = make_build,
    check: Callable[[Formula], object] = lambda _: None,
) -> Build:
    if problem.objective and options.preprocess:
        raise InputError("preprocessing could lose the best answer, so leave out --preprocess")
    problem = encoded_for(problem, options)
    check(problem)
    formula = preprocess(problem) if options.preprocess else problem
    configuration = options.architecture.configure(formula, options.given())
    _announce_if_long(formula, configuration)
    if options.order == "auto":
        build = choose_order(formula, configuration)
    else:
        build = make_build(formula, configuration, options.order)
    build = spread(build, options.chips or 1, options.pins)
    return replace(build, original=problem) if options.preprocess else build


def encoded_for(formula: Formula, options: CompileOptions) -> Formula:
    """With the bound of its objective, and with clauses for what the circuit has no gate for."""
    has_gate = partial(_stays_a_gate, options)
    if formula.objective:
        can = options.architecture.configure(_EMPTY, options.given()).can
        formula = with_bound(formula, can, has_gate)
    return encode(formula, has_gate)


def _stays_a_gate(options: CompileOptions, constraint: Constraint) -> bool:
    return not options.preprocess and options.architecture.has_gate(constraint, options.given())


def _announce_if_long(formula: Formula, configuration: Architecture) -> None:
    if (cost := configuration.emulation_cost(formula)).is_excessive:
        logging.getLogger("satc").warning(
            f"compiling {configuration.name} for {formula.literals:,} literals will take roughly"
            f" {cost.start / 60:.0f} min and {cost.gigabytes:.1f} GB"
            f" (--arch {FALLBACK_ARCHITECTURE} loads the formula as data)"
        )
