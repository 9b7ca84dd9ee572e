"""SAT-Lancer, by Ustaoglu, Huhn, Große and Drechsler: DPLL over block RAM."""

from collections.abc import Iterable

from satc.compiler.architectures.base import Core, Design, Image, InMemories, Sizes
from satc.compiler.architectures.loadable import encoded, render_modules
from satc.compiler.architectures.wired.layout import essential_clauses
from satc.compiler.deadline import paced
from satc.compiler.formula import Clause, Formula

_HEADER_WORDS = 2
_PUBLISHED_VARIABLES = 2**14 - 1  # What the paper's literal word has bits for


class Lancer(InMemories):
    name, code = "lancer", 3
    paper = Sizes(_PUBLISHED_VARIABLES, 65_535, 3 * 65_535)
    rows_are = "words of CNF memory"
    row_parameter = "ADDRESS_BITS"

    def needs(self, formula: Formula, search: str) -> tuple[Sizes, int]:
        clauses = essential_clauses(formula).values()
        sizes = Sizes(formula.variables, len(clauses), sum(map(len, clauses)))
        return sizes, self.rows_for(sizes)

    def rows_for(self, sizes: Sizes) -> int:
        return _HEADER_WORDS + sizes.literals + sizes.clauses

    def most_variables(self, search: str) -> int:
        return _PUBLISHED_VARIABLES if search == "published" else super().most_variables(search)

    def make_core(self, design: Design) -> Core:
        core, widths = f"lancer/{design.search}", self.widths(design)
        modules = render_modules(
            core,
            self._helpers(design),
            widths,
            learns=self.learns,
            second_word={"name": "words_q", "bits": "[ADDRESS_BITS:0]"},
        )
        return Core(modules, load_words=design.rows)

    def image(self, formula: Formula, design: Design, order: str) -> Image:
        words = _words(essential_clauses(formula).values())
        return {0: [formula.variables, _HEADER_WORDS + len(words), *words]}

    @staticmethod
    def end_of(image: Image) -> int:
        return len(image[0])

    def appended(self, clauses: Iterable[Clause], end: int) -> tuple[Image, int]:
        """What adds clauses to an image that ends there, and its new end."""
        words = _words(clauses)
        return {end: words, 1: [end + len(words)]}, end + len(words)

    def _helpers(self, design: Design) -> tuple[str, ...]:
        return ("common/satc_path",)


def _words(clauses: Iterable[Clause]) -> list[int]:
    return [encoded(literal) for clause in paced(clauses) for literal in (*clause, 0)]


LANCER = Lancer()
