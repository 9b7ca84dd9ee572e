"""Macros and conditional text are resolved, and what pyverilog's lexer lacks is spelled its way.

Comments and attributes are dropped. Every token stays on its line.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from satc.compiler.deadline import check_time
from satc.compiler.readers.limits import MAX_MACRO_TEXT, past_limit
from satc.compiler.verilog.refusals import Refusal, unsupported

_STRING = r'"(?:[^"\\\n]|\\.)*"'
_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_SPECIAL = re.compile(
    rf"(?P<dropped>{_COMMENT}|\(\*\s*[A-Za-z_].*?(?:\*\)|\Z))"
    rf"|{_STRING}|\\\S+|~\^|\^~|'[01xX]\b|`(?P<directive>\w*)",
    re.DOTALL,
)
_CLOSERS = {"/*": "*/", "(*": "*)"}
_SPELLINGS = {"^~": "~^", "'0": "1'b0", "'1": "(~1'b0)", "'x": "'bx", "'X": "'bx"}
_SPACED_NUMBER = re.compile(r"(?:(?<=\d)[ \t]+)?('[sS]?[bodhBODH])[ \t]*")
_NAME = re.compile(r"[ \t]+(\w+)")
_FILE = re.compile(r'[ \t]*"([^"\n]+)"')
_DEFINITION = re.compile(rf"(?:\(([\w\s,]*)\))?((?:{_STRING}|{_COMMENT}|\\\n|[^\n])*)", re.DOTALL)
_NOT_OF_THE_BODY = re.compile(rf"({_STRING})|{_COMMENT}|\\\n", re.DOTALL)
_MARK = re.compile(rf"{_STRING}|{_COMMENT}|\S", re.DOTALL)
_TIMESCALE = re.compile(r"[ \t]*\d+[ \t]*\w+[ \t]*/[ \t]*\d+[ \t]*\w+")
_CONDITIONS = ("ifdef", "ifndef", "elsif", "else", "endif")
_WITHOUT_EFFECT = ("resetall", "celldefine", "endcelldefine")
_UNSUPPORTED = ("include", "line", "pragma", "begin_keywords", "unconnected_drive")
_DEEPEST = 32


class _Macro(NamedTuple):
    parameters: list[str] | None
    body: str


class _Condition(NamedTuple):
    is_taken: bool
    is_settled: bool
    """No later arm can be taken."""
    line: int


class Preprocessed(NamedTuple):
    text: str
    net_types: dict[int, str]
    """What each `default_nettype` says, by its line."""


def preprocess(text: str) -> Preprocessed:
    expander = Expander()
    return Preprocessed(_SPACED_NUMBER.sub(r"\1", expander.expand_file(text)), expander.net_types)


class Expander:
    def __init__(self, include: Callable[[str, int, int], str] | None = None) -> None:
        """`include` takes a file's name, the line and the depth, and expands that file.

        Its text will be preprocessed again, so the types of nets stay in it.
        """
        self._include = include
        self.conditions: list[_Condition] = []
        self.net_types: dict[int, str] = {}
        self._macros: dict[str, _Macro] = {}
        self._expanded = 0

    @property
    def _is_active(self) -> bool:
        return not self.conditions or self.conditions[-1].is_taken

    def define(self, name: str, body: str) -> None:
        self._macros[name] = _Macro(None, _one_line(body) or "1")

    def expand_file(self, text: str, depth: int = 0) -> str:
        before = len(self.conditions)
        expanded = self.expand(text, 1, depth)
        if len(self.conditions) > before:
            raise Refusal(self.conditions[-1].line, "this condition has no `endif")
        return expanded

    def expand(self, text: str, line: int, depth: int) -> str:
        parts, done = [], 0
        while found := _SPECIAL.search(text, done):
            check_time()
            line += (breaks := text.count("\n", done, found.start()))
            parts.append(text[done : found.start()] if self._is_active else "\n" * breaks)
            done, replacement = found.end(), " "
            if found["directive"] is not None:
                done, replacement = self._directive(found["directive"], text, done, line, depth)
            elif not found[0][2:].endswith(_CLOSERS.get(found[0][:2], "")):
                raise Refusal(line, "this comment or attribute has no end")
            elif self._is_active and not found["dropped"]:
                replacement = _SPELLINGS.get(found[0], found[0])
            line += (breaks := text.count("\n", found.start(), done))
            parts.append(replacement + "\n" * breaks)
        return "".join(parts) + text[done:] * self._is_active

    def _directive(self, name: str, text: str, at: int, line: int, depth: int) -> tuple[int, str]:
        """Where it ends, and what takes its place."""
        operand = ""
        if name in ("ifdef", "ifndef", "elsif", "define", "undef", "default_nettype"):
            if not (found := _NAME.match(text, at)):
                raise Refusal(line, f"`{name} needs a name")
            operand, at = found[1], found.end()
        if name in _CONDITIONS:
            self._condition(
                name, name == "else" or (operand in self._macros) != (name == "ifndef"), line
            )
        elif name == "define" and (found := _DEFINITION.match(text, at)):
            at = found.end()
            if self._is_active:
                parameters = None if found[1] is None else re.findall(r"\w+", found[1])
                self._macros[operand] = _Macro(parameters, _one_line(found[2]))
        elif not self._is_active or name in _WITHOUT_EFFECT:
            pass
        elif name == "undef":
            self._macros.pop(operand, None)
        elif name == "default_nettype":
            self.net_types[line] = operand
            return at, f"`{name} {operand}" if self._include else " "
        elif name == "include" and self._include and (found := _FILE.match(text, at)):
            if depth >= _DEEPEST:
                raise Refusal(line, f"files include each other over {_DEEPEST} deep")
            return found.end(), self._include(found[1], line, depth + 1)
        elif name == "timescale" and (found := _TIMESCALE.match(text, at)):
            at = found.end()
        elif name in _UNSUPPORTED:
            raise unsupported(line, f"the directive `{name}")
        else:
            return self._use(name, text, at, line, depth)
        return at, " "

    def _condition(self, name: str, holds: bool, line: int) -> None:
        if name.startswith("if"):
            self.conditions.append(_Condition(False, not self._is_active, line))
        if not self.conditions:
            raise Refusal(line, f"this `{name} has no `ifdef")
        _, is_settled, first_line = self.conditions.pop()
        if name != "endif":
            self.conditions.append(
                _Condition(holds and not is_settled, holds or is_settled, first_line)
            )

    def _use(self, name: str, text: str, at: int, line: int, depth: int) -> tuple[int, str]:
        if name not in self._macros:
            raise Refusal(line, f"the macro `{name[:40]} is not defined")
        parameters, body = self._macros[name]
        if parameters is not None:
            at, arguments = _arguments(text, at)
            if len(arguments) != max(len(parameters), 1):
                raise Refusal(line, f"`{name} needs the arguments ({', '.join(parameters)})")
            values = dict(zip(parameters, arguments, strict=False))
            body = re.sub(r"[`']?\w+", lambda word: values.get(word[0], word[0]), body)
        self._expanded += len(body) + 1
        if depth >= _DEEPEST:
            raise Refusal(line, f"macros nest over {_DEEPEST} deep at `{name}")
        if self._expanded > MAX_MACRO_TEXT:
            raise Refusal(line, f"macros make {past_limit(MAX_MACRO_TEXT, 'characters')}")
        return at, self.expand(body, line, depth + 1)


def _one_line(text: str) -> str:
    return _NOT_OF_THE_BODY.sub(lambda found: found[1] or " ", text).replace("\n", " ").strip()


def _arguments(text: str, at: int) -> tuple[int, list[str]]:
    """Where they end, and their texts. There are none if no parentheses follow."""
    arguments, depth, start = [], 0, at
    for mark in _MARK.finditer(text, at):
        if not depth:
            if mark[0] != "(":
                break
            start = mark.end()
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if not depth or (depth == 1 and mark[0] == ","):
            arguments.append(_one_line(text[start : mark.start()]))
            start = mark.end()
        if not depth:
            return start, arguments
    return at, []
