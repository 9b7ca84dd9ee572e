"""What the circuits that take their formula as data share."""

from satc.compiler.rendering import render

_COMMON = ("loadable/satc_ram", "loadable/satc_assumptions", "loadable/satc_model")


def render_modules(
    core: str, own: tuple[str, ...], widths: dict[str, int], **context: object
) -> dict[str, str]:
    """`core` and `own` are paths of templates."""
    declared: dict[str, list[str]] = {"registers": [], "memories": [], "state_names": []}
    modules = {path.partition("/")[2]: render(f"{path}.v") for path in (*_COMMON, *own)}
    text = render(f"{core}.v", prefix="satc", parameters=widths, **declared, **context)
    return modules | {"satc_core": text}


def encoded(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)
