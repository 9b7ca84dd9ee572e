"""The distinct solutions that have been drawn so far."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from satc.compiler.emulator.program import ALL_LANES, transposed
from satc.compiler.errors import WrongAnswer
from satc.compiler.formula import Formula
from satc.runtime.session import Session
from satc.runtime.verify.checker_models import check_with_checker
from satc.runtime.verify.constraint_check import ConstraintCheck
from satc.runtime.verify.models import Models


class Solutions:
    """Two are the same if they agree in the projection, or without one, in all unknowns."""

    def __init__(
        self,
        formula: Formula,
        assumptions: Sequence[int],
        wanted: int,
        seed: int,
        receive: Callable[[Models], object],
    ) -> None:
        self.formula, self.assumptions, self._receive = formula, assumptions, receive
        self.missing, self.seed = wanted, seed
        self.random = np.random.RandomState(seed)  # The one whose numbers numpy never changes
        unknowns = range(1, formula.unknowns + 1)
        self.shown = np.array(unknowns if formula.projection is None else formula.projection, int)
        self._keys: dict[bytes, None] = {}
        literals = np.r_[: formula.variables + 1, -formula.variables : 0].astype(np.int32)
        self._constraints = ConstraintCheck((*formula.constraints, *formula.encoded), literals)

    def __len__(self) -> int:
        return len(self._keys)

    def projected(self) -> NDArray[np.bool_]:
        """A row for each, with a column for each of the `shown` variables."""
        packed = np.frombuffer(b"".join(self._keys), np.uint8).reshape(len(self), -1)
        return np.unpackbits(packed, axis=1, count=len(self.shown)).view(bool)

    def add(self, models: Models, session: Session | None = None) -> int:
        """Takes checked models, in order, while any are missing. Returns how many were new.

        Unknowns for which the circuit of `session` has no cell get random values.
        """
        models = models[:, : self.formula.variables].copy()
        if session:
            tied = [*session.build.order, *map(abs, self.assumptions)]
            loose = np.setdiff1d(np.arange(1, self.formula.unknowns + 1), tied).astype(int)
            models[:, loose - 1] = self.random.randint(0, 2, (len(models), len(loose)), np.uint8)
        packed = np.pad(np.packbits(models.take(self.shown - 1, axis=1), axis=1), ((0, 0), (0, 1)))
        new: dict[bytes, int] = {}
        for row, key in enumerate(packed.view(f"V{packed.shape[1]}").ravel().tolist()):
            if key not in self._keys and len(new) < self.missing:
                new.setdefault(key, row)
        if new:
            self._check_constraints(models := models[list(new.values())])
            check_with_checker(self.formula, reported := models[:, : self.formula.reported])
            self._receive(reported)
            self._keys |= dict.fromkeys(new)
            self.missing -= len(new)
        return len(new)

    def _check_constraints(self, models: Models) -> None:
        """As they were read. A session checks only the clauses that stand for them."""
        if not self._constraints.size:
            return
        rows = np.minimum(np.arange(-(-len(models) // 64) * 64), len(models) - 1)
        true = transposed(np.packbits(models[rows], axis=1, bitorder="little")).view("<u8")
        true = true[: self.formula.variables]
        holds = np.concatenate((np.zeros_like(true[:1]), true, ~true[::-1]))
        if any(each.min() != ALL_LANES for each in self._constraints.met(holds)):
            raise WrongAnswer("one of its models breaks a constraint")
