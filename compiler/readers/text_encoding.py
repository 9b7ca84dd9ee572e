"""Text in any encoding, brought to one form: bytes that extend ASCII, in lines that end in LF.

Eight-bit text is never decoded. Only comments hold anything but ASCII, and they may hold anything.
"""

import json

from satc.compiler.deadline import check_time

_CTRL_Z = b"\x1a"
_CHUNK = 1 << 20


def plain_text(data: bytes) -> bytes:
    if (encoding := json.detect_encoding(data)) != "utf-8":
        data = data.decode(encoding, "backslashreplace").encode()
        check_time()
    if b"\r" in data:
        data = _unify_line_ends(data)
    if _CTRL_Z in data:  # DOS ends a file with it
        data = data.rstrip(_CTRL_Z + b"\n")
    return data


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
