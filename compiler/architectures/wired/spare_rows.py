"""Rows beside the wired clauses, into which the host loads lemmas."""

from collections.abc import Sequence
from dataclasses import dataclass

from satc.compiler.architectures.base import Image, LemmaLoader
from satc.compiler.formula import Clause


@dataclass(frozen=True)
class SpareRows:
    rows: int
    literals: tuple[int, ...]
    """Those that a lemma can have, in the order of a row's bits."""

    @property
    def stride(self) -> int:
        """The words from one row to the next."""
        return 1 << max(((len(self.literals) - 1) // 32).bit_length(), 1)

    @property
    def load_words(self) -> int:
        return self.stride * (self.rows + 1)


class RowLoader(LemmaLoader):
    """Word 0 says how many rows are in use."""

    resumes = True

    def __init__(self, spare: SpareRows) -> None:
        self._spare, self._used = spare, 0
        self._bit_of = {literal: bit for bit, literal in enumerate(spare.literals)}

    def reset(self) -> Image:
        return {0: [0]}  # A board may still have the lemmas of another run.

    def add(self, lemmas: Sequence[Clause]) -> Image | None:
        spare = self._spare
        if self._used == spare.rows or any(set(each) - self._bit_of.keys() for each in lemmas):
            return None
        image: Image = {}
        words = range(0, len(spare.literals), 32)
        for lemma in lemmas[: spare.rows - self._used]:
            bits = sum(1 << self._bit_of[literal] for literal in lemma)
            self._used += 1
            image[spare.stride * self._used] = [bits >> low & 0xFFFF_FFFF for low in words]
        return image | {0: [self._used]}
