"""Users' names in generated code, where they must stay text."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from satc.compiler.constraints import Word

_UNSAFE_IN_COMMENTS = re.compile(r"[^\w .:$\[\]()<>+-]", re.ASCII)
_LONGEST = 100


class CName(NamedTuple):
    identifier: str
    """It follows a prefix, so it may be a keyword or start with a digit."""
    comment: str
    word: Word


def commented(name: str) -> str:
    """For a comment in Verilog or C. What could end that, or continue it, shows as `%0a`."""
    shown = _UNSAFE_IN_COMMENTS.sub(lambda found: f"%{ord(found[0]):02x}", name[:_LONGEST])
    return shown + "..." * (len(name) > _LONGEST)


def variable_labels(names: Mapping[str, Word]) -> dict[str, str]:
    """What follows `x7` in a comment, such as `: req[3]`. A variable's first name counts."""
    labels: dict[str, str] = {}
    for name, word in names.items():
        for index, literal in zip(word.indices, word.literals, strict=True):
            bit = f"[{index}]" * (len(word.literals) > 1)
            labels.setdefault(f"x{abs(literal)}", f": {'~' * (literal < 0)}{commented(name)}{bit}")
    return labels


def c_names(names: Mapping[str, Word]) -> list[CName]:
    """A name that is an identifier keeps it. Others get underscores, and a number if they clash."""
    wanted = {name: re.sub("[^A-Za-z0-9]+", "_", name[:_LONGEST]).strip("_") for name in names}
    kept = {name for name in names if re.fullmatch(rf"\w{{1,{_LONGEST}}}", name, re.ASCII)}
    taken, entries = set(kept), []
    for number, (name, word) in enumerate(names.items(), 1):
        identifier = name if name in kept else wanted[name] or "name"
        while name not in kept and identifier in taken:
            identifier += f"_{number}"
        taken.add(identifier)
        entries.append(CName(identifier, commented(name), word))
    return entries
