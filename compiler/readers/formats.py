"""Which language a file is in, and the text of those that are not DIMACS."""

import os
import re

from satc.compiler.readers.compression import decompress
from satc.compiler.readers.messages import printable
from satc.compiler.readers.source import read_file, read_stdin

LANGUAGES = ("cnf", "smt2", "mps")

_SUFFIX = re.compile(r"\.(smt2?|mps)(\.gz|\.xz|\.bz2)?$", re.IGNORECASE)


def language_of(source: object, given: str | None = None) -> str:
    """As given, or else by the end of the file's name."""
    if given not in (None, *LANGUAGES):
        raise ValueError(f"format must be one of {', '.join(LANGUAGES)}, not {given!r}")
    if not isinstance(source, str | os.PathLike):
        if given not in (None, "cnf"):
            raise ValueError(f"a source in the format {given} must be a path")
        return "cnf"
    found = _SUFFIX.search(os.fsdecode(source))
    return given or ("cnf" if not found else "mps" if found[1].lower() == "mps" else "smt2")


def read_text(source: str | os.PathLike[str]) -> tuple[bytes, str]:
    """Decompressed, and with its name for messages."""
    name = "<stdin>" if source == "-" else os.fsdecode(source)
    data = read_stdin(name) if source == "-" else read_file(name)
    return decompress(data, printable(name)), printable(name)
