"""The lines of an MPS file, in fixed or free form, cut into sections, fields and numbers."""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from satc.compiler.deadline import paced
from satc.compiler.errors import InputError
from satc.compiler.readers.messages import quoted
from satc.compiler.readers.other_formats import other_format

_BOUNDS_WITH_VALUE = (b"UP", b"LO", b"FX", b"LI", b"UI")
MARKER = b"'MARKER'"
ONLY_REALS = "(satc solves only linear programs over the reals)"

_HEADERS = {b"NAME", b"OBJSENSE", b"OBJSENS", b"OBJNAME", b"ENDATA"}
_LAYOUTS = {
    b"ROWS": "a type and a name",
    b"COLUMNS": "a column, then one or two rows, each with a value",
    b"RHS": "a set's name, then one or two rows, each with a value",
    b"RANGES": "a set's name, then one or two rows, each with a value",
    b"BOUNDS": "a type, a set's name, a column and a value",
}
_LAZY_ROWS = {b"LAZYCONS", b"DELAYEDROWS"}  # Solvers may add them late, but they must hold.
_REFUSED = {
    **dict.fromkeys((b"QUADOBJ", b"QMATRIX", b"QSECTION"), "a quadratic objective"),
    **dict.fromkeys((b"SOS", b"SETS"), "special ordered sets"),
    **dict.fromkeys((b"USERCUTS", b"MODELCUTS"), "integer cuts"),
    b"QCMATRIX": "quadratic constraints",
    b"CSECTION": "conic constraints",
    b"INDICATORS": "indicator constraints",
    b"GENCONS": "general constraints",
    b"SCENARIOS": "several scenarios",
    b"PWLOBJ": "a piecewise linear objective",
}
_TAKE_A_WORD = {b"OBJSENSE", b"OBJSENS", b"OBJNAME", b"QSECTION", b"QCMATRIX", b"CSECTION"}

# Fields start in columns 2, 5, 15, 25, 40 and 50. A line's last number may overrun its field.
_FIXED = re.compile(rb" (..) (.{8})  (.{8})  (?:(.{12})   (.{8})  )?( *\S*) *")
_FIXED_COMMENT = re.compile(rb"(.{13}|.{38}) \$")
_FIXED_WIDTH = 72  # a punched card's number comes after this

_NUMBER = re.compile(rb"([-+]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[ed]([-+]?[0-9]+))?", re.I)
_RANKED_OBJECTIVE = re.compile(rb"\s*N\s+\S+(\s+[-+.0-9e]+){4}", re.IGNORECASE)
_LONGEST_NUMBER = 1000
_LARGEST_EXPONENT = 400
_SAMPLE_BYTES = 1 << 16


class BadCard(Exception):
    """What is wrong with a line. Whoever catches it knows which line that is."""


class Card(NamedTuple):
    line: int
    section: bytes
    fields: list[bytes]
    """The fields in the order of `_LAYOUTS`, with b"" for a name that is left out."""


def read_cards(text: bytes, name: str) -> Iterator[Card]:
    """The lines that hold data. What follows ENDATA comes as a section of that name."""
    laid_out = (each for each in _lines(text, name) if each[1] in _LAYOUTS)
    misfit = next((n for n, section, line in laid_out if not _fixed_fields(section, line)), None)
    for number, section, line in _lines(text, name):
        fields: list[bytes] | None
        if section not in _LAYOUTS:
            fields = [line.strip()]
        else:
            fields = _free_fields(section, line) if misfit else _fixed_fields(section, line)
        if fields is None and section == b"ROWS" and _RANKED_OBJECTIVE.fullmatch(line):
            cause = "a priority and a weight are for several objectives (satc optimises one)"
            raise InputError(f"{name}:{number}: {cause}")
        if fields is None:
            cause = f"a line of {section.decode()} holds {_LAYOUTS[section]}"
            cause += f", not {quoted(b' '.join(line.split()))}"
            if _fixed_fields(section, line):
                cause += f" (blanks in names need fixed form, which line {misfit} breaks)"
            raise InputError(f"{name}:{number}: {cause}")
        yield Card(number, section, fields)


def exact_number(word: bytes) -> mpq:
    if len(word) > _LONGEST_NUMBER:
        raise BadCard(f"{quoted(word)} is longer than {_LONGEST_NUMBER:,} characters")
    if not (match := _NUMBER.fullmatch(word)):
        advice = " (write a decimal point, and no commas)" if b"," in word else ""
        raise BadCard(f"{quoted(word)} is not a number{advice}")
    sign, whole, fraction, exponent = match.groups(b"")
    power = int(exponent or b"0")
    if abs(power) > _LARGEST_EXPONENT:
        raise BadCard(f"the exponent of {quoted(word)} is beyond {_LARGEST_EXPONENT}")
    return mpq(int(sign + whole + fraction)) * mpq(10) ** (power - len(fraction))


def _lines(text: bytes, name: str) -> Iterator[tuple[int, bytes, bytes]]:
    """Each line of data, after its number and its section."""
    section = b""
    number = 0
    for number, line in enumerate(paced(io.BytesIO(text)), 1):
        line = line.rstrip()
        words = line.split(None, 1)
        if not words or line.startswith(b"*") or words[0] == b"*":
            continue
        word = words[0].upper()
        # Free form need not indent its data, and a set is often called RHS.
        is_alone = line[:_FIXED_WIDTH].strip() == words[0]
        is_header = is_alone or not section or (word in _TAKE_A_WORD and line[:1].isalpha())
        is_header |= word == b"NAME" and section in _TAKE_A_WORD  # PuLP puts OBJSENSE first.
        if is_header and word in _REFUSED:
            raise InputError(
                f"{name}:{number}: {word.decode()} gives {_REFUSED[word]} {ONLY_REALS}"
            )
        if section == b"ENDATA":
            yield number, section, line
        elif is_header and word in _LAZY_ROWS:
            section = b"ROWS"
        elif is_header and (word in _HEADERS or word in _LAYOUTS):
            section = word
            if len(words) > 1 and word in _TAKE_A_WORD:
                yield number, section, words[1]
        elif not section:
            raise InputError(f"{name}:{number}: {_not_mps(text[text.find(line) :])}")
        elif section == b"NAME" or (section in _LAYOUTS and line.isalpha()):
            raise InputError(f"{name}:{number}: {quoted(line.strip())} is not a section of MPS")
        else:
            yield number, section, line
    if not section:
        raise InputError(f"{name}: the file is empty, or holds only comments")
    if section != b"ENDATA":
        raise InputError(f"{name}:{number}: the file ends without ENDATA; it may be cut short")


def _not_mps(text: bytes) -> str:
    if other := other_format(text[:_SAMPLE_BYTES]):
        return other.refusal("MPS")
    line = text.partition(b"\n")[0].rstrip()
    return f"MPS starts with NAME or ROWS, not {quoted(line)} (a comment starts with *)"


def _fixed_fields(section: bytes, line: bytes) -> list[bytes] | None:
    if section == b"COLUMNS" and MARKER in line:
        return line.split()
    if comment := _FIXED_COMMENT.match(line):
        line = comment[1]
    elif line[61:_FIXED_WIDTH].isspace():
        line = line[:_FIXED_WIDTH]
    match = None if b"\t" in line else _FIXED.fullmatch(line.rstrip().ljust(24))
    if match is None:
        return None
    kind, owner, *rest = (field.strip() for field in match.groups() if field is not None)
    if section == b"ROWS":
        return [kind, owner] if kind and owner and not any(rest) else None
    if not rest[0] or b" " in rest[1]:
        return None
    if section == b"BOUNDS":
        complete = rest[1] or kind.upper() not in _BOUNDS_WITH_VALUE
        return [kind, owner, *rest] if kind and complete and len(rest) == 2 else None
    return [owner, *rest] if all(rest) and not kind else None


def _free_fields(section: bytes, line: bytes) -> list[bytes] | None:
    words = line.split()
    # A name may start with $ too, so it opens a comment only where a line could end.
    for end in {b"ROWS": (2,), b"BOUNDS": (4,)}.get(section, (3, 5)):
        if len(words) > end and words[end].startswith(b"$"):
            is_pair = end == 3 and len(words) == 5 and _NUMBER.fullmatch(words[4])
            words = words if is_pair else words[:end]
    if section == b"ROWS":
        return words if len(words) == 2 else None
    if section == b"BOUNDS":
        if words[0].upper() not in _BOUNDS_WITH_VALUE and len(words) < 4:
            words.append(b"")
        if len(words) == 3:
            words.insert(1, b"")
        return words if len(words) == 4 else None
    if section != b"COLUMNS" and len(words) % 2 == 0:
        words.insert(0, b"")
    return words if len(words) in (3, 5) else None
