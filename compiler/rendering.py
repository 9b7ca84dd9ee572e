"""The Jinja environment that every template is rendered in."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import jinja2

from satc.compiler import registers
from satc.compiler.deadline import paced
from satc.compiler.emitters.wide_ports import WIDEST_WHOLE, banked

TEMPLATES = Path(__file__).resolve().parents[1] / "templates"

_FOLD_AT = 64


def render(template: str, /, **context: object) -> str:
    """Render `templates/<template>.j2`. The names of the register map are always at hand."""
    return "".join(paced(_environment().get_template(f"{template}.j2").generate(context)))


def _fold(text: str, indent: str = "      ") -> str:
    """Break a long expression after its operators and commas: tools limit a line's length."""
    if len(text) <= _FOLD_AT:
        return text
    lines = [""]
    for word in text.split(" "):
        if len(lines[-1]) + len(word) > _FOLD_AT and lines[-1].endswith(("|", "&", ",")):
            lines.append("")
        lines[-1] += f" {word}" if lines[-1] else word
    return f"\n{indent}".join(lines)


def _vector(width: int | str) -> str:
    """The range of a declaration, and a space. A width can be a sum, with its number last."""
    names, _, last = str(width).rpartition("+")
    if not last.isdigit():
        return f"[{width}-1:0] "
    if names:
        return f"[{names}:0] " if last == "1" else f"[{names}+{int(last) - 1}:0] "
    return "" if last == "1" else f"[{int(last) - 1}:0] "


def _mask_of_bit(numbers: Iterable[int], bit: int) -> str:
    """In hexadecimal, a 1 in the place of each number that has the bit set."""
    return f"{sum((number >> bit & 1) << place for place, number in enumerate(numbers)):x}"


def _mask(bits: Sequence[object]) -> str:
    """A sized literal, from the least significant bit up."""
    return f"{len(bits)}'h{sum(bool(bit) << place for place, bit in enumerate(bits)):x}"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        optimized=False,  # Most templates run once, so folding their constants would cost more.
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(
        {name: each for name, each in vars(registers).items() if name[0].isupper()}
    )
    environment.globals["WIDEST_WHOLE"] = WIDEST_WHOLE
    environment.filters.update(fold=_fold, vector=_vector, banked=banked, mask_of_bit=_mask_of_bit)
    environment.filters.update(mask=_mask)
    return environment
