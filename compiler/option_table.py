"""How an option is declared. Its flag, its keyword and its refusals follow from the declaration."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Flag, auto
from typing import Any

from satc.compiler.option_values import Switch, Values

COMMON, THEORIES_GROUP = "Common options", "SMT and linear programs"


class Content(Flag):
    """What an input has. An option that needs more is refused."""

    ANY = 0
    CLAUSES = auto()
    ARITHMETIC = auto()
    NO_ARITHMETIC = auto()
    PROPOSITIONAL = CLAUSES | NO_ARITHMETIC


@dataclass(frozen=True)
class Option:
    values: Values
    help: str
    group: str
    """Its heading in --help."""
    needs: Content = Content.ANY
    default: object = None
    neutral: object = None
    """Another value that asks for nothing special, and so is never refused."""
    flag: str | None = None
    """Only where the name does not give it."""


def option(*arguments: Any, **keywords: Any) -> Any:
    """A field of a record of options. The arguments are those of `Option`."""
    declared = Option(*arguments, **keywords)
    if isinstance(declared.values, Switch):
        declared = replace(declared, default=False)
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
