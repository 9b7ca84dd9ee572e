"""Clausal proofs, text or binary, as the steps of DRAT.

The hints of LRAT and FRAT are dropped, since a checker finds the same derivations without them.
"""

import mmap
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BytesIO
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from satc.compiler.errors import InputError
from satc.compiler.formula import Clause
from satc.compiler.readers.formats import name_of, read_text
from satc.compiler.readers.limits import MAX_BYTES
from satc.compiler.readers.text_encoding import plain_text
from satc.runtime.verify.answer_text import Rejected, lines_of_words, literal_of

_SAMPLE_BYTES = 1 << 16
_SAMPLE_LINES = 50

_BINARY = re.compile(rb"[aoi][^\0]*\0(?! \0)|d[^\0]+\0|d\0a")  # A blank follows in UTF-16.
_NUMBER = rb"(?:[\x80-\xff]{0,9}[\x01-\x7f])"
_DRAT_STEP = re.compile(rb"[ad](%s*)\0" % _NUMBER)
_LRAT_STEP = re.compile(rb"a(%s+)\0%s*\0|d(%s*)\0" % (_NUMBER, _NUMBER, _NUMBER))
_FRAT_STEP = re.compile(rb"[oadlfrtc](%s*)\0" % _NUMBER)
_LRAT_LINE = re.compile(rb"\d{1,18} (d( \d+)*|(-?[1-9]\d* )*0( -?[1-9]\d*)*) 0")
# It starts with a clause of the formula, one without its literals, or backwards with the empty one.
_TRACECHECK_START = re.compile(rb"[1-9]\d* (\* .*|(-?[1-9]\d* )+0 0|0( [1-9]\d*)+ 0)")
# PicoSAT's header, and what solvers print around a proof on their standard output
_NO_STEP = (b"%RUPD32", b"s", b"o proof")
_UNREAD = {
    rb"pseudo-Boolean proof": "VeriPB",
    rb"(p l?idrup|[iq] )": "IDRUP or LIDRUP",
    rb"%RES": "RES",
    rb"%RUP[BL]": "binary RUP",
    rb"(unsat )?[(;]": "an SMT solver's format",
}

_Data = bytes | mmap.mmap
_Lines = Iterator[tuple[str, list[bytes]]]


class Step(NamedTuple):
    where: str
    kind: str
    """It is "a" to add the clause, and "d" to delete it."""
    clause: list[int]


class Proof(NamedTuple):
    name: str
    format: str
    steps: Iterator[Step]


def read_proof(path: str | os.PathLike[str], clauses: Sequence[Clause]) -> Proof:
    """`clauses` are the formula's, which LRAT refers to by their numbers."""
    data, name = _contents(path)
    if _BINARY.match(data[:_SAMPLE_BYTES]):
        return _binary_proof(data, name, clauses)
    text = BytesIO(plain_text(data)) if isinstance(data, bytes) else iter(data.readline, b"")
    lines = lines_of_words(text, name)
    lines = (each for each in lines if not b" ".join(each[1][:2]).startswith(_NO_STEP))
    first = list(islice(lines, _SAMPLE_LINES))
    sample, lines = [b" ".join(words) for _, words in first], chain(first, lines)
    for sign, format_name in _UNREAD.items():
        if re.match(sign, b" ".join(sample[:2])):
            raise unread_format(name, format_name)
    if sample and sample[0].startswith((b"o ", b"a ")):
        return Proof(name, "FRAT", _frat_steps(_text_frat(lines, name)))
    if len(sample) > 1 and _TRACECHECK_START.fullmatch(sample[0]) and b" d " not in sample[1]:
        raise unread_format(name, "TraceCheck")
    whole = sample[:-1] or sample  # The last may be cut short.
    if whole and all(map(_LRAT_LINE.fullmatch, whole)) and int(whole[0].split()[0]) >= len(clauses):
        return Proof(name, "LRAT", _lrat_steps(_text_lrat(lines), clauses))
    return Proof(name, "DRAT", _text_drat(lines))


def unread_format(name: str, format_name: str) -> InputError:
    return InputError(
        f"{name}: this proof is in {format_name}, which satc cannot check (have the solver write"
        " DRAT, LRAT or FRAT)"
    )


def _contents(path: str | os.PathLike[str]) -> tuple[_Data, str]:
    """Proofs outgrow the size limit of other input. Plain ones are then read where they are."""
    with suppress(OSError, ValueError):  # The usual reader reports the error.
        if path != "-" and Path(path).stat().st_size > MAX_BYTES:
            with Path(path).open("rb") as file:
                data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            if _BINARY.match(start := data[:_SAMPLE_BYTES]) or b"\0" not in start:
                return data, name_of(path)
    return read_text(path)


def _lrat_steps(numbered: Iterator[Step], clauses: Sequence[Clause]) -> Iterator[Step]:
    """An addition starts with its clause's number, and a deletion lists such numbers."""
    alive: dict[int, Sequence[int]] = dict(enumerate(clauses, 1))
    for where, kind, numbers in numbered:
        if kind == "a":
            alive[numbers[0]] = numbers[1:]
            yield Step(where, kind, numbers[1:])
        else:
            yield from (Step(where, kind, [*alive.pop(each)]) for each in numbers if each in alive)


def _frat_steps(numbered: Iterator[Step]) -> Iterator[Step]:
    """Every step starts with its clause's number. Only two kinds change the set of clauses."""
    return (Step(where, kind, numbers[1:]) for where, kind, numbers in numbered if kind in "ad")


def _text_drat(lines: _Lines) -> Iterator[Step]:
    start, kind = "", "a"
    clause: list[int] = []
    for where, words in lines:
        for word in words:
            if word == b"d" and not start:
                start, kind = where, "d"
            elif literal := literal_of(word, where):
                start = start or where
                clause.append(literal)
            else:
                yield Step(start or where, kind, clause)
                start, kind, clause = "", "a", []
    if start:
        raise _unclosed(start)


def _text_lrat(lines: _Lines) -> Iterator[Step]:
    for where, words in lines:
        if words[1:2] == [b"d"]:
            yield Step(where, "d", _up_to_zero(words[2:], where))
        else:
            yield Step(where, "a", [literal_of(words[0], where), *_up_to_zero(words[1:], where)])


def _text_frat(lines: _Lines, name: str) -> Iterator[Step]:
    for where, (kind, *words) in lines:
        if words[:1] == [b"x"]:
            raise unread_format(name, "FRAT with XOR clauses")
        if kind in (b"a", b"d"):
            yield Step(where, kind.decode(), _up_to_zero(words, where))


def _up_to_zero(words: list[bytes], where: str) -> list[int]:
    if b"0" not in words:
        raise _unclosed(where)
    return [literal_of(word, where) for word in words[: words.index(b"0")]]


def _unclosed(where: str) -> Rejected:
    return Rejected(f"{where}: the last clause has no closing 0 (the proof may be cut short)")


def _binary_proof(data: _Data, name: str, clauses: Sequence[Clause]) -> Proof:
    sample = data[:_SAMPLE_BYTES]
    if sample.startswith(b"i"):
        raise unread_format(name, "IDRUP or LIDRUP")
    if sample.startswith(b"o"):
        return Proof(name, "FRAT", _frat_steps(_binary_steps(data, name, _FRAT_STEP)))
    if _is_made_of(_DRAT_STEP, sample) or not _is_made_of(_LRAT_STEP, sample):
        return Proof(name, "DRAT", _binary_steps(data, name, _DRAT_STEP))
    lemmas = (each for each in _binary_steps(data, name, _LRAT_STEP) if each.kind == "a")
    # If the first lemma's number is out of place, its writer gave the numbers no sign bit. What a
    # deletion means is then in doubt, and it is safe to leave it out.
    has_signs = all(each.clause[0] > len(clauses) for each in islice(lemmas, 1))
    steps = (
        each for each in _binary_steps(data, name, _LRAT_STEP) if has_signs or each.kind == "a"
    )
    return Proof(name, "LRAT", _lrat_steps(steps, clauses))


def _is_made_of(step: re.Pattern[bytes], sample: bytes) -> bool:
    """The sample may end within a step."""
    position = 0
    while found := step.match(sample, position):
        position = found.end()
    rest = sample[position:]
    return not rest or (rest[0] in b"ad" and rest.count(0) < 2)


def _binary_steps(data: _Data, name: str, step: re.Pattern[bytes]) -> Iterator[Step]:
    position = count = 0
    while position < len(data):
        count += 1
        where = f"{name}: step {count}"
        if not (found := step.match(data, position)):
            raise Rejected(f"{where}: the binary proof is cut short or corrupt")
        yield Step(where, chr(data[position]), _signed_numbers(found[found.lastindex or 0]))
        position = found.end()


def _signed_numbers(data: bytes) -> list[int]:
    """Each is twice its magnitude, plus 1 if negative, in groups of 7 bits, lowest first."""
    numbers = []
    code = shift = 0
    for byte in data:
        code |= (byte & 0x7F) << shift
        shift += 7
        if byte < 0x80:
            numbers.append(-(code >> 1) if code & 1 else code >> 1)
            code = shift = 0
    return numbers
