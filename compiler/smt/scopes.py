"""The assertion stack: what is declared, defined and asserted, and at which depth."""

from typing import Any, NamedTuple

from satc.compiler.errors import InputError
from satc.compiler.readers.limits import past_limit
from satc.compiler.readers.messages import counted
from satc.compiler.smt.functions import Function
from satc.compiler.smt.goals import Goal
from satc.compiler.smt.operators import PROTECTED
from satc.compiler.smt.sorts import BUILT_IN, Alias
from satc.compiler.smt.syntax import ScriptError, Word, excerpt
from satc.compiler.smt.terms import Term

MAX_DEPTH = 1_000_000_000


class Symbol(NamedTuple):
    word: Word
    meaning: Term | Function
    origin: str
    """One of "declared", "defined" and "named"."""


class Assertion(NamedTuple):
    term: Term
    name: Word | None
    line: int
    text: str | None
    """The assertion as it was written, kept only for `get-assertions`."""


class Scopes:
    def __init__(self) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.sorts: dict[str, Alias] = dict(BUILT_IN)
        self.refused: dict[str, ScriptError] = {}
        """Why a name has no meaning, though the script tried to give it one."""
        self.assertions: list[Assertion] = []
        self.goals: list[Goal] = []
        self.gaps: list[int] = []
        """The lines of rejected assertions. While there is one, a model proves nothing."""
        self.depth = 0
        self.global_names = False
        self._undo: list[tuple[int, Any, str | int]] = []

    def check_free(self, word: Word) -> None:
        if word.name in PROTECTED:
            raise ScriptError(word.line, f"{excerpt(word)} is built in and cannot be redefined")
        if earlier := self.symbols.get(word.name):
            cause = f"{excerpt(word)} is already {earlier.origin}, on line {earlier.word.line}"
            raise ScriptError(word.line, cause)

    def define(self, symbol: Symbol) -> None:
        self.check_free(symbol.word)
        self._enter(self.symbols, symbol.word.name, symbol)

    def define_sort(self, word: Word, alias: Alias) -> None:
        if word.name in self.sorts:
            raise ScriptError(word.line, f"the sort {excerpt(word)} is already defined")
        self._enter(self.sorts, word.name, alias)

    def refuse(self, word: Word, error: ScriptError) -> None:
        if word.name not in self.refused and word.name not in self.symbols:
            self._enter(self.refused, word.name, error)

    def add(self, assertion: Assertion) -> None:
        self.assertions.append(assertion)
        self._undo.append((self.depth, self.assertions, -1))

    def add_goal(self, goal: Goal) -> None:
        self.goals.append(goal)
        self._undo.append((self.depth, self.goals, -1))

    def add_gap(self, line: int) -> None:
        self.gaps.append(line)
        self._undo.append((self.depth, self.gaps, -1))

    def push(self, levels: int) -> None:
        if self.depth + levels > MAX_DEPTH:
            raise InputError("the stack would have " + past_limit(MAX_DEPTH, "levels"))
        self.depth += levels

    def pop(self, levels: int) -> None:
        if levels > self.depth:
            raise InputError(f"cannot pop that far, with {counted(self.depth, 'level')} pushed")
        self.depth -= levels
        self._forget_beyond(self.depth)

    def clear(self) -> None:
        self.depth = 0
        self._forget_beyond(-1)

    def _forget_beyond(self, depth: int) -> None:
        while self._undo and self._undo[-1][0] > depth:
            _, table, key = self._undo.pop()
            del table[key]

    def _enter(self, table: dict[str, Any], name: str, entry: object) -> None:
        table[name] = entry
        if not self.global_names:
            self._undo.append((self.depth, table, name))
