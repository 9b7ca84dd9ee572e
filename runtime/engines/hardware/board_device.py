"""What sets a board apart from an emulator: it runs by itself, so the host only waits."""

import time

from satc.compiler.registers import Register, Status
from satc.runtime.device import ADVANCE_SECONDS, Device

_FIRST_PAUSE_SECONDS = 1e-4
_LONGEST_PAUSE_SECONDS = 0.01


class Board(Device):
    engine = "board"

    def advance(self) -> None:
        until, pause = time.monotonic() + ADVANCE_SECONDS, _FIRST_PAUSE_SECONDS
        while self.read([Register.STATUS]) == [Status.BUSY] and time.monotonic() < until:
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
