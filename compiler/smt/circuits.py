"""Which circuits a problem gets: one for its skeleton, and a Simplex core for its arithmetic."""

from collections.abc import Sequence
from dataclasses import replace

from satc.compiler.architectures.loadable import ROOM_OPTIONS
from satc.compiler.architectures.simplex import Simplex
from satc.compiler.architectures.simplex.builds import joined, make_simplex
from satc.compiler.build import Build, make_build
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.linear import LinearProgram
from satc.compiler.options import CompileOptions
from satc.compiler.passes.essential_clauses import used_variables
from satc.compiler.pipeline import encoded_for
from satc.compiler.smt.problem import Problem

_LOADED_LEMMAS = 1000
_GROWTH = 8  # A larger core must be compiled, and has forgotten what it had learned.
_TYPICAL_LEMMA = (1, 2, 3, 4, 5, 6, 7, 8)  # A placeholder, while a loadable core is sized


def theory_build(problem: Problem | LinearProgram, options: CompileOptions) -> Build:
    given = options.given()
    if isinstance(problem, Problem):
        build = skeleton_build(problem, options)
        core = Simplex.for_system(problem.system, given) if problem.atoms else None
        return joined(build, core) if core else build
    if not (core := Simplex.for_system(problem.system, {"theory": "circuit"} | given)):
        raise InputError("with --theory host, a linear program has no circuit to build")
    return replace(make_simplex(core), formula=Formula(0, (), warnings=problem.warnings))


def skeleton_build(
    problem: Problem, options: CompileOptions, lemmas: Sequence[Clause] = ()
) -> Build:
    """The SAT circuit, with these lemmas in its formula, and room for more."""
    architecture, given = options.architecture, options.given()
    sized_for = formula = encoded_for(skeleton(problem, lemmas), options)
    is_sized = not given.keys().isdisjoint({"preset", *ROOM_OPTIONS})
    if architecture.capabilities.loads_formula and problem.atoms and not is_sized:
        room = (_TYPICAL_LEMMA,) * lemma_room(options, len(lemmas))
        sized_for = Formula(max(formula.variables, len(_TYPICAL_LEMMA)), formula.clauses + room)
    configuration = architecture.configure(sized_for, given, lemma_literals(problem))
    configuration.check_fit(formula)
    return make_build(formula, configuration, given.get("order"))


def lemma_room(options: CompileOptions, lemmas: int) -> int:
    """How many more lemmas a loadable core has room for, if it has so many already."""
    return max(options.lemma_rows or _LOADED_LEMMAS, _GROWTH * lemmas)


def skeleton(problem: Problem, lemmas: Sequence[Clause] = ()) -> Formula:
    """An atom that is only assumed gets a clause with a new variable, and so a cell."""
    formula = problem.formula
    unused = sorted(problem.atoms.keys() - set(used_variables(formula)))
    clauses = (*formula.clauses, *((atom, formula.variables + 1) for atom in unused), *lemmas)
    return replace(formula, variables=formula.variables + bool(unused), clauses=clauses)


def lemma_literals(problem: Problem) -> tuple[int, ...]:
    """A lemma denies literals that were needed, which are those of obligations or assumed ones."""
    named = {each for part in problem.obligations.values() for clause in part for each in clause}
    literals = (literal for atom in sorted(problem.atoms) for literal in (atom, -atom))
    return tuple(-each for each in literals if each in named)
