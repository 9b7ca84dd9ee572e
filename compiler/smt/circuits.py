"""Which circuits a problem gets: one for its skeleton, and a Simplex core for its atoms."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral

from satc.compiler.architectures import DEFAULT_ARCHITECTURE, LOADABLE
from satc.compiler.architectures.base import Lemmas
from satc.compiler.architectures.simplex import LARGEST, PAPER, Shape
from satc.compiler.architectures.sizing import DesignWishes
from satc.compiler.architectures.wired.layout import used_variables
from satc.compiler.build import Build, make_build, with_formula
from satc.compiler.formula import Clause, Formula
from satc.compiler.linear import System
from satc.compiler.smt.problem import Problem

THEORIES = ("circuit", "host")
MOST_LEMMA_ROWS = 65_535
WIRED_LEMMA_ROWS, LOADED_LEMMA_ROWS = 32, 1000
_TYPICAL_LEMMA = (1, 2, 3, 4, 5, 6, 7, 8)  # Stands in for one, while a core is sized


@dataclass(frozen=True)
class TheoryWishes:
    theory: str | None = None
    lemma_rows: int | None = None
    max_rows: int | None = None
    max_columns: int | None = None

    def __post_init__(self) -> None:
        if self.theory not in (None, *THEORIES):
            raise ValueError(f"theory must be {' or '.join(THEORIES)}, not {self.theory!r}")
        limits = {"lemma_rows": MOST_LEMMA_ROWS, "max_rows": LARGEST.rows}
        for name, most in (limits | {"max_columns": LARGEST.columns}).items():
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and 1 <= int(value) <= most):
                raise ValueError(f"{name} must be an int from 1 to {most}, not {value!r}")


@dataclass(frozen=True)
class Plan:
    arch: str = DEFAULT_ARCHITECTURE
    order: str | None = None
    design: DesignWishes = field(default_factory=DesignWishes)
    wishes: TheoryWishes = field(default_factory=TheoryWishes)

    def shape_for(self, system: System) -> Shape | None:
        """None if the host's Simplex is to do the work."""
        wishes, paper = self.wishes, PAPER if self.design.preset else None
        if wishes.theory == "host":
            return None
        rows = wishes.max_rows or (paper.rows if paper else min(len(system.rows), LARGEST.rows))
        columns = wishes.max_columns or (paper.columns if paper else system.columns)
        shape = Shape.around(int(rows), min(int(columns), LARGEST.columns))
        if not shape.holds(system) and wishes.theory:
            raise shape.refusal(system)
        return shape if shape.holds(system) else None

    def skeleton_for(self, problem: Problem, lemmas: Sequence[Clause] = ()) -> Build:
        """With these lemmas in its formula, and room for more."""
        formula = skeleton(problem, lemmas)
        if self.arch not in LOADABLE:
            rows = int(self.wishes.lemma_rows or WIRED_LEMMA_ROWS)
            spare = Lemmas(rows, lemma_literals(problem))
            has_rows = self.arch == DEFAULT_ARCHITECTURE and spare.literals
            return make_build(formula, self.arch, self.order, lemmas=spare if has_rows else None)
        if not problem.atoms or self.design.preset or any(self.design.sizes):
            return make_build(formula, self.arch, self.order, self.design)
        room = (_TYPICAL_LEMMA,) * self.room_after(len(lemmas))
        padded = Formula(max(formula.variables, len(_TYPICAL_LEMMA)), formula.clauses + room)
        return with_formula(make_build(padded, self.arch, self.order, self.design), formula)

    def room_after(self, lemmas: int) -> int:
        """In a loadable core that has so many already."""
        return max(int(self.wishes.lemma_rows or LOADED_LEMMA_ROWS), lemmas)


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
