"""From gates to clauses that have exactly one model for each of the script's, as counting needs."""

from collections.abc import Iterable, Sequence

from satc.compiler.deadline import paced
from satc.compiler.formula import Clause
from satc.compiler.logic.gates import AND, TRUE, Gates, too_many_clauses
from satc.compiler.logic.tseitin import Tseitin
from satc.compiler.readers.limits import MAX_CLAUSES
from satc.compiler.smt.skeleton import conjuncts
from satc.compiler.smt.syntax import ScriptError


class NotFinite(ScriptError):
    """A real or an unbounded integer keeps the script from being a formula."""


class FiniteClauses:
    def __init__(self, gates: Gates, leaves: Iterable[int], asserted: Sequence[int]) -> None:
        """The leaves become the first variables, in their order."""
        self._tseitin = tseitin = Tseitin(0, gates)
        self.literal = tseitin.literal
        self.variables = {leaf: tseitin.adopt(leaf) for leaf in paced(leaves)}
        for fact in paced(conjuncts(gates, asserted)):
            if fact == -TRUE:
                tseitin.clauses.append(())
            elif fact < 0 and gates.kinds[-fact] == AND:
                tseitin.clauses.append(tuple(self.literal(-each) for each in gates.inputs[-fact]))
            else:
                tseitin.require(fact)

    def formula_parts(self) -> tuple[int, tuple[Clause, ...]]:
        """The number of variables, and the clauses, once every literal has been asked for."""
        if len(self._tseitin.clauses) > MAX_CLAUSES:
            raise too_many_clauses()
        return self._tseitin.variables, tuple(self._tseitin.clauses)
