"""Text in any encoding, brought to one form: bytes that extend ASCII, in lines that end in LF.

Eight-bit text is never decoded. Only comments hold anything but ASCII, and they may hold anything.
"""

import codecs
import re

from satc.compiler.deadline import check_time

# UTF-32 comes first, because little-endian UTF-32 starts like UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_PLAIN_CHARACTER = re.compile(r"[\t\n\r -~]")
_CTRL_Z = b"\x1a"
_CHUNK = 1 << 20


def plain_text(data: bytes) -> bytes:
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
        check_time()
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = _unify_line_ends(data)
    if _CTRL_Z in data:  # DOS ends a file with it
        data = data.rstrip(_CTRL_Z + b"\n")
    return data


def _wide_encoding(data: bytes) -> str | None:
    for encoding in _WIDE_ENCODINGS:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    for encoding in _WIDE_ENCODINGS:
        # With no byte-order mark, the NULs around the first character tell. A digit must
        # agree, or an eight-bit comment that starts with a NUL would pass for UTF-16.
        if _PLAIN_CHARACTER.match(data[:4].decode(encoding, "replace")):
            for digit in "0123456789":
                check_time()
                if digit.encode(encoding) in data:
                    return encoding
    return None


def _unify_line_ends(data: bytes) -> bytes:
    chunks = []
    start = 0
    while start < len(data):
        check_time()
        end = start + _CHUNK
        if data.startswith(b"\r\n", end - 1):
            end += 1
        chunks.append(data[start:end].replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
        start = end
    return b"".join(chunks)
