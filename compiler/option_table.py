"""How an option is declared. Its flag, its keyword and its refusals follow from the declaration."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields
from enum import Flag, auto
from numbers import Integral, Real
from pathlib import Path
from typing import Any

COMMON, THEORIES_GROUP = "Common options", "SMT and linear programs"


class Content(Flag):
    """What an input has. An option that needs more is refused."""

    ANY = 0
    CLAUSES = auto()
    ARITHMETIC = auto()
    NO_ARITHMETIC = auto()
    PROPOSITIONAL = CLAUSES | NO_ARITHMETIC


class Values:
    """The values that an option takes: by default, any."""

    def checked(self, name: str, value: Any) -> Any:
        return value


class Switch(Values):
    def checked(self, name: str, value: Any) -> bool:
        return bool(value)


class File(Values):
    def checked(self, name: str, value: Any) -> Path:
        return Path(value)


class Several(Values):
    """Any number of values. On the command line, the flag is repeated."""

    def checked(self, name: str, value: Any) -> Any:
        return tuple(value) if isinstance(value, Iterator | list) else value


class Address(Values):
    """An integer, which the command line also takes in hexadecimal."""


class Callback(Values):
    """A function, so only Python has the option."""


class Duration(Values):
    def checked(self, name: str, value: Any) -> Any:
        seconds: Any = value if isinstance(value, Real) else -1
        if not seconds >= 0:
            raise ValueError(f"{name} must be 0 or more seconds, not {value!r}")
        return value


class _NotAnInteger(TypeError, ValueError):
    """Programs written for earlier releases catch the one or the other."""


@dataclass(frozen=True)
class Count(Values):
    least: int = 1
    most: int | None = None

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


@dataclass(frozen=True)
class Option:
    values: Values
    help: str
    group: str
    """Its heading in --help."""
    needs: Content = Content.ANY
    metavar: str | None = None
    default: object = None
    neutral: object = None
    """Another value that asks for nothing special, and so is never refused."""
    flag: str | None = None
    """Only where the name does not give it."""


def option(*arguments: Any, **keywords: Any) -> Any:
    """A field of a record of options. The arguments are those of `Option`."""
    declared = Option(*arguments, **keywords)
    return field(default=declared.default, metadata={"option": declared})


def options_of(record: Any) -> dict[str, Option]:
    return {each.name: each.metadata["option"] for each in fields(record) if each.metadata}


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def check_fields(record: Any) -> None:
    """Put each option of a frozen record in its checked form. None stands for the default."""
    for name, declared in options_of(record).items():
        value = getattr(record, name)
        value = declared.default if value is None else declared.values.checked(name, value)
        object.__setattr__(record, name, value)


def given_options(record: Any) -> dict[str, Any]:
    """The options of a record that ask for something."""
    return {
        name: value
        for name, declared in options_of(record).items()
        if (value := getattr(record, name)) is not None
        if not isinstance(value, str | int | tuple)  # An array cannot be compared like that.
        or value not in (declared.default, declared.neutral)
    }


def first_unsuited(names: Collection[str], table: Mapping[str, Option], has: Content) -> str | None:
    """The flag of the first of these options that needs what the input does not have."""
    return next((flag_of(name) for name in names if table[name].needs not in has), None)
