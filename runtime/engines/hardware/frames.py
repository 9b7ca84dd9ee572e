"""The frames of the UART front end, as templates/front_ends/satc_uart.v.j2 lays them out."""

import re
import zlib
from enum import IntEnum
from typing import NamedTuple

NUMBERS = 1 << 12
REQUEST_BYTES, REPLY_BYTES = 14, 11

# An odd byte starts a frame.
_ODD, _EVEN = (re.escape(bytes(range(first, 256, 2))) for first in (1, 0))
_REPLY = re.compile(b"[%s][%s]{%d}" % (_ODD, _EVEN, REPLY_BYTES - 1))


class Kind(IntEnum):
    GREETING = 0
    READ = 1
    WRITE = 2


class Reply(NamedTuple):
    data: int
    """The word that was read, or if nothing was done, the number that the board expects."""
    greeted: bool
    done: bool


class Request(NamedTuple):
    kind: Kind
    number: int
    """The count of the writes before it, modulo `NUMBERS`."""
    address: int
    data: int
    """The word to write, or else a nonce that tells this request's reply from all others."""

    @property
    def next_number(self) -> int:
        return (self.number + (self.kind == Kind.WRITE)) % NUMBERS

    def frame(self) -> bytes:
        return _frame(self._payload(), 0, REQUEST_BYTES)

    def reply_in(self, frame: bytes) -> Reply | None:
        """None if the frame is damaged or answers another request, since its CRC covers both."""
        bits = sum(byte >> 1 << 7 * place for place, byte in enumerate(frame))
        payload = (bits % 2**34).to_bytes(5, "little")
        if frame != _frame(payload, zlib.crc32(self._payload()), REPLY_BYTES):
            return None
        return Reply(bits % 2**32, bool(bits >> 32 & 1), bool(bits >> 33 & 1))

    def _payload(self) -> bytes:
        bits = self.number | self.kind << 12 | self.address // 4 << 14 | self.data << 32
        return bits.to_bytes(8, "little")


def split_replies(received: bytes) -> tuple[list[bytes], bytes]:
    """Whatever has the shape of a reply, and the end that may yet become one."""
    found = list(_REPLY.finditer(received))
    rest = received[found[-1].end() :] if found else received
    return [each[0] for each in found], rest[1 - REPLY_BYTES :]


def _frame(payload: bytes, crc_before: int, length: int) -> bytes:
    bits = int.from_bytes(payload, "little") | zlib.crc32(payload, crc_before) << 8 * len(payload)
    return bytes((bits >> 7 * place & 0x7F) << 1 | (place == 0) for place in range(length))
