"""Many models or answers as text, fast enough to keep up with the lanes."""

import json
from functools import cache
from typing import BinaryIO

import numpy as np

from satc.cli.signals import uninterrupted
from satc.compiler.emulator.answer import answer_lines
from satc.runtime.batches import UNANSWERED
from satc.runtime.result import Answers
from satc.runtime.verify.models import Models


class Stream:
    def __init__(self, file: BinaryIO, as_json: bool, max_cycles: int | None) -> None:
        self._file, self._as_json, self._max_cycles = file, as_json, max_cycles
        self.written = 0

    def models(self, models: Models) -> None:
        texts = _model_texts(models, self._as_json)
        if self._as_json:
            texts = [b'{"status": "SAT", "model": %s}\n' % text for text in texts]
        self._write(texts)

    def answers(self, answers: Answers, stopped_by: str = "") -> None:
        models = iter(_model_texts(answers.models[answers.status == "SAT"], self._as_json))
        rows = zip(answers.status.tolist(), answers.cycles.tolist(), strict=True)
        texts = []
        for number, (status, cycles) in enumerate(rows, self.written + 1):
            model = next(models) if status == "SAT" else None
            if cycles == UNANSWERED:
                texts.append(self._answer(number, "UNKNOWN", stopped_by, None, None))
            else:
                cause = "cycle limit" if cycles == self._max_cycles else "memory full"
                texts.append(self._answer(number, status, cause, cycles, model))
        self._write(texts)

    def _answer(
        self, number: int, status: str, cause: str, cycles: int | None, model: bytes | None
    ) -> bytes:
        why = cause if status == "UNKNOWN" else None
        if self._as_json:
            head = {"query": number, "status": status, "cause": why, "cycles": cycles}
            return b'%s, "model": %s}\n' % (json.dumps(head)[:-1].encode(), model or b"null")
        comment = f"c query {number}" + ("" if cycles is None else f", cycles {cycles}")
        return "\n".join([comment, *answer_lines(status, why, None), ""]).encode() + (model or b"")

    def _write(self, texts: list[bytes]) -> None:
        with uninterrupted():  # Half a model would read as a wrong one.
            rest = memoryview(b"".join(texts))
            while rest:  # A signal cuts an unbuffered write short.
                rest = rest[self._file.write(rest) :]
            self._file.flush()
            self.written += len(texts)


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
