"""Assumptions: one set of them, or a batch with one set a query.

Batches are converted in bulk. What the bulk code cannot read goes to a plain reader, which takes a
literal at a time and can say what is wrong.
"""

import os
import re
import struct
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import pairwise, takewhile
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.readers.clauses import _described, _integer, _iterate
from satc.compiler.readers.formats import read_text
from satc.compiler.readers.messages import counted, quoted
from satc.compiler.readers.named_values import WORD, Names, literals_for, named_literals
from satc.compiler.readers.text_encoding import plain_text

_BLOCK_BYTES = 1 << 17
_BLOCK_LITERALS = 1 << 15
_BULK_DIGITS = 9  # what an int32 is sure to hold
_BULK_BYTES = b"0123456789- \t\n"
_NO_NAMES: Names = MappingProxyType({})
_REMEMBERED_WORDS = 1 << 16

_NUMBER = re.compile(rb"0+|([-+]?)0*([1-9][0-9]*)")
# These two start at the previous line's end, which is much faster to search for than `^`.
_COMMENT_LINE = re.compile(rb"\n[^\S\n]*[cC].*")
_ICNF_MARK = re.compile(rb"\n[^\S\n]*a(?=\s)")
_CLOSING_COMMENT = re.compile(rb"[cC](?<=\s.).*")
_NEEDS_CARE = re.compile(r'[",]|=(?:\s|(?<=\s=))')  # Without these, spaces part the words.

_Block = tuple[NDArray[np.int32], NDArray[np.int64]]
"""The literals of some queries, and how many each query has."""


class Queries(NamedTuple):
    """Query i is `literals[starts[i] : starts[i + 1]]`."""

    literals: NDArray[np.int32]
    starts: NDArray[np.int64]

    def some(self, chosen: NDArray[np.int64]) -> "Queries":
        lengths = self.starts[chosen + 1] - self.starts[chosen]
        starts = np.append(0, np.cumsum(lengths))
        shifts = np.repeat(self.starts[chosen] - starts[:-1], lengths)
        return Queries(self.literals[np.arange(starts[-1]) + shifts], starts)


def parse_assumptions(text: str, variables: int, names: Names = _NO_NAMES) -> tuple[int, ...]:
    """The literals of `--assume`, between spaces or commas."""
    if names:
        pack = partial(_packed, variables=variables, names=names)
        return tuple(
            np.frombuffer(_packed_query(WORD.findall(text), pack, "--assume"), np.int32).tolist()
        )
    words = text.replace(",", " ").encode(errors="backslashreplace").split()
    return _read_words(words, variables, "--assume")


def check_assumptions(
    literals: Iterable[int | str], variables: int, where: str, names: Names = _NO_NAMES
) -> tuple[int, ...]:
    """The literals as plain integers. `where` starts the message if one of them will not do."""
    if names and isinstance(literals, Mapping):
        return _from_mapping(literals, names, where)
    values = _iterate(literals)
    if values is None:
        raise _not_a_list(where, literals)
    checked = []
    for value in values:
        if names and isinstance(value, str):
            with _placed(where):
                checked += named_literals(value, names)
            continue
        literal = _integer(value)
        if literal is None:
            raise InputError(
                f"{where}: {_described(value)} is not a literal (use non-zero integers)"
            )
        if literal == 0:
            raise InputError(f"{where}: 0 is not a literal (a list needs no closing 0)")
        if abs(literal) > variables:
            shown = str(literal) if literal.bit_length() <= 64 else _described(literal)
            raise InputError(f"{where}: {_unknown_variable(shown, variables)}")
        checked.append(literal)
    return tuple(checked)


def read_queries(
    source: str | os.PathLike[str], variables: int, names: Names = _NO_NAMES
) -> Queries:
    """A query for each line of a file, or of "-", that is not a comment."""
    data, name = read_text(source)
    return _joined(_text_blocks(plain_text(data), variables, names, name))


def queries_from(batch: Iterable[Iterable[int]] | NDArray[Any], variables: int) -> Queries:
    """A query for each list of literals, or for each row of an array in which 0 is padding."""
    if isinstance(batch, np.ndarray) and batch.dtype != object:
        return _joined([_from_array(np.asarray(batch), variables)])
    queries = _iterate(batch)
    if queries is None:
        raise InputError(f"{_described(batch)} is not a list of queries (such as [[3, -7], [2]])")
    return _joined(_list_blocks(queries, variables))


def _joined(blocks: Iterable[_Block]) -> Queries:
    literals, lengths = zip(_as_block([]), *blocks, strict=True)
    return Queries(np.concatenate(literals), np.concatenate([[0], *lengths]).cumsum(dtype=np.int64))


def _as_block(queries: list[tuple[int, ...]]) -> _Block:
    literals = [literal for query in queries for literal in query]
    return np.array(literals, np.int32), np.array(list(map(len, queries)), np.int64)


def _are_known(literals: NDArray[Any], variables: int) -> bool:
    # Not by abs(), which leaves the lowest integer of a type negative.
    return -variables <= int(literals.min(initial=0)) and int(literals.max(initial=0)) <= variables


def _not_a_list(where: str, value: object) -> InputError:
    return InputError(f"{where}: {_described(value)} is not a list of literals (such as [3, -7])")


def _unknown_variable(literal: str, variables: int) -> str:
    return f"{literal} names an unknown variable (the formula has {counted(variables, 'variable')})"


def _from_array(rows: NDArray[Any], variables: int) -> _Block:
    if rows.ndim != 2 or rows.dtype.kind not in "iu":
        raise InputError(
            f"a {rows.ndim}-D array of {rows.dtype} is not a batch of queries"
            " (give a 2-D array of integers, with a row a query and 0 as padding)"
        )
    if not _are_known(rows, variables):
        for number, row in enumerate(rows, 1):
            check_assumptions(row[row != 0], variables, f"query {number}")
    used = rows != 0
    return rows[used].astype(np.int32), used.sum(axis=1, dtype=np.int64)


def _list_blocks(queries: Iterator[Any], variables: int) -> Iterator[_Block]:
    values: list[Any] = []
    ends = [0]
    first = 1
    for number, query in enumerate(queries, 1):
        items = query if type(query) is list else _iterate(query)
        if items is None:
            raise _not_a_list(f"query {number}", query)
        values.extend(items)
        ends.append(len(values))
        if ends[-1] >= _BLOCK_LITERALS:
            yield _from_values(values, ends, variables, first)
            values, ends, first = [], [0], number + 1
    yield _from_values(values, ends, variables, first)


def _from_values(values: list[Any], ends: list[int], variables: int, first: int) -> _Block:
    check_time()
    with suppress(struct.error, TypeError):
        # Unlike numpy, struct refuses floats and strings. It does take True for 1.
        literals = np.frombuffer(struct.Struct(f"{len(values)}i").pack(*values), np.int32)
        ones = {type(values[at]): values[at] for at in np.flatnonzero(literals == 1).tolist()}
        if literals.all() and _are_known(literals, variables) and all(map(_integer, ones.values())):
            return literals, np.diff(ends)
    queries = enumerate((values[start:end] for start, end in pairwise(ends)), first)
    return _as_block([check_assumptions(query, variables, f"query {n}") for n, query in queries])


def _text_blocks(text: bytes, variables: int, names: Names, name: str) -> Iterator[_Block]:
    pack = lru_cache(_REMEMBERED_WORDS)(partial(_packed, variables=variables, names=names))
    start, line = 0, 1
    while start < len(text):
        check_time()
        end = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        lines = text[start:end].removesuffix(b"\n") + b"\n"
        if names:
            yield _read_in_bulk(lines, variables) or _read_named(lines, pack, names, name, line)
        else:
            bare = _bare(lines)
            yield _read_in_bulk(bare, variables) or _read_lines(lines, variables, name, line)
        start, line = end, line + lines.count(b"\n")


def _bare(lines: bytes) -> bytes:
    """Whole lines, without comments and without iCNF's `a`."""
    text = b"\n" + lines
    if b"c" in text or b"C" in text:
        text = _CLOSING_COMMENT.sub(b"", _COMMENT_LINE.sub(b"", text))
    if b"a" in text:
        text = _ICNF_MARK.sub(b"\n", text)
    return text[1:]


def _read_in_bulk(lines: bytes, variables: int) -> _Block | None:
    if lines.translate(None, _BULK_BYTES):
        return None
    text = np.frombuffer(b" " + lines, np.uint8)
    in_word = text > ord(" ")
    edges = np.flatnonzero(in_word[1:] != in_word[:-1])
    firsts, lasts = edges[::2] + 1, edges[1::2]
    negative = text[firsts] == ord("-")
    digits = lasts - firsts + 1 - negative
    longest = digits.max(initial=0)
    if longest > _BULK_DIGITS or np.count_nonzero(negative) != lines.count(b"-"):
        return None

    numbers = np.zeros(len(firsts), np.int32)
    for place in range(longest):
        digit = text.take(lasts - place, mode="clip").astype(np.int32) - ord("0")
        numbers += digit * (digits > place) * 10**place
    zeros = np.flatnonzero(numbers == 0)
    ends = np.searchsorted(firsts, np.flatnonzero(text == ord("\n")))
    if negative[zeros].any() or not _are_known(numbers, variables):  # a lone minus is a zero here
        return None
    if (ends[np.searchsorted(ends, zeros + 1)] != zeros + 1).any():  # a 0 that closes no line
        return None
    numbers *= 1 - 2 * negative.astype(np.int32)
    return numbers[numbers != 0], np.diff(ends - np.searchsorted(zeros, ends), prepend=0)


def _read_lines(lines: bytes, variables: int, name: str, first: int) -> _Block:
    queries = []
    for number, line in enumerate(lines.splitlines(keepends=True), first):
        if bare := _bare(line):
            queries.append(_read_words(bare.split(), variables, f"{name}:{number}"))
    return _as_block(queries)


def _read_words(words: list[bytes], variables: int, where: str) -> tuple[int, ...]:
    literals = []
    for count, word in enumerate(words, 1):
        number = _NUMBER.fullmatch(word)
        if not number:
            raise InputError(
                f"{where}: {quoted(word)} is not a literal (write integers, as in 3 -7)"
            )
        sign, digits = number.groups()
        if digits:
            literal = int(sign + digits[:18])  # past every limit, and safe for int()
            if abs(literal) > variables:
                raise InputError(f"{where}: {_unknown_variable(quoted(word), variables)}")
            literals.append(literal)
        elif count < len(words):
            raise InputError(
                f"{where}: {quoted(words[count])} follows the closing 0 (a 0 may only come last)"
            )
    return tuple(literals)


@contextmanager
def _placed(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _from_mapping(values: Mapping[Any, Any], names: Names, where: str) -> tuple[int, ...]:
    literals = []
    with _placed(where):
        for name, value in values.items():
            if not (isinstance(name, str) and isinstance(value, int | np.integer | np.bool_)):
                given = f"{_described(name)} and {_described(value)}"
                raise InputError(f"{given} are not a name and an integer")
            literals += literals_for(name, int(value), names)
    return tuple(literals)


def _read_named(
    lines: bytes, pack: Callable[[str], bytes], names: Names, file: str, first: int
) -> _Block:
    """A name may start with `c`, so here only that word, `#` or `//` starts a comment."""
    text, queries = lines.decode(errors="backslashreplace"), []
    marks = "|".join(("#", "//", *(rf"{each}(?!\S)" for each in "cC" if each not in names)))
    is_comment, is_plain = re.compile(marks).match, _NEEDS_CARE.search(text) is None
    has_comments = re.search(rf"(?<![^\s,])(?:{marks})", text)
    for number, line in enumerate(text.split("\n")[:-1], first):
        words = line.split() if is_plain else WORD.findall(line)
        if (
            has_comments
            and words
            and not (words := [*takewhile(lambda each: not is_comment(each), words)])
        ):
            continue
        if words[:1] == ["a"] and "a" not in names:
            del words[0]
        queries.append(_packed_query(words, pack, f"{file}:{number}"))
    lengths = np.fromiter(map(len, queries), np.int64) // np.int32().itemsize
    return np.frombuffer(b"".join(queries), np.int32), lengths


def _packed_query(words: list[str], pack: Callable[[str], bytes], where: str) -> bytes:
    try:
        return b"".join(map(pack, words[:-1] if words[-1:] == ["0"] else words))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _packed(word: str, variables: int, names: Names) -> bytes:
    """Its literals, as the bytes of an int32 array."""
    if "=" in word or not (number := _NUMBER.fullmatch(word.encode(errors="replace"))):
        return array("i", named_literals(word, names)).tobytes()
    if not number[2]:
        raise InputError("a 0 may only come last")
    if abs(literal := int(number[1] + number[2][:18])) > variables:
        raise InputError(_unknown_variable(quoted(number[0]), variables))
    return array("i", [literal]).tobytes()
