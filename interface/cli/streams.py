"""Many models or answers as text, fast enough to keep up with the lanes."""

import json
from collections.abc import Callable
from functools import cache
from typing import Any, BinaryIO

import numpy as np

from satc.cli.signals import uninterrupted
from satc.compiler.constraints import Sum
from satc.compiler.emulator.answer import answer_lines
from satc.compiler.formula import Formula
from satc.compiler.readers.named_values import spelled
from satc.reports.counts import as_count_of_query
from satc.reports.model_forms import ModelForm, model_form
from satc.runtime.batches import UNANSWERED
from satc.runtime.questions import Outcome
from satc.runtime.result import Answers
from satc.runtime.verify.models import Models

_WITH_MODEL = ("SAT", "OPTIMAL")


class Stream:
    def __init__(
        self, file: BinaryIO, as_json: bool, max_cycles: int | None, formula: Callable[[], Formula]
    ) -> None:
        """The formula is not read yet when the stream is opened."""
        self._formula = formula
        self._file, self._as_json, self._max_cycles = file, as_json, max_cycles
        self._form: ModelForm | None = None
        self.written = 0

    def models(self, models: Models) -> None:
        texts = self._texts(models)
        if self._as_json:
            texts = [b'{"status": "SAT", "model": %s}\n' % text for text in texts]
        self._write(texts)

    def answers(
        self, answers: Answers, stopped_by: str = "", gives_up_at: str = "memory full"
    ) -> None:
        """`gives_up_at` is why the circuit itself would leave a query open."""
        found = answers.models[np.isin(answers.status, _WITH_MODEL)]
        objective = self._formula().objective
        values = _values(found, objective.sum) if objective else [None] * len(found)
        models = zip(self._texts(found), values, strict=True)
        no_model = b'null, "values": null' if self._formula().names else b"null"
        is_open = ("UNKNOWN", "SAT") if objective else ("UNKNOWN",)
        rows = zip(answers.status.tolist(), answers.cycles.tolist(), strict=True)
        texts = []
        for number, (status, cycles) in enumerate(rows, self.written + 1):
            model, value = (
                next(models) if status in _WITH_MODEL else (no_model * self._as_json, None)
            )
            cause = "cycle limit" if cycles == self._max_cycles else gives_up_at
            if cycles == UNANSWERED:
                cause, cycles = stopped_by, None
            why = cause if status in is_open else None
            head = {"query": number, "status": status, "cause": why, "cycles": cycles}
            texts.append(self._answer(head | {"objective": value} if objective else head, model))
        self._write(texts)

    def count(self, outcome: Outcome) -> None:
        """The count under the next query."""
        fields = {"query": self.written + 1, "status": "UNKNOWN"}
        fields |= dict.fromkeys(("cause", "cycles", "count", "count_type")) | outcome
        self._write([f"{as_count_of_query(fields, self._as_json)}\n".encode()])

    def _texts(self, models: Models) -> list[bytes]:
        formula = self._formula()
        form = self._form = self._form or model_form(formula, self._as_json)
        texts = form.texts(models[:, : formula.unknowns])
        if not formula.names or form.has_names:
            return texts
        template = _values_template(tuple(formula.names), self._as_json)
        rows = zip(
            texts, *(_values(models, each.as_sum()) for each in formula.names.values()), strict=True
        )
        return [template % row for row in rows]

    def _answer(self, head: dict[str, Any], model: bytes) -> bytes:
        if self._as_json:
            return b'%s, "model": %s}\n' % (json.dumps(head)[:-1].encode(), model)
        cycles, value = head["cycles"], head.get("objective")
        lines = [f"c query {head['query']}" + ("" if cycles is None else f", cycles {cycles}")]
        lines += [f"o {value}"] * (value is not None)
        return (
            "\n".join([*lines, *answer_lines(head["status"], head["cause"], None), ""]).encode()
            + model
        )

    def _write(self, texts: list[bytes]) -> None:
        with uninterrupted():  # Half a model would read as a wrong one.
            rest = memoryview(b"".join(texts))
            while rest:  # A signal cuts an unbuffered write short.
                rest = rest[self._file.write(rest) :]
            self._file.flush()
            self.written += len(texts)


def _values(models: Models, total: Sum) -> list[Any]:
    literals, weights, least = total
    kind = np.int64 if abs(least) + sum(weights) < 1 << 63 else object
    signed = np.array(literals, np.int64)
    are_true = models[:, np.abs(signed) - 1] == (signed > 0)
    return list((are_true @ np.array(weights, kind) + least).tolist())


@cache
def _values_template(names: tuple[str, ...], as_json: bool) -> bytes:
    """It takes a model's text, and a value for each name."""
    shown = (each.replace("%", "%%") for each in map(json.dumps if as_json else spelled, names))
    if as_json:
        return f'%s, "values": {{{": %d, ".join(shown)}: %d}}'.encode()
    return f"%sc {'=%d '.join(shown)}=%d\n".encode()
