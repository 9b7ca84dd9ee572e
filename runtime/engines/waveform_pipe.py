"""A simulator's waveform goes through satc, because Icarus ignores a write that fails."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

from satc.runtime.output_files import blaming


class WaveformPipe:
    def __init__(self, pipe: Path, target: Path) -> None:
        # Not in the thread: a simulator would wait for ever on a pipe that is closed already.
        with blaming(target):
            file = target.open("wb")
        os.mkfifo(pipe)
        reading = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
        # Without a writer, the pipe would seem to have ended before the simulator has opened it.
        self._writer = pipe.open("wb")
        os.set_blocking(reading, True)
        self._thread = ThreadPoolExecutor(1)
        self._copying = self._thread.submit(_copy, reading, file, target)

    def close(self) -> None:
        """Call it once the simulator has ended. It raises if the waveform is not whole."""
        self._writer.close()
        self._thread.shutdown()
        self._copying.result()


def _copy(descriptor: int, file: BinaryIO, target: Path) -> None:
    """A failure closes the pipe, which ends the simulator at its next write."""
    with open(descriptor, "rb") as pipe, blaming(target), file:
        shutil.copyfileobj(pipe, file)
