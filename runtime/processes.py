"""Child processes that obey the time limit and never outlive their use."""

import os
import selectors
import shutil
import signal
import subprocess
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from satc.compiler.deadline import check_time
from satc.compiler.errors import EngineError

_POLL_SECONDS = 0.05
_LONGEST_LINE = 1 << 16
_QUOTED_LINES = 6
_QUOTED_WIDTH = 300

# An outer make, as in `make test`, must not steer the one that builds a simulator.
_NOT_INHERITED = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "MAKEFILES")


def require_posix(user: str) -> None:
    """Windows has neither groups of processes nor these locks on files."""
    if not (hasattr(os, "killpg") and find_spec("fcntl")):
        raise EngineError(f"{user} needs Linux or macOS; on Windows, run satc in WSL")


def find_program(*names: str, install: str, user: str = "this engine") -> str:
    """The path of the first of the names that is on PATH."""
    require_posix(user)
    for name in names:
        if path := shutil.which(name):
            return str(Path(path).absolute())
    raise EngineError(f"{user} needs {' or '.join(names)}, which is not on PATH; {install}")


class Child:
    """A program in a process group of its own, with stdout and stderr in one stream of lines."""

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        require_posix(f"running {Path(command[0]).name}")
        environment = {key: os.environ[key] for key in os.environ if key not in _NOT_INHERITED}
        # A killed compiler leaves its scratch files behind, so they go where they will be removed.
        # The name is relative because iverilog pastes it into a shell command.
        environment.update(TMPDIR=".", TMP=".", TEMP=".")
        self._unfinished = b""
        self.ended = False
        """Whether the program, and all that it started, have closed their output."""
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                start_new_session=True,
            )
        except OSError as error:
            raise EngineError(f"cannot start {command[0]}: {error.strerror}") from None
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout

    def send(self, text: str) -> None:
        """Up to 512 bytes arrive whole or not at all. `receive` finds out if the program died."""
        with suppress(BrokenPipeError):
            self._input.write(text.encode())

    def close_input(self) -> None:
        self._input.close()

    def receive(self) -> list[str]:
        """The lines that have come, after a short wait if there are none."""
        with selectors.DefaultSelector() as selector:
            selector.register(self._output, selectors.EVENT_READ)
            if not selector.select(_POLL_SECONDS):
                return []
        data = self._output.read(1 << 16)
        self.ended = not data
        *lines, rest = (self._unfinished + (data or b"\n")).split(b"\n")
        self._unfinished = rest[-_LONGEST_LINE:]
        return [line.decode(errors="replace") for line in lines if line]

    def drain(self, seconds: float) -> None:
        """Discard the output until it ends, or for so long."""
        give_up = time.monotonic() + seconds
        while not self.ended and time.monotonic() < give_up:
            self.receive()

    def wait(self) -> int:
        """The exit status of a program whose output has ended."""
        while True:
            with suppress(subprocess.TimeoutExpired):
                return self._process.wait(_POLL_SECONDS)
            check_time()

    def kill(self) -> None:
        """End the program and all that it started. Harmless if they have ended."""
        if self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            # The whole group holds the pipe, so at its end none is left to write into the folder.
            self.drain(1.0)
        self._input.close()
        self._output.close()


class Job(NamedTuple):
    name: str
    command: Sequence[str]
    on_line: Callable[[str], object] | None = None
    excused: Callable[[], bool] | None = None
    """Asked if the program fails, to tell whether that is an outcome and not an error."""


def run_tool(command: Sequence[str], folder: Path) -> None:
    """Run a program to its end. If it fails, the error quotes it."""
    run_tools([Job(Path(command[0]).name, command)], folder)


def run_tools(jobs: Iterable[Job], folder: Path) -> None:
    """Run several programs, one to a core. The first error ends them all."""
    waiting = deque(jobs)
    running: dict[Child, tuple[Job, list[str]]] = {}
    with ExitStack() as children:
        while waiting or running:
            check_time()
            if waiting and len(running) < usable_cores():
                child = Child(waiting[0].command, folder)
                children.callback(child.kill)
                child.close_input()
                running[child] = waiting.popleft(), []
            for child, (job, lines) in list(running.items()):
                for line in child.receive():
                    lines.append(line)
                    if job.on_line:
                        job.on_line(line)
                if child.ended:
                    del running[child]
                    _check_status(job, child.wait(), lines)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _check_status(job: Job, status: int, lines: list[str]) -> None:
    if status and not (job.excused and job.excused()):
        # Reports are full of the word, so a line that starts with it is preferred.
        errors = [at for at, line in enumerate(lines) if "error" in line.lower()]
        first = min(errors, key=lambda at: not lines[at].lower().startswith("error"), default=0)
        raise EngineError(f"{job.name} failed ({ending(status)}){quoted(lines[first:])}")


def ending(status: int) -> str:
    return f"exit status {status}" if status >= 0 else f"signal {-status}"


def quoted(lines: Sequence[str]) -> str:
    """The first few lines of a program's output, as the end of a message."""
    text = "".join(f"\n  {line[:_QUOTED_WIDTH]}" for line in lines[:_QUOTED_LINES])
    return f":{text}" if text else ""
