"""Simplification by pysat's CaDiCaL, which keeps the verdict but not the set of models."""

import signal
from dataclasses import dataclass, field
from typing import Any

from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Formula


@dataclass(frozen=True)
class Preprocessed:
    formula: Formula
    """It keeps the original's variable numbers, but no projection, since its models differ."""
    _processor: Any = field(repr=False, compare=False)

    def restore(self, model: list[int]) -> list[int]:
        """A model of the original, with a literal for each variable, from one of `formula`."""
        if self.formula.clauses == ((),):
            raise ValueError("an unsatisfiable formula has no model to restore")
        true = set(model)
        full = [each if each in true else -each for each in range(1, self.formula.variables + 1)]
        restored: list[int] = self._processor.restore(full)
        # CaDiCaL knows nothing of the variables above the highest one that a clause uses.
        return restored + full[len(restored) :]


def preprocess(formula: Formula) -> Preprocessed:
    """The same formula gives the same result, as long as pysat's version is the same."""
    from pysat.process import Processor

    processor = Processor()
    for clause in paced(formula.clauses):
        processor.add_clause(clause)
    simplified = _process(processor)
    check_time()
    clauses = tuple(map(tuple, simplified.clauses)) if simplified.status else ((),)
    return Preprocessed(Formula(formula.variables, clauses, warnings=formula.warnings), processor)


def _process(processor: Any) -> Any:
    import pysolvers  # type: ignore[import-not-found]

    handler = signal.getsignal(signal.SIGINT)
    try:
        return processor.process()
    except pysolvers.error:
        # On Ctrl-C, pysat jumps out of a signal handler of its own. That leaves the handler in
        # place, the signal blocked, and CaDiCaL in a state in which it is not safe to free.
        processor.cadical.cadical = None
        signal.signal(signal.SIGINT, signal.SIG_DFL if handler is None else handler)
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
        signal.raise_signal(signal.SIGINT)
        raise KeyboardInterrupt from None
