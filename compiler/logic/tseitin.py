"""Gates as clauses. Each new variable is defined both ways, so the number of models stays."""

from collections.abc import Sequence

from satc.compiler.deadline import check_time
from satc.compiler.formula import Clause
from satc.compiler.logic.gates import FALSE, TRUE, Gates


class Tseitin:
    def __init__(self, variables: int, gates: Gates | None = None) -> None:
        """So many variables exist already. Those of the gates follow."""
        self.gates, self.variables = gates or Gates(), variables
        self.clauses: list[Clause] = []
        self._variable_of: dict[int, int] = {}
        self._leaf_of: dict[int, int] = {}

    @classmethod
    def over(cls, gates: Gates, leaves: Sequence[int]) -> "Tseitin":
        """For gates that exist already. Their leaves are the first variables."""
        tseitin = cls(len(leaves))
        tseitin.gates, tseitin._leaf_of = gates, dict(enumerate(leaves, 1))
        tseitin._variable_of = {leaf: variable for variable, leaf in enumerate(leaves, 1)}
        return tseitin

    def signal(self, literal: int) -> int:
        if (variable := abs(literal)) not in self._leaf_of:
            self._leaf_of[variable] = leaf = self.gates.leaf()
            self._variable_of[leaf] = variable
        return self._leaf_of[variable] * (1 if literal > 0 else -1)

    def adopt(self, leaf: int) -> int:
        """A new variable, for a leaf that the gates had already."""
        self._variable_of[leaf] = self.variables = self.variables + 1
        return self.variables

    def literal(self, signal: int) -> int:
        """It is true exactly when the signal is."""
        inputs, known = self.gates.inputs, self._variable_of
        cone, waiting = set[int](), [abs(signal)]
        while waiting:
            if (gate := waiting.pop()) not in cone and gate not in known:
                cone.add(gate)
                waiting += map(abs, inputs[gate])
        for gate in sorted(cone):
            check_time()
            known[gate] = self.variables = self.variables + 1
            literals = list(map(self._known, inputs[gate]))
            for each in (gate, -gate):
                conditions = self.gates.clauses_of(each, literals)
                self.clauses += ((-self._known(each), *clause) for clause in conditions)
        return self._known(signal)

    def require(self, signal: int) -> None:
        if signal != TRUE:
            self.clauses.append(() if signal == FALSE else (self.literal(signal),))

    def _known(self, signal: int) -> int:
        return self._variable_of[abs(signal)] * (1 if signal > 0 else -1)
