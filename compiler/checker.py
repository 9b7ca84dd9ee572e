"""A combinational circuit whose inputs are the unknowns, and one of whose outputs must be 1."""

from collections.abc import Mapping
from typing import NamedTuple

from satc.compiler.constraints import AtMost, Sum, Word
from satc.compiler.logic.gates import FALSE, Gates
from satc.compiler.logic.pruning import pruned, readers_in_cone


class Checker(NamedTuple):
    """Where words, sums and bounds have literals elsewhere, here they have signals of `gates`."""

    gates: Gates
    """The leaves are the inputs' bits."""
    inputs: Mapping[str, Word]
    outputs: Mapping[str, Word]
    """All but the required one."""
    required: int
    sums: Mapping[str, Sum]
    """The outputs that are known to equal a sum, such as a count of bits."""
    bounds: Mapping[int, tuple[AtMost, ...]]
    """The signals that compare sums: each is true exactly when all its bounds hold."""
    rows: Mapping[str, Word]
    """More names: the parts of the ports that are packed arrays, such as `slot[2]`."""

    @property
    def never_passes(self) -> bool:
        """As merging its gates alone has shown."""
        return self.required == FALSE

    def pruned(self) -> "Checker":
        """Without the gates that no output needs, and with chains of ANDs as single gates."""
        leaves = [signal for word in self.inputs.values() for signal in word.literals]
        shown: tuple[Word | Sum, ...] = (*self.outputs.values(), *self.sums.values())
        roots = [self.required, *(signal for each in shown for signal in each.literals)]
        read = readers_in_cone(self.gates, roots)
        bounds = {key: each for key, each in self.bounds.items() if key in read or -key in read}
        roots += (*bounds, *(signal for each in bounds.values() for signal in each[0].literals))
        gates, copies = pruned(self.gates, leaves, roots)

        def moved(words: Mapping[str, Word]) -> dict[str, Word]:
            return {
                name: word._replace(literals=tuple(copies[each] for each in word.literals))
                for name, word in words.items()
            }

        def total(of: Sum | AtMost, least: int = 0) -> Sum:
            return Sum.of(
                zip(of.weights, (copies[each] for each in of.literals), strict=True), least
            )

        return Checker(
            gates,
            moved(self.inputs),
            moved(self.outputs),
            copies[self.required],
            {name: total(each, each.least) for name, each in self.sums.items()},
            {
                copies[signal]: tuple(total(each).at_most(each.bound) for each in its_bounds)
                for signal, its_bounds in bounds.items()
            },
            moved(self.rows),
        )
