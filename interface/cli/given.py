"""Which options the user gave, as against their defaults."""

import click


def refuse_for_a_build(*options: str) -> None:
    for option in filter(was_given, options):
        flag = f"--{option.replace('_', '-')}"
        raise click.UsageError(f"{flag} is for a formula, and this is compiled already")


def was_given(option: str) -> bool:
    source = click.get_current_context().get_parameter_source(option)
    return source is not click.core.ParameterSource.DEFAULT
