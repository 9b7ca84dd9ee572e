"""The comments of DIMACS that model counters obey, and that change a count."""

import re
from collections.abc import Iterable

_KINDS = {
    "the weights (c p weight) are": r"(p[ \t]+weight|w|weights)[ \t]+[-+.0-9]",
    "the multiplier (c MUST MULTIPLY BY) is": r"must +multiply +by(?! +(1|2\*\*0)(\s|$))",
    "the variables to maximise over (c max) are": r"max([ \t]+[0-9]+)+[ \t]+0[ \t]*$",
}
_LINE = re.compile(rf"(?im)^[ \t]*(c[ \t]+(?:{'|'.join(_KINDS.values())}).*)".encode())


def count_comments(text: bytes) -> list[str]:
    return [line[1].decode(errors="replace") for line in _LINE.finditer(text)]


def unapplied(comments: Iterable[str]) -> list[str]:
    """A warning for each kind of comment among them."""
    text = "\n".join(comments)
    return [
        f"{subject} not applied: this is the plain number of models"
        for subject, sign in _KINDS.items()
        if re.search(rf"(?im)^c[ \t]+{sign}", text)
    ]
