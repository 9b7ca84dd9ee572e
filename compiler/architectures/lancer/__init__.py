"""SAT-Lancer, by Ustaoglu, Huhn, Große and Drechsler: DPLL over block RAM."""

from collections.abc import Iterable, Sequence

from satc.compiler.architectures.base import Capabilities, Core, Image, LemmaLoader, Proof
from satc.compiler.architectures.loadable import Sizes, encoded
from satc.compiler.architectures.loadable.memory_core import MemoryCore
from satc.compiler.deadline import paced
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.essential_clauses import essential_clauses

END_WORD = {"name": "words_q", "bits": "[ADDRESS_BITS:0]"}
_HEADER_WORDS = 2  # The number of variables, and the end of the clauses


class Lancer(MemoryCore):
    name, code = "lancer", 3
    capabilities = Capabilities(
        proof=Proof.DECIDED_VARIABLES, loads_formula=True, takes_lemmas=True, has_memories=True
    )
    most_published_variables = 2**14 - 1  # What the paper's literal word has bits for
    paper = Sizes(most_published_variables, 65_535, 3 * 65_535)
    rows_are, row_parameter = "words of CNF memory", "ADDRESS_BITS"

    @property
    def nanoseconds(self) -> float:
        return 13.444

    @classmethod
    def needs(cls, formula: Formula, search: str) -> tuple[Sizes, int]:
        clauses = essential_clauses(formula).values()
        sizes = Sizes(formula.variables, len(clauses), sum(map(len, clauses)))
        return sizes, cls.rows_for(sizes)

    @classmethod
    def rows_for(cls, sizes: Sizes) -> int:
        return _HEADER_WORDS + sizes.literals + sizes.clauses

    def make_core(self, formula: Formula, order: str) -> Core:
        return self.render_core(
            f"lancer/{self.search}", ["common/satc_path"], self.rows, second_word=END_WORD
        )

    def image(self, formula: Formula, order: str) -> Image:
        words = _words(essential_clauses(formula).values())
        return {0: [formula.variables, _HEADER_WORDS + len(words), *words]}

    def lemma_loader(self, formula: Formula) -> LemmaLoader:
        return _Appender(self, formula)

    def header_context(self) -> dict[str, object]:
        return super().header_context() | {"takes_clauses": True}

    def leaves_room(self, clauses: int, words: int) -> bool:
        """Whether a formula of that size leaves the search all the room that it should have."""
        return True


class _Appender(LemmaLoader):
    def __init__(self, core: Lancer, formula: Formula) -> None:
        self._core, self._clauses = core, len(formula.clauses)
        _, self._end = core.needs(formula, core.search)

    def add(self, lemmas: Sequence[Clause]) -> Image | None:
        start, words = self._end, _words(lemmas)
        clauses, end = self._clauses + len(lemmas), start + len(words)
        if end > self._core.rows or clauses > self._core.clauses:
            return None
        self._clauses, self._end = clauses, end
        return {start: words, 1: [end]}

    def extend(self, clauses: Sequence[Clause], variables: int) -> Image | None:
        """A core that had little room to search in from the start is filled to the brim."""
        core, words = self._core, sum(map(len, clauses)) + len(clauses)
        had_room = core.leaves_room(self._clauses, self._end)
        has_room = core.leaves_room(self._clauses + len(clauses), self._end + words)
        if variables > core.variables or (had_room and not has_room):
            return None
        image = self.add(clauses)
        return image and image | {0: [variables]}


def _words(clauses: Iterable[Clause]) -> list[int]:
    return [encoded(literal) for clause in paced(clauses) for literal in (*clause, 0)]
