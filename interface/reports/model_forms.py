"""Models as text, in the form of the competition that the input's format comes from."""

import json
import textwrap
from functools import cached_property

import numpy as np

from satc.compiler.emulator.answer import answer_lines
from satc.compiler.formula import Formula
from satc.runtime.verify.models import Models

_MARK = "\1"
_WORTH_A_TABLE = 1024  # Models at once


class ModelForm:
    """All models have one text, but for a character for each variable. A NUL stands for none."""

    def __init__(self, template: str, false: str = "-", true: str = "\0", has_names: bool = False):
        self._template = np.frombuffer(template.encode(), np.uint8)
        self._false, self._true = np.uint8(ord(false)), np.uint8(ord(true))
        self.has_names = has_names

    def texts(self, models: Models) -> list[bytes]:
        if len(models) < _WORTH_A_TABLE or not models.size:
            return self._filled_in(self._template, models)
        eights = np.packbits(models, axis=1)
        return list(map(b"".join, self._table[np.arange(eights.shape[1]), eights].tolist()))

    @cached_property
    def _table(self) -> np.ndarray:
        """For each eight variables, their part of the text under each of their 256 values."""
        starts = np.flatnonzero(self._template == ord(_MARK))[8::8]
        values = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).view(bool)
        parts = np.split(self._template, starts)
        return np.array([self._filled_in(part, values) for part in parts], object)

    def _filled_in(self, template: np.ndarray, models: Models) -> list[bytes]:
        texts, places = np.tile(template, (len(models), 1)), np.flatnonzero(template == ord(_MARK))
        texts[:, places] = np.where(models[:, : len(places)], self._true, self._false)
        return [text.tobytes().translate(None, b"\0") for text in texts]


def model_form(formula: Formula, as_json: bool = False) -> ModelForm:
    all_false = list(range(-1, -formula.unknowns - 1, -1))
    if as_json:
        return ModelForm(json.dumps(all_false).replace("-", _MARK))
    if formula.format == "wcnf":
        return ModelForm(f"v {_MARK * formula.unknowns}\n", "0", "1")
    if formula.format == "opb":
        words = " ".join(_MARK + name for name in formula.names)
        lines = textwrap.wrap(words, 76, break_long_words=False, break_on_hyphens=False) or [""]
        return ModelForm("".join(f"v {line}\n" for line in lines), has_names=True)
    _, *lines = answer_lines("SAT", None, all_false)
    return ModelForm("\n".join([*lines, ""]).replace("-", _MARK))
