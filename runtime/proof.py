"""A DRAT refutation from the words of `trace_o`.

At a conflict, the decisions that are on their first value cannot all hold. Unit propagation shows
that, since each flipped decision follows from the lemma of an earlier conflict. The last conflict
has no such decision, and its lemma is the empty clause.
"""

from collections.abc import Iterable

from satc.compiler.build import Build
from satc.compiler.errors import EngineError

_CONFLICT = 1


class Refutation:
    def __init__(self, build: Build) -> None:
        self._order = build.order
        self._negated_decisions: list[str] = []
        self._lemmas: list[tuple[int, str]] = []  # Those not deleted yet, with their lengths
        self._trivial = () in build.formula.clauses
        self.complete = False

    def lines_for(self, trace: Iterable[int]) -> str:
        if self._trivial:
            lines, self.complete = [] if self.complete else ["0\n"], True
            return "".join(lines)
        decisions, lemmas, order = self._negated_decisions, self._lemmas, self._order or (0,)
        lines = []
        for word in trace:
            if word != _CONFLICT:
                if word >> 3 >= len(order):
                    raise EngineError(f"the circuit's trace has {word:#x}, which names no cell")
                decisions.append(f"{'' if word & 4 else '-'}{order[word >> 3]} ")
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
