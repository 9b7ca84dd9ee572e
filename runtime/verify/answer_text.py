"""The words of a model's or a proof's file."""

import re
from collections.abc import Iterable, Iterator, Sequence

from satc.compiler.readers.messages import printable, quoted

SHOWN_LENGTH = 60

_NUMBER = re.compile(rb"0{1,18}|[-+]?0{0,18}[1-9][0-9]{0,17}")


class Rejected(Exception):
    """Why the file is no valid answer."""


def lines_of_words(lines: Iterable[bytes], name: str) -> Iterator[tuple[str, list[bytes]]]:
    """Each line that is not a comment, after its place."""
    for number, line in enumerate(lines, 1):
        words = line.split()
        if words and not words[0].startswith((b"c", b"C")):
            yield f"{name}:{number}", words


def literal_of(word: bytes, where: str) -> int:
    if not _NUMBER.fullmatch(word):
        raise Rejected(f"{where}: {quoted(word)} is not a literal")
    return int(word)


def shown_clause(clause: Sequence[int]) -> str:
    return printable(" ".join(map(str, (*clause, 0))), SHOWN_LENGTH)
