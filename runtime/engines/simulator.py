"""A Verilog simulator in a child process, as a device.

The harnesses in templates/simulators/ reset the circuit and then take one command a line, four
hexadecimal numbers: tag, operation, address, value. Each answers `satc <tag> <word>`, and ends
when its input does. The tag tells a reply from one to a command that was interrupted.
Whatever appears on trace_o comes in between, as `satc-trace <word>`.
"""

import re
import shutil
import tempfile
import time
from collections import deque
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emulation import Variant
from satc.compiler.errors import EngineError
from satc.compiler.folders.writing import Files, write_files
from satc.compiler.rendering import render
from satc.runtime.device import ADVANCE_SECONDS, Device
from satc.runtime.engines.waveform_pipe import WaveformPipe
from satc.runtime.options import RunOptions
from satc.runtime.processes import Child, ending, quoted, run_tool

_WAVEFORM = "waveform.vcd"
_REPLY = re.compile(r"satc ([0-9a-f]{8}) ([0-9a-fxzXZ]{8})$")
_EVENT = re.compile(r"satc-trace ([0-9a-f]{8})$")
_BATCH = 16  # commands in one write, few enough for `Child.send` to be atomic
_SLICE_SECONDS = 0.025
_LONGEST_SLICE = 1 << 24
_SHUTDOWN_SECONDS = 1.0


class Operation(IntEnum):
    WRITE = 0
    READ = 1
    ADVANCE = 2
    """Run up to `value` cycles, while done_o is low. The reply is 1 if it is high."""


def render_harness(template: str, build: Build, options: RunOptions, variant: Variant) -> str:
    return render(
        f"simulators/{template}",
        Operation=Operation,
        ack_timeout=build.ack_timeout,
        evaluations=variant.evaluations,
        trace=variant.trace,
        waveform=_WAVEFORM if options.vcd else None,
    )


class Simulator(Device):
    def __init__(
        self, engine: str, files: Files, commands: list[list[str]], vcd: Path | None
    ) -> None:
        """The commands run in a folder with the files. The last simulates what the others build."""
        super().__init__()
        self.engine = engine
        self._waveform: WaveformPipe | None = None
        self._child: Child | None = None
        self._remarks: deque[str] = deque(maxlen=4)
        self._tag = 0
        self._slice = 1
        self._waiting = False
        self._interrupted = False
        try:
            self._folder = Path(tempfile.mkdtemp(prefix="satc-")).absolute()
        except OSError as error:
            raise EngineError(f"{engine} needs a temporary folder: {error}") from None
        try:
            self._start(files, commands, vcd)
        except BaseException:
            self._discard()
            raise

    def write(self, address: int, word: int) -> None:
        # What a cycle costs depends on what the circuit does, and a write may change that.
        self._slice = 1
        self._exchange([(Operation.WRITE, address, word)])

    def write_each(self, address: int, words: Sequence[int]) -> None:
        for start in range(0, len(words), _BATCH):
            self._exchange([(Operation.WRITE, address, w) for w in words[start : start + _BATCH]])

    def read(self, addresses: Sequence[int]) -> list[int]:
        words = []
        for start in range(0, len(addresses), _BATCH):
            batch = addresses[start : start + _BATCH]
            replies = self._exchange([(Operation.READ, address, 0) for address in batch])
            for address, reply in zip(batch, replies, strict=True):
                if not set(reply).isdisjoint("xzXZ"):
                    raise EngineError(
                        f"the register at {address:#07x} reads {reply} in {self.engine}: bits that"
                        " are x or z come from a wire with no driver or a register with no reset"
                    )
                words.append(int(reply, 16))
        return words

    def advance(self) -> None:
        self._interrupted = self._waiting
        until = time.monotonic() + ADVANCE_SECONDS
        while (began := time.monotonic()) < until:
            (done,) = self._exchange([(Operation.ADVANCE, 0, self._slice)])
            if int(done, 16):
                return
            scale = _SLICE_SECONDS / max(time.monotonic() - began, _SLICE_SECONDS / 4)
            self._slice = min(max(int(self._slice * scale), 1), _LONGEST_SLICE)

    def close(self) -> None:
        try:
            if self._child and self._waveform:
                # Only a simulator that ends by itself writes out the last of the waveform.
                self._child.close_input()
                self._child.drain(_SHUTDOWN_SECONDS)
                if not self._child.ended:
                    self.warnings += (f"{self.engine} was killed, so the waveform is cut short",)
        finally:
            self._discard()

    def _start(self, files: Files, commands: list[list[str]], vcd: Path | None) -> None:
        try:
            write_files(self._folder, files)
        except OSError as error:
            raise EngineError(f"cannot write the files for {self.engine}: {error}") from None
        for command in commands[:-1]:
            run_tool(command, self._folder)
        if vcd:
            self._waveform = WaveformPipe(self._folder / _WAVEFORM, vcd)
        self._child = Child(commands[-1], self._folder)
        # Loading a large design takes a while, which should not count as part of the run.
        self._exchange([(Operation.ADVANCE, 0, 0)])

    def _discard(self) -> None:
        child, self._child = self._child, None
        try:
            if child:
                child.kill()
            if self._waveform:
                self._waveform.close()
        finally:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _exchange(self, commands: Sequence[tuple[Operation, int, int]]) -> list[str]:
        child = self._child
        if child is None:
            raise EngineError(f"the {self.engine} simulation has ended")
        # After an interruption the user is waiting for the end, so until the search is taken up
        # again, no command may take long.
        self._interrupted |= self._waiting
        self._waiting = True
        give_up = time.monotonic() + _SHUTDOWN_SECONDS

        tags = [f"{(self._tag + number) % 2**32:08x}" for number in range(len(commands))]
        self._tag += len(commands)
        child.send(
            "".join(
                f"{tag} {operation:x} {address:x} {value:x}\n"
                for tag, (operation, address, value) in zip(tags, commands, strict=True)
            )
        )
        replies: dict[str, str] = {}
        while not all(tag in replies for tag in tags):
            if child.ended:
                raise self._failure(f"ended early ({ending(child.wait())})")
            if self._interrupted and time.monotonic() > give_up:
                raise self._failure("did not answer in time after it was interrupted")
            check_time()
            for line in child.receive():
                if reply := _REPLY.search(line):
                    replies[reply[1]] = reply[2]
                elif event := _EVENT.search(line):
                    self.trace.append(int(event[1], 16))
                else:
                    self._remarks.append(line)
        self._waiting = False
        return [replies[tag] for tag in tags]

    def _failure(self, what: str) -> EngineError:
        self._discard()
        return EngineError(f"the {self.engine} simulation {what}{quoted(list(self._remarks))}")
