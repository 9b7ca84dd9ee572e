"""A board whose AXI slave is in the address space of the processor that satc runs on."""

import fcntl
import mmap
import os
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.readers.messages import printable
from satc.runtime.engines.hardware.board_device import Board

MAP_BYTES = 1 << 20

# A Zynq's system-level control registers, and LVL_SHFTR_EN among them
_SLCR, _LEVEL_SHIFTERS, _ALL_ENABLED = 0xF800_0000, 0x900, 0xF


def check_level_shifters(physical_memory: str) -> None:
    """A Zynq's boot loader enables them only with a bitstream. Without them, an access hangs."""
    with (
        suppress(OSError, ValueError, OverflowError),  # Mapping the circuit reports the cause.
        Path(physical_memory).open("rb") as file,
        mmap.mmap(file.fileno(), mmap.PAGESIZE, access=mmap.ACCESS_READ, offset=_SLCR) as page,
        memoryview(page).cast("I") as words,
    ):
        if words[_LEVEL_SHIFTERS // 4] & _ALL_ENABLED != _ALL_ENABLED:
            raise EngineError(
                "the level shifters between the Zynq's processor and its FPGA are off, so an access"
                " would hang (boot with a bitstream, or load it through Linux's FPGA manager)"
            )


class MappedBoard(Board):
    def __init__(self, path: str, base: int) -> None:
        super().__init__()
        self.place = f"{printable(path)} at {base:#x}"
        if base % mmap.PAGESIZE:
            raise EngineError(f"{self.place}: the base must be a multiple of {mmap.PAGESIZE:#x}")
        with ExitStack() as resources:
            try:
                # O_SYNC asks /dev/mem for a mapping that bypasses the caches.
                file = os.open(path, os.O_RDWR | os.O_SYNC)
                resources.callback(os.close, file)
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, MAP_BYTES, base)
                memory = resources.enter_context(mmap.mmap(file, MAP_BYTES, offset=base))
            except BlockingIOError:
                raise EngineError(f"{self.place}: another program is using the circuit") from None
            except OSError as error:
                raise EngineError(f"{self.place}: cannot map 1 MiB: {error.strerror}") from None
            except (ValueError, OverflowError):
                raise EngineError(f"{self.place}: cannot map 1 MiB: it ends before that") from None
            # An item is one load or store. A slice of the mapping may be copied in any pieces.
            self._words = resources.enter_context(memoryview(memory).cast("I"))
            self._resources = resources.pop_all()

    def write(self, address: int, word: int) -> None:
        self._words[address // 4] = word

    def read(self, addresses: Sequence[int]) -> list[int]:
        return [self._words[address // 4] for address in addresses]

    def close(self) -> None:
        self._resources.close()
