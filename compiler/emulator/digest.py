"""Tells whether a file is still as satc wrote it."""

import hashlib


def digest(content: bytes) -> str:
    # Version control may have changed the line ends.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()
