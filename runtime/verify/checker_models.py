"""Models are put through a checker's own gates, so that a fault in its clauses cannot pass."""

import numpy as np

from satc.compiler.errors import WrongAnswer
from satc.compiler.formula import Formula
from satc.runtime.verify.models import Models


def check_with_checker(formula: Formula, models: Models) -> None:
    """The models have the variables that are reported. Other formulas always pass."""
    if not (checker := formula.checker) or not len(models):
        return
    everywhere, columns = (1 << len(models)) - 1, np.packbits(models.T, axis=1, bitorder="little")

    def column(literal: int) -> int:
        return int.from_bytes(columns[abs(literal) - 1], "little") ^ everywhere * (literal < 0)

    leaves: dict[int, int] = {}
    for name, word in checker.inputs.items():
        leaves.update(zip(word.literals, map(column, formula.names[name].literals), strict=True))
    values = checker.gates.values(leaves, everywhere)
    if values[checker.required] != everywhere:
        raise WrongAnswer("its model does not pass the checker")
    for name, word in checker.outputs.items():
        if [values[each] for each in word.literals] != [*map(column, formula.names[name].literals)]:
            raise WrongAnswer(f"its model has another value of {name} than the checker gives")
