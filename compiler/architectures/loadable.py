"""What the circuits that take their formula as data share."""

from satc.compiler.architectures.base import Design
from satc.compiler.rendering import render

_COMMON = ("loadable/satc_ram", "loadable/satc_assumptions", "loadable/satc_model")


def render_modules(
    core: str, own: tuple[str, ...], design: Design, widths: dict[str, int], **context: object
) -> dict[str, str]:
    """`core` and `own` are paths of templates."""
    parameters = {"VARIABLE_BITS": design.variable_bits, "CLAUSE_BITS": design.clause_bits} | widths
    declared: dict[str, list[str]] = {"registers": [], "memories": [], "state_names": []}
    modules = {path.partition("/")[2]: render(f"{path}.v") for path in (*_COMMON, *own)}
    text = render(f"{core}.v", parameters=parameters, **declared, **context)
    return modules | {"satc_core": text}


def encoded(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)
