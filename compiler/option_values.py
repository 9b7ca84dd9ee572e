"""The kinds of values that options take, each with its check."""

import re
from collections.abc import Collection, Iterator, Mapping, Sized
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any


class Values:
    """By default, any."""

    metavar: str | None = None

    def checked(self, name: str, value: Any) -> Any:
        return value


class Switch(Values):
    def checked(self, name: str, value: Any) -> bool:
        return bool(value)


@dataclass
class Text(Values):
    """A name, or in Python whatever may stand for it."""

    metavar: str


class File(Text):
    def checked(self, name: str, value: Any) -> Path:
        return Path(value)


class Several(Text):
    """Any number of values. On the command line, the flag is repeated."""

    def checked(self, name: str, value: Any) -> Any:
        is_empty = isinstance(value, Sized) and not len(value)
        return tuple(value) if is_empty or isinstance(value, Iterator) else value


class Name(Text):
    def checked(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or not value:
            raise ValueError(f"{name} must be a name, not {value!r}")
        return value


class Macros(Several):
    def checked(self, name: str, value: Any) -> tuple[str, ...]:
        texts = (value,) if isinstance(value, str) else tuple(value)
        for text in texts:
            if not (isinstance(text, str) and re.fullmatch(r"\w+(=[ -~]*)?", text)):
                raise ValueError(f"{name} takes NAME or NAME=TEXT, not {text!r}")
        return texts


class NamedIntegers(Several):
    """Texts such as "N=8", or in Python also a mapping. They become pairs."""

    def checked(self, name: str, value: Any) -> tuple[tuple[str, int], ...]:
        given = value.items() if isinstance(value, Mapping) else value
        pairs = []
        for each in [given] if isinstance(given, str) else given:
            text = "=".join(map(str, each)) if isinstance(each, tuple) else str(each)
            if not (found := re.fullmatch(r"(\w+) *= *(-?(0x[0-9a-fA-F]+)|-?[0-9]{1,99})", text)):
                raise ValueError(f"{name} takes a name and an integer, as in N=8, not {text!r}")
            pairs.append((found[1], int(found[2], 16 if found[3] else 10)))
        return tuple(pairs)


class Number(Text):
    """An integer, which the command line also takes in hexadecimal."""


class Callback(Values):
    """A function, so only Python has the option."""


class Duration(Values):
    metavar = "SECONDS"

    def checked(self, name: str, value: Any) -> Any:
        seconds: Any = value if isinstance(value, Real) else -1
        if not seconds >= 0:
            raise ValueError(f"{name} must be 0 or more seconds, not {value!r}")
        return value


class Chance(Values):
    metavar = "P"

    def checked(self, name: str, value: Any) -> float:
        chance: Any = value if isinstance(value, Real) else 0
        if not 0 < chance <= 1:
            raise ValueError(f"{name} must be above 0 and at most 1, not {value!r}")
        return float(chance)


class _NotAnInteger(TypeError, ValueError):
    """Programs written for earlier releases catch the one or the other."""


@dataclass(frozen=True)
class Count(Values):
    least: int = 1
    most: int | None = None
    metavar = "N"

    def checked(self, name: str, value: Any) -> int:
        bounds = f"from {self.least} to {self.most}" if self.most else f"of at least {self.least}"
        problem = f"{name} must be an int {bounds}, not {value!r}"
        if not isinstance(value, Integral) or isinstance(value, bool):
            raise _NotAnInteger(problem)
        if not self.least <= int(value) <= (self.most or int(value)):
            raise ValueError(problem)
        return int(value)


@dataclass(frozen=True)
class OneOf(Values):
    names: Collection[str]
    """It can be a registry, which may yet grow."""

    def checked(self, name: str, value: Any) -> Any:
        if value not in list(self.names):
            raise ValueError(f"{name} must be one of {', '.join(self.names)}, not {value!r}")
        return value
