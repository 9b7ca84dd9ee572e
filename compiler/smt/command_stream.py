"""A stream of bytes, cut into commands without waiting for anything after a command's end."""

import codecs
import io
import json
import re
from collections.abc import Iterator
from typing import BinaryIO

from satc.compiler.deadline import check_time
from satc.compiler.readers.compression import decompress, is_packed
from satc.compiler.readers.limits import MAX_BYTES, past_limit
from satc.compiler.readers.source import read_some, read_to_end
from satc.compiler.smt.syntax import QUOTED, Expression, Group, ScriptError, Word, excerpt, kind_of

_CHUNK = 1 << 16
# Editors leave byte-order marks, no-break spaces and Ctrl-Z. Those count as blanks.
_TOKEN = re.compile(
    rf"""(?P<open>\()|(?P<close>\))|(?P<blank>[\s\ufeff\x1a]+|;[^\n]*)
    |(?P<word>[^\s\ufeff\x1a()|";]+|{QUOTED}|(?:"[^"]*")+(?!"))
    |(?P<unclosed>.+)""",
    re.VERBOSE | re.DOTALL,
)


def read_commands(stream: BinaryIO) -> Iterator[Group | ScriptError]:
    """An error takes the place of text that is no command, and reading goes on after it."""
    unclosed: list[Group] = []
    kinds: dict[str, str] = {}
    reported_stray = False
    try:
        for token, text, line in _tokens(_texts(stream)):
            if token == "open":
                unclosed.append(Group())
                unclosed[-1].line = line
                continue
            part: Expression
            if token == "close" and unclosed:
                part = unclosed.pop()
            else:
                part = Word(kinds.get(text) or kinds.setdefault(text, kind_of(text)), text, line)
            if unclosed:
                unclosed[-1].append(part)
            elif isinstance(part, Group):
                reported_stray = False
                yield part
            elif not reported_stray:
                reported_stray = True
                yield ScriptError(line, f"{excerpt(part)} is outside any command")
    except ScriptError as error:
        yield error
        return
    if unclosed:
        yield ScriptError(unclosed[0].line, "the input ends inside this command; a ')' is missing")


def _tokens(texts: Iterator[str]) -> Iterator[tuple[str, str, int]]:
    line, rest, ended = 1, "", False
    while not ended:
        more = next(texts, None)
        ended = more is None
        buffer, rest = rest + (more or ""), ""
        for match in _TOKEN.finditer(buffer):
            token, text = str(match.lastgroup), match.group()
            if token in ("open", "close"):
                yield token, text, line
            elif match.end() == len(buffer) and not ended and not text.isspace():
                rest = text  # it may go on in the next chunk
                if len(rest) > MAX_BYTES:
                    raise ScriptError(line, "a word has " + past_limit(MAX_BYTES, "characters"))
            elif token == "unclosed":
                raise ScriptError(line, f"the input ends before this line's {text[0]} is closed")
            else:
                if token == "word":
                    yield token, text, line
                line += text.count("\n")


def _texts(stream: BinaryIO) -> Iterator[str]:
    """The text as it arrives, decoded and with LF for every kind of line end."""
    data = read_some(stream, _CHUNK)
    # The first four bytes tell the compression and the encoding.
    while 0 < len(data) < 4 and (more := read_some(stream, _CHUNK)):
        data += more
    if is_packed(data):  # Only standard input has not been unpacked already.
        stream = io.BytesIO(decompress(data + read_to_end(stream, "<stdin>"), "<stdin>"))
        data = stream.read(_CHUNK)
    # Escapes keep names apart that one replacement character would make equal.
    decoder = codecs.getincrementaldecoder(json.detect_encoding(data))("backslashreplace")
    after_return = False
    while True:
        if text := decoder.decode(data, final=not data):
            fresh = text.removeprefix("\n") if after_return else text
            after_return = text.endswith("\r")
            yield fresh.replace("\r\n", "\n").replace("\r", "\n")
        if not data:
            return
        if len(data) == _CHUNK:
            check_time()
        data = read_some(stream, _CHUNK)
