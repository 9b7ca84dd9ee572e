"""Assumptions by name: `req=0x13`, `req[3]`, `req[7:4]=5`, `busy` and `-busy`. Objectives too."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import count, takewhile

from satc.compiler.constraints import Objective, Word
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.readers.messages import counted, printable

Names = Mapping[str, Word]

_QUOTED = r'"(?:[^"\\]|\\.)*"'
WORD = re.compile(rf"(?:{_QUOTED}|\s*=\s*|[^\s,])+")
"""One assumption in a text. Spaces may stand around its `=`, and anything within quotes."""

_PLAIN_NAME = re.compile(r'[^\s,"=#/+~!0-9-][^\s,"=]*')
_QUOTED_NAME = re.compile(rf"({_QUOTED})(.*)")
_SELECT = re.compile(r"(.+)\[(-?[0-9]{1,9})(?::(-?[0-9]{1,9}))?\]", re.DOTALL)
_VALUE = re.compile(r"([-+]?)(?:0([xob])|[0-9]*'([hobd]))?([0-9a-f][0-9a-f_]*)")
_BASES = {"x": 16, "h": 16, "o": 8, "b": 2}
_TRUTHS = {"false": 0, "true": 1}
_MOST_COMPARED = 2000  # The search for a similar name is slow.


def spelled(name: str) -> str:
    """The name as one word of one line, which reads back as that name."""
    return name if name.isprintable() and _PLAIN_NAME.fullmatch(name) else json.dumps(name)


def named_literals(text: str, names: Names) -> list[int]:
    """An `InputError` has the cause, and lacks the place."""
    name, is_equation, value = text.rpartition("=")
    if is_equation and text not in names and not text.endswith('"'):
        return literals_for(name.rstrip(), value.lstrip(), names)
    is_negated = text.startswith(("-", "~", "!")) and text not in names
    name = text[is_negated:]
    if (width := len(word_named(name, names).literals)) != 1:
        shown = printable(name)
        raise InputError(f"{shown} has {width} bits, so it needs a value, as in {shown}=1")
    (literal,) = word_named(name, names).literals
    return [-literal if is_negated else literal]


def literals_for(name: str, value: int | str, names: Names) -> list[int]:
    """Those that give the word this value. A signed word also takes its bits, in another base."""
    word = names.get(name) or word_named(name, names)
    number, is_decimal = _number(value) if isinstance(value, str) else (value, True)
    size = 1 << len(word.literals)
    least = word.offset - size // 2 * word.is_signed
    if not (
        least <= number < least + size or (0 <= number < size and not is_decimal and word.is_signed)
    ):
        some = (literal for each in names.values() for literal in each.literals)
        if word.is_integer and (literal := next(some, None)):
            return [literal, -literal]
        room = f"is from {least} to {least + size - 1}"
        if size >> 65:
            room = f"has {counted(len(word.literals), 'bit')}"
        shown = value if isinstance(value, str) else f"{value:#x}" if abs(value) >> 64 else value
        raise InputError(
            f"{printable(str(shown), 40)} does not fit {printable(name)}, which {room}"
        )
    bits = reversed(f"{(number - word.offset) % size + size:b}")
    return [each if bit == "1" else -each for each, bit in zip(word.literals, bits, strict=False)]


def with_named_objective(formula: Formula, minimize: str | None, maximize: str | None) -> Formula:
    """It takes the place of any that the formula has."""
    if minimize is not None and maximize is not None:
        raise InputError("--minimize cannot be combined with --maximize")
    flag, name = ("--minimize", minimize) if maximize is None else ("--maximize", maximize)
    if name is None:
        return formula
    if formula.unrolling and formula.unrolling.aig.latches:
        raise InputError(f"{flag} is not for a circuit with latches")
    if not formula.names:
        raise InputError(f"{flag} needs rules with names, such as a Verilog checker")
    try:
        total = formula.sums.get(name) or word_named(name, formula.names).as_sum()
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    objective = Objective(total, maximizes=maximize is not None)
    return replace(formula, objective=objective, unrolling=None)


def _number(text: str) -> tuple[int, bool]:
    """Also whether it is written in decimal."""
    if found := _VALUE.fullmatch(text := text.lower()):
        sign, prefix, verilog_base, digits = found.groups()
        base = _BASES.get(prefix or verilog_base, 10)
        with suppress(ValueError):
            return int(sign + digits, base), base == 10
    if text in _TRUTHS:
        return _TRUTHS[text], False
    raise InputError(f"'{printable(text, 40)}' is not a value (write 19, 0x13 or 0b10011)")


def word_named(name: str, names: Names) -> Word:
    if name not in names and (quoted := _QUOTED_NAME.fullmatch(name)):
        with suppress(ValueError):
            name = json.loads(quoted[1]) + quoted[2]
    if name in names:
        return names[name]
    bits = takewhile(bool, (names.get(f"{name}[{at}]") for at in count()))
    if (literals := [each.literals for each in bits if each]) and set(map(len, literals)) == {1}:
        return Word(sum(literals, ()))  # A netlist has a name for each bit.
    select = _SELECT.fullmatch(name)
    if not select or select[1] not in names:
        raise _unknown(select[1] if select else name, names)
    word, shown = names[select[1]], printable(select[1])
    if word.offset or not word.literals:
        raise InputError(f"{shown} is not stored in plain binary, so give it a whole value")
    indices, high, low = word.indices, int(select[2]), int(select[3] or select[2])
    if high not in indices or low not in indices or indices.index(high) < indices.index(low):
        raise InputError(f"{printable(name)} is no part of {shown}[{indices[-1]}:{indices[0]}]")
    return Word(word.literals[indices.index(low) : indices.index(high) + 1])


def _unknown(name: str, names: Names) -> InputError:
    known = list(names)[:_MOST_COMPARED]
    if similar := get_close_matches(name[:100], known, 1):
        hint = f"did you mean {printable(spelled(similar[0]))}?"
    else:
        hint = f"it has {printable(', '.join(map(spelled, known[:20])), 100)}"
        hint += ", ..." * (len(known) > 20 and not hint.endswith("..."))
    return InputError(f"the input has no name '{printable(name, 60)}' ({hint})")
