"""One circuit's refutation, which is written while it searches."""

import os
from contextlib import ExitStack
from pathlib import Path

from satc.compiler.errors import EngineError, InputError
from satc.runtime.output_files import blaming, staged_file
from satc.runtime.session import Session
from satc.runtime.verify.proof import refutation_of


def is_pipe(path: Path) -> bool:
    return os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110


class ProofFile:
    """A pipe gets it directly. A file is replaced when `files` closes, and only after `keep`."""

    def __init__(self, path: Path, session: Session, files: ExitStack) -> None:
        if session.build.edited_files():
            raise InputError(
                "edited Verilog may search in any way, so satc writes no proof from it"
            )
        self._path, self._trace, self._is_kept = path, session.device.trace, False
        self._refutation = refutation_of(session.build)
        staged = None if is_pipe(path) else files.enter_context(staged_file(path, "proof"))
        with blaming(path):
            self._file = files.enter_context((staged or path).open("wb", buffering=0))
        if staged:
            files.callback(self._discard_unless_kept, staged)

    def catch_up(self) -> None:
        lines = memoryview(self._refutation.lines_for(self._trace).encode())
        self._trace.clear()
        with blaming(self._path):
            while lines:
                lines = lines[self._file.write(lines) :]

    def keep(self) -> None:
        if not self._refutation.complete:
            raise EngineError("the circuit says UNSAT, but its trace is no refutation")
        self._is_kept = True

    def _discard_unless_kept(self, staged: Path) -> None:
        if not self._is_kept:
            staged.unlink()
