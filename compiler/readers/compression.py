"""Compressed input, known by its first bytes whatever the file is called."""

import re
from collections.abc import Iterator
from typing import Any

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.readers.source import check_size

_READABLE = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "xz", b"\x5d\0\0": "lzma", b"BZh": "bzip2"}
_UNREADABLE = {
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"7z\xbc\xaf\x27\x1c": "7z",
    b"\x04\x22\x4d\x18": "lz4",
    b"\x1f\x9d": "compress (.Z)",
}
_TAR_MAGIC = (b"ustar\x0000", b"ustar  \0")
_TAR_MAGIC_OFFSET = 257

_LAYERS = 2  # a download is sometimes compressed again on its way
_INPUT_CHUNK = 1 << 14
_OUTPUT_CHUNK = 1 << 20
_XZ_MEMORY = 256 << 20  # `xz -9` needs 65 MiB; a header may ask for gigabytes
_NOT_PADDING = re.compile(rb"[^\0]|\Z")


def decompress(data: bytes, name: str) -> bytes:
    """The data without its compression, if it has any."""
    for _ in range(_LAYERS):
        if method := _recognise(data, _READABLE):
            # A dry run keeps nothing, so a decompression bomb is refused in constant memory.
            size = 0
            for chunk in _chunks(data, method, name):
                size += len(chunk)
                check_size(size, f"{name} (decompressed)")
            data = b"".join(_chunks(data, method, name))

    if _recognise(data, _READABLE):
        raise InputError(f"{name}: compressed more than {_LAYERS} times over (unpack it first)")
    is_tar = data.startswith(_TAR_MAGIC, _TAR_MAGIC_OFFSET)
    if kind := "tar" if is_tar else _recognise(data, _UNREADABLE):
        raise InputError(f"{name}: a {kind} file (unpack it first; satc reads gzip, xz and bzip2)")
    return data


def is_packed(start: bytes) -> bool:
    """Whether input is for `decompress`, by its first four bytes or more."""
    magics = tuple(magic[:4] for magic in _READABLE | _UNREADABLE)
    return start.startswith(magics) or start.startswith(_TAR_MAGIC, _TAR_MAGIC_OFFSET)


def _recognise(data: bytes, kinds: dict[bytes, str]) -> str | None:
    return next((kind for magic, kind in kinds.items() if data.startswith(magic)), None)


def _chunks(data: bytes, method: str, name: str) -> Iterator[bytes]:
    """Decompress every stream in the data.

    `lzma.open` and `bz2.open` will not do: they drop a damaged later stream without a word.
    """
    position = 0
    while position < len(data):
        stream, failure = _start_stream(method, name)
        while not stream.eof:
            check_time()
            # zlib hands back the input that it has not used; the others keep it.
            piece = getattr(stream, "unconsumed_tail", b"")
            if not piece and getattr(stream, "needs_input", True):
                piece = data[position : position + _INPUT_CHUNK]
                position += len(piece)
                if not piece:
                    raise InputError(f"{name}: the {method} data is cut short (fetch it again)")
            try:
                yield stream.decompress(piece, _OUTPUT_CHUNK)
            except failure as error:
                raise InputError(
                    f"{name}: the {method} data is corrupt: {error} (fetch it again)"
                ) from None
        following = _NOT_PADDING.search(data, position - len(stream.unused_data))
        assert following is not None
        position = following.start()


def _start_stream(method: str, name: str) -> tuple[Any, type[Exception]]:
    """A decompressor and the error that it raises. Python can be built without these modules."""
    try:
        if method == "gzip":
            import zlib

            return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS), zlib.error
        if method == "bzip2":
            import bz2

            return bz2.BZ2Decompressor(), OSError
        import lzma

        return lzma.LZMADecompressor(memlimit=_XZ_MEMORY), lzma.LZMAError
    except ImportError:
        raise InputError(f"{name}: this Python cannot read {method} (unpack it first)") from None
