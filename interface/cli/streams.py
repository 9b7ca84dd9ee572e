"""Many models or answers as text, fast enough to keep up with the lanes."""

import json
from collections.abc import Callable
from functools import cache
from typing import BinaryIO

import numpy as np

from satc.cli.signals import uninterrupted
from satc.compiler.emulator.answer import answer_lines
from satc.compiler.formula import Formula
from satc.compiler.readers.named_values import Names, spelled
from satc.runtime.batches import UNANSWERED
from satc.runtime.result import Answers
from satc.runtime.verify.models import Models


class Stream:
    def __init__(
        self, file: BinaryIO, as_json: bool, max_cycles: int | None, formula: Callable[[], Formula]
    ) -> None:
        """The formula is not read yet when the stream is opened."""
        self._formula = formula
        self._file, self._as_json, self._max_cycles = file, as_json, max_cycles
        self.written = 0

    def models(self, models: Models) -> None:
        texts = self._texts(models)
        if self._as_json:
            texts = [b'{"status": "SAT", "model": %s}\n' % text for text in texts]
        self._write(texts)

    def answers(self, answers: Answers, stopped_by: str = "") -> None:
        models = iter(self._texts(answers.models[answers.status == "SAT"]))
        no_model = b'null, "values": null' if self._formula().names else b"null"
        rows = zip(answers.status.tolist(), answers.cycles.tolist(), strict=True)
        texts = []
        for number, (status, cycles) in enumerate(rows, self.written + 1):
            model = next(models) if status == "SAT" else no_model * self._as_json
            if cycles == UNANSWERED:
                texts.append(self._answer(number, "UNKNOWN", stopped_by, None, model))
            else:
                cause = "cycle limit" if cycles == self._max_cycles else "memory full"
                texts.append(self._answer(number, status, cause, cycles, model))
        self._write(texts)

    def _texts(self, models: Models) -> list[bytes]:
        formula = self._formula()
        texts = _model_texts(models[:, : formula.unknowns], self._as_json)
        if not formula.names:
            return texts
        template = _values_template(tuple(formula.names), self._as_json)
        rows = zip(texts, *_values(models, formula.names), strict=True)
        return [template % row for row in rows]

    def _answer(
        self, number: int, status: str, cause: str, cycles: int | None, model: bytes
    ) -> bytes:
        why = cause if status == "UNKNOWN" else None
        if self._as_json:
            head = {"query": number, "status": status, "cause": why, "cycles": cycles}
            return b'%s, "model": %s}\n' % (json.dumps(head)[:-1].encode(), model)
        comment = f"c query {number}" + ("" if cycles is None else f", cycles {cycles}")
        return "\n".join([comment, *answer_lines(status, why, None), ""]).encode() + model

    def _write(self, texts: list[bytes]) -> None:
        with uninterrupted():  # Half a model would read as a wrong one.
            rest = memoryview(b"".join(texts))
            while rest:  # A signal cuts an unbuffered write short.
                rest = rest[self._file.write(rest) :]
            self._file.flush()
            self.written += len(texts)


def _values(models: Models, names: Names) -> list[list[int]]:
    """For each name, its value in each model."""
    columns = []
    for word in names.values():
        literals, weights, least = word.as_sum()
        kind = np.int64 if abs(least) + sum(weights) < 1 << 63 else object
        signed = np.array(literals, np.int64)
        are_true = models[:, np.abs(signed) - 1] == (signed > 0)
        columns.append((are_true @ np.array(weights, kind) + least).tolist())
    return columns


@cache
def _values_template(names: tuple[str, ...], as_json: bool) -> bytes:
    """It takes a model's text, and a value for each name."""
    shown = (each.replace("%", "%%") for each in map(json.dumps if as_json else spelled, names))
    if as_json:
        return f'%s, "values": {{{": %d, ".join(shown)}: %d}}'.encode()
    return f"%sc {'=%d '.join(shown)}=%d\n".encode()


def _model_texts(models: Models, as_json: bool) -> list[bytes]:
    """All models differ from the all-false one only in their minus signs."""
    template, signs = _all_false(models.shape[1], as_json)
    texts = np.tile(template, (len(models), 1))
    texts[:, signs] *= ~models
    return [text.tobytes().translate(None, b"\0") for text in texts]


@cache
def _all_false(variables: int, as_json: bool) -> tuple[np.ndarray, np.ndarray]:
    model = list(range(-1, -variables - 1, -1))
    _, *lines = answer_lines("SAT", None, model)
    text = json.dumps(model) if as_json else "\n".join([*lines, ""])
    template = np.frombuffer(text.encode(), np.uint8)
    return template, np.flatnonzero(template == ord("-"))
