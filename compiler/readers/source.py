"""The bytes of a file or of standard input, read within the size limit and the time limit."""

import io
import os
import select
import sys
from typing import BinaryIO

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.readers.limits import MAX_BYTES, past_limit
from satc.compiler.readers.messages import printable

_CHUNK = 1 << 20
_WAIT_SECONDS = 0.1


def read_file(path: str) -> bytes:
    name = printable(path)
    if not path:
        raise InputError("the file name is empty (give a file, or - for standard input)")
    try:
        with open(path, "rb", opener=_open_without_waiting) as stream:
            check_size(os.fstat(stream.fileno()).st_size, name)
            return read_to_end(stream, name)
    except IsADirectoryError:
        raise InputError(
            f"{name}: this is a directory (give a file; satc emulate runs a build)"
        ) from None
    except (OSError, ValueError) as error:  # ValueError: a NUL in the path
        if "\n" in path:
            raise InputError(f"{name}: no such file (a string is a path, not DIMACS)") from None
        raise _unreadable(name, error) from None


def read_stdin(name: str) -> bytes:
    if sys.stdin is None:
        raise InputError(f"{name}: standard input is closed (give a file)")
    try:
        stream = getattr(sys.stdin, "buffer", None)
        if stream is None:  # notebooks and tests put a text-only stream there
            return sys.stdin.read(MAX_BYTES + 1).encode(errors="replace")
        return read_to_end(stream, name)
    except (OSError, ValueError) as error:
        raise _unreadable(name, error) from None


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name}: {past_limit(MAX_BYTES >> 20, 'MiB of input')}")


def _unreadable(name: str, error: Exception) -> InputError:
    cause = str(getattr(error, "strerror", None) or error)
    return InputError(f"{name}: cannot be read: {printable(cause.lower())}")


def _open_without_waiting(path: str, flags: int) -> int:
    # A named pipe with no writer would block in open(), out of the time limit's reach.
    # Only Linux then lets select() wait for the writer.
    if sys.platform == "linux":
        flags |= os.O_NONBLOCK
    return os.open(path, flags)


def read_to_end(stream: BinaryIO, name: str) -> bytes:
    data = io.BytesIO()
    while True:
        if data.tell() >= _CHUNK:  # A short script is read even so, and answers each check.
            check_time()
        if not (chunk := read_some(stream, _CHUNK)):
            return data.getvalue()
        check_size(data.tell() + len(chunk), name)
        data.write(chunk)


def read_some(stream: BinaryIO, most: int) -> bytes:
    """What has arrived, once something has. It is empty only at the end."""
    while not _is_ready(stream):
        check_time()
    return getattr(stream, "read1", stream.readline)(most)


def _is_ready(stream: BinaryIO) -> bool:
    """Wait briefly for input, so that a stalled pipe cannot outlast the time limit."""
    try:
        return bool(select.select([stream], [], [], _WAIT_SECONDS)[0])
    except (OSError, ValueError):  # a stream that select() cannot watch
        return True
