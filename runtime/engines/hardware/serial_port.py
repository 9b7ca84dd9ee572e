"""A board on a serial port.

Requests go out a window at a time, and only the reply to the oldest one counts. If that does not
come, all are sent again. The board numbers its writes, so none is done twice or out of order.
"""

import errno
import os
import re
import secrets
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

import serial

from satc.compiler.deadline import check_time
from satc.compiler.errors import EngineError
from satc.compiler.readers.messages import printable
from satc.runtime.engines.hardware.board_device import Board
from satc.runtime.engines.hardware.frames import (
    NUMBERS,
    REQUEST_BYTES,
    Kind,
    Request,
    split_replies,
)

_WINDOW = 16
_WINDOW_GROWTH = 1 / 16  # Slow, in case the board's bus is too late for requests back to back
_POLL_SECONDS = 0.01
_RETRY_SECONDS = 0.25
_REPLY_TIMEOUT_SECONDS = 4.0
_KEPT_BYTES = 4 * _WINDOW * REQUEST_BYTES
_MACOS_PSEUDO_TERMINAL = re.compile(r"/dev/ttys\d+")

_CANNOT_OPEN = {
    errno.ENOENT: "there is no such port (is the board plugged in?)",
    errno.EACCES: "no permission to open the port (on Linux, join the group that owns it)",
    errno.EAGAIN: "another program is using the port",
    errno.EBUSY: "another program is using the port",
}


class SerialBoard(Board):
    """Writes wait for the next read, so that a whole question takes one round trip."""

    def __init__(self, port: str, baud: int) -> None:
        super().__init__()
        self.place = printable(port)
        self._port = _open(port, baud)
        self._queue: deque[Request] = deque()
        self._number = 0
        self._window = float(_WINDOW)
        self._line_seconds = 3 * REQUEST_BYTES * 10 / baud
        self._retries = 0
        self._unfinished = b""
        try:
            self._enqueue(Kind.GREETING, 0, secrets.randbits(32))
            self._exchange()
        except BaseException:
            self._port.close()
            raise

    def write(self, address: int, word: int) -> None:
        self._enqueue(Kind.WRITE, address, word)

    def read(self, addresses: Sequence[int]) -> list[int]:
        for address in addresses:
            self._enqueue(Kind.READ, address, secrets.randbits(32))
        words = self._exchange()
        return words[len(words) - len(addresses) :]

    def close(self) -> None:
        try:
            if self._queue and self._queue[-1].kind == Kind.WRITE:
                with suppress(EngineError):
                    self._exchange()
        finally:
            self._port.close()

    def _enqueue(self, kind: Kind, address: int, data: int) -> None:
        # With no counter beside the queue, Ctrl-C cannot put the two out of step.
        number = self._queue[-1].next_number if self._queue else self._number
        self._queue.append(Request(kind, number, address, data))

    def _exchange(self) -> list[int]:
        """The data of the replies to all that is in the queue."""
        words: list[int] = []
        try:
            sent = 0
            while self._queue:
                sent = self._until_a_reply(sent, words)
        except OSError as error:
            self._port.close()
            raise EngineError(f"{self.place}: the port is gone (was it unplugged?)") from error
        return words

    def _until_a_reply(self, sent: int, words: list[int]) -> int:
        """Send until a reply comes. Takes and returns the number of requests in flight."""
        began, heard = time.monotonic(), b""
        wait = _RETRY_SECONDS + self._line_seconds
        retry = began + wait
        while True:
            check_time()
            if fresh := list(islice(self._queue, sent, int(self._window))):
                self._port.write(b"".join(request.frame() for request in fresh))
                sent += len(fresh)
            received = self._port.read(1)
            received += self._port.read(self._port.in_waiting)
            frames, self._unfinished = split_replies(self._unfinished + received)
            if answered := sum(self._accept(frame, words) for frame in frames):
                self._window = min(self._window + answered * _WINDOW_GROWTH, _WINDOW)
                return max(sent - answered, 0)

            heard, now = (heard + received)[-_KEPT_BYTES:], time.monotonic()
            if now > began + _REPLY_TIMEOUT_SECONDS + self._line_seconds:
                raise EngineError(f"{self.place}: {self._diagnosis(heard)}")
            if now > retry:
                sent, retry, self._window = 0, now + wait, max(self._window / 2, 1)
                self._count_retry()

    def _accept(self, frame: bytes, words: list[int]) -> bool:
        if not self._queue or not (reply := (request := self._queue[0]).reply_in(frame)):
            return False
        if not reply.greeted:
            raise EngineError(
                f"{self.place}: the board was reset or programmed during the run (run it again)"
            )
        # The board is past a write whose first reply was lost.
        repeated = (
            request.kind == Kind.WRITE and 0 < (reply.data - request.number) % NUMBERS <= _WINDOW
        )
        if not (reply.done or repeated or request.kind == Kind.GREETING):
            return False
        self._number = reply.data if request.kind == Kind.GREETING else request.next_number
        self._queue.popleft()
        words.append(reply.data)
        return True

    def _count_retry(self) -> None:
        if self._queue[0].kind != Kind.GREETING:  # A board may still be waking up.
            self._retries += 1
            self.warnings = (
                f"{self.place}: bytes were damaged, lost or late, so requests were sent again"
                f" (retries: {self._retries:,})",
            )

    def _diagnosis(self, heard: bytes) -> str:
        request, baud = self._queue[0], self._port.baudrate
        if request.kind != Kind.GREETING:
            if heard:
                return "the board's replies keep failing their checks (is the cable sound?)"
            return "the board has stopped answering (is it still powered and programmed?)"
        if request.frame() in heard:
            return (
                "the port only echoes what it is sent (is it the board's, and is that programmed?)"
            )
        if heard:
            return f"what answers at {baud} baud is not satc's UART (check --port and --baud)"
        return f"nothing answers at {baud} baud (check --port and --baud, or add --program)"


def _open(port: str, baud: int) -> serial.Serial:
    """Not `serial_for_url`, which would also open sockets."""
    if _MACOS_PSEUDO_TERMINAL.fullmatch(os.path.realpath(port)):
        baud = 38400  # It refuses the rates that POSIX has no name for, and ignores the others.
    try:
        opened = serial.Serial(
            port, baud, timeout=_POLL_SECONDS, write_timeout=_REPLY_TIMEOUT_SECONDS, exclusive=True
        )
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else "it cannot be opened as a serial port"
        raise EngineError(
            f"{printable(port)}: {_CANNOT_OPEN.get(error.errno or 0, cause)}"
        ) from None
    except (ValueError, OverflowError, NotImplementedError):
        raise EngineError(f"{printable(port)}: the port cannot be set to {baud} baud") from None
    # Otherwise an FTDI adapter holds each reply back for up to 16 ms.
    with suppress(AttributeError, NotImplementedError, ValueError):
        opened.set_low_latency_mode(True)
    return opened
