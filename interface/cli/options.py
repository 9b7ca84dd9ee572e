"""Flags from the table of options, and a --help that groups them by purpose."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from satc.compiler import option_values
from satc.compiler.option_table import COMMON, Option, flag_of
from satc.runtime.options import BOARD, ENGINE, QUESTION, option_table

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_FIRST_GROUPS = (COMMON, BOARD, QUESTION, ENGINE)


class GroupedOption(click.Option):
    def __init__(self, *arguments: Any, group: str = COMMON, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.group = group


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {name: [] for name in _FIRST_GROUPS}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups.setdefault(getattr(parameter, "group", COMMON), []).append(record)
        for name, records in groups.items():
            if records:
                with formatter.section(name):
                    formatter.write_dl(records)


class _Real(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail("it must be a number", param, ctx)
        return number


class Seconds(_Real):
    def __init__(self) -> None:
        super().__init__(min=0)


def _number(text: str) -> int:
    try:
        return int(text, 0)
    except ValueError:
        raise ValueError("it must be a number, such as 0x40000000") from None


def flags(options: Mapping[str, Option], hidden: Iterable[str] = ()) -> Decorator:
    """A flag that is not given is None, or for a repeated one empty."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for name, option in reversed(list(options.items())):
            if not isinstance(option.values, option_values.Callback):
                keywords = {
                    "metavar": option.values.metavar,
                    "help": option.help,
                    "group": option.group,
                }
                command = click.option(
                    option.flag or flag_of(name),
                    name,
                    cls=GroupedOption,
                    hidden=name in hidden,
                    **keywords | _parsing(option.values),
                )(command)
        return command

    return decorate


def flag(name: str, **changes: Any) -> Decorator:
    """One option of the table, for a command in which it has another range or meaning."""
    return flags({name: replace(option_table()[name], group=COMMON, **changes)})


def _parsing(values: option_values.Values) -> dict[str, Any]:
    match values:
        case option_values.Switch():
            return {"is_flag": True, "default": None}
        case option_values.Count(least, most):
            return {"type": click.IntRange(least, most)}
        case option_values.Duration():
            return {"type": Seconds()}
        case option_values.Chance():
            return {"type": _Real(0, 1, min_open=True)}
        case option_values.OneOf(names):
            return {"type": click.Choice(list(names))}
        case option_values.File():
            return {"type": click.Path(path_type=Path)}
        case option_values.Number():
            return {"type": _number}
    return {"multiple": isinstance(values, option_values.Several)}


json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def literals_of(texts: Iterable[str]) -> str:
    """Those of all --assume flags together. Each may have a closing 0."""
    return " ".join(re.sub(r"(?<![=\s])\s+0$", "", text.strip()) for text in texts)


def refuse_for_a_build(options: Mapping[str, Any], names: Iterable[str]) -> None:
    for name in names:
        if options.get(name) not in (None, ()):
            raise click.UsageError(
                f"{flag_of(name)} is for a formula, and this is compiled already"
            )
