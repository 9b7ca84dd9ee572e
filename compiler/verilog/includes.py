"""A checker's text with the files that it includes, and the place that each line has come from."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from pathlib import Path

from satc.compiler.errors import InputError
from satc.compiler.readers.limits import MAX_CHECKER_BYTES, past_limit
from satc.compiler.readers.messages import printable
from satc.compiler.readers.source import read_file
from satc.compiler.readers.text_encoding import plain_text
from satc.compiler.verilog.directives import Expander
from satc.compiler.verilog.refusals import Refusal

JOINED = "\0"
"""The name of the whole text. No file has it."""

_MARK = re.compile(r"\0(\d+) ")


class JoinedText:
    def __init__(self, data: bytes, file: str, defines: Iterable[str]) -> None:
        self._expander, self._size = Expander(self._include), 0
        self._open_files: list[str] = []
        self._places: list[tuple[str, int]] = []
        for define in defines:
            self._expander.define(*define.partition("=")[::2])
        _, *parts = _MARK.split(self._expanded(data, file, 0))
        self.text, self._starts = "".join(parts[1::2]), [1]
        self._places = [self._places[int(each)] for each in parts[::2]]
        for part in parts[1:-1:2]:
            self._starts.append(self._starts[-1] + part.count("\n"))

    def with_places(self, message: str) -> str:
        """The lines of the whole text that it names become those of their own files."""

        def place(found: re.Match[str]) -> str:
            at = max(bisect_right(self._starts, line := int(found[1] or 1)) - 1, 0)
            file, first = self._places[at]
            return f"{file}:{first + line - self._starts[at]}" if found[1] else file

        return re.sub(rf"{JOINED}(?::(\d+))?", place, message)

    def _expanded(self, data: bytes, file: str, depth: int) -> str:
        self._size += len(data)
        if self._size > MAX_CHECKER_BYTES:
            raise InputError(f"{file}: {past_limit(MAX_CHECKER_BYTES >> 20, 'MiB of Verilog')}")
        if "\0" in (text := plain_text(data).decode(errors="replace")):
            raise InputError(f"{file}: this is not text")
        self._open_files.append(file)
        try:
            return self._mark(file, 1) + self._expander.expand_file(text, depth)
        except Refusal as refusal:
            raise refusal.in_file(file) from None
        finally:
            self._open_files.pop()

    def _include(self, name: str, line: int, depth: int) -> str:
        path = str(Path(outer := self._open_files[-1]).parent / name)
        try:
            data = read_file(path)
        except InputError as error:
            raise Refusal(line, str(error)) from None
        return f"\n{self._expanded(data, printable(path), depth)}\n{self._mark(outer, line)}"

    def _mark(self, file: str, line: int) -> str:
        self._places.append((file, line))
        return f"\0{len(self._places) - 1} "
