"""A DRAT refutation from the words of `trace_o`."""

from collections import deque
from collections.abc import Iterable, Sequence

from satc.compiler.architectures import FALLBACK_ARCHITECTURE
from satc.compiler.architectures.base import Architecture, Proof
from satc.compiler.build import Build
from satc.compiler.errors import EngineError, InputError

_CONFLICT = 1
FACT, LITERAL = 2, 3
LEARNED, DROPPED, KEPT, REFUTED = 1, 5, 9, 13


class FromDecisions:
    """At a conflict, the decisions that are on their first value cannot all hold.

    Unit propagation shows that, since each flipped decision follows from the lemma of an earlier
    conflict. The last conflict has no such decision, and its lemma is the empty clause.
    """

    def __init__(self, variables: Sequence[int], trivial: bool) -> None:
        self._variables = variables
        self._negated_decisions: list[str] = []
        self._lemmas: list[tuple[int, str]] = []  # Those not deleted yet, with their lengths
        self._trivial = trivial
        self.complete = False

    def lines_for(self, trace: Iterable[int]) -> str:
        if self._trivial:
            lines, self.complete = [] if self.complete else ["0\n"], True
            return "".join(lines)
        decisions, lemmas, variables = self._negated_decisions, self._lemmas, self._variables
        lines = []
        for word in trace:
            if word != _CONFLICT:
                if word >> 3 >= len(variables):
                    raise EngineError(f"the circuit's trace has {word:#x}, which names no cell")
                decisions.append(f"{'' if word & 4 else '-'}{variables[word >> 3]} ")
            elif decisions:
                lines.append(lemma := "".join(decisions) + "0\n")
                while lemmas and lemmas[-1][0] > len(decisions):  # The new one subsumes it.
                    lines.append("d " + lemmas.pop()[1])
                lemmas.append((len(decisions), lemma))
                decisions.pop()
            else:
                lines.append("0\n")
                self.complete = True
        return "".join(lines)


class FromLearnedClauses:
    """What holds at level 0 is a lemma too, so that its reason can be deleted."""

    def __init__(self) -> None:
        self._literals: list[str] = []
        self._stored: deque[str] = deque()  # A pass over them all turns this round once.
        self._deletions: list[str] = []  # They make room for a lemma that may still need them.
        self.complete = False

    def lines_for(self, trace: Iterable[int]) -> str:
        lines = []
        for word in trace:
            if word & 3 in (FACT, LITERAL):
                literal = f"{'-' if word & 4 else ''}{word >> 3} "
                if word & 3 == LITERAL:
                    self._literals.append(literal)
                else:
                    lines.append(f"{literal}0\n")
            elif word == LEARNED:
                lines.append(lemma := "".join(self._literals) + "0\n")
                self._stored.append(lemma)
                lines += self._deletions
                self._literals, self._deletions = [], []
            elif word == KEPT:
                self._stored.rotate(-1)
            elif word == DROPPED and self._stored:
                self._deletions.append("d " + self._stored.popleft())
            elif word == REFUTED:
                lines.append("0\n")
                self.complete = True
            else:
                raise EngineError(f"the circuit's trace has {word:#x}, which means nothing there")
        return "".join(lines)


def check_provable(architecture: Architecture | type[Architecture]) -> None:
    if not architecture.capabilities.proof:
        raise InputError(
            f"{architecture.name} does not report every step of its search, so it writes no proof"
            f" (--arch {FALLBACK_ARCHITECTURE} does)"
        )


def refutation_of(build: Build) -> FromDecisions | FromLearnedClauses:
    check_provable(build.configuration)
    if build.can.proof is Proof.LEARNED_CLAUSES:
        return FromLearnedClauses()
    by_cell = build.can.proof is Proof.DECIDED_CELLS
    variables = (build.order or (0,)) if by_cell else range(build.formula.variables + 1)
    return FromDecisions(variables, () in build.formula.clauses)
