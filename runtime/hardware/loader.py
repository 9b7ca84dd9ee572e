"""Bitstreams go into boards through openFPGALoader."""

import shlex
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.readers.messages import printable
from satc.runtime.processes import run_tool

_LOADER = "openFPGALoader"


def load_bitstreams(board: str, bitstreams: Sequence[Path], cable_serials: Sequence[str]) -> None:
    """`board` is the loader's name for it. Several chips need the serial number of each cable."""
    loader = [_LOADER, "--board", board]
    if len(cable_serials) != len(bitstreams) and (cable_serials or len(bitstreams) > 1):
        by_hand = printable(shlex.join([*loader, str(bitstreams[0])]))
        raise EngineError(
            f"give one --cable-serial for each chip, in their order: {len(bitstreams)}, not"
            f" {len(cable_serials)} (or load each board alone, as in `{by_hand}`)"
        )
    if len(set(cable_serials)) < len(cable_serials):
        raise EngineError("two chips have the same --cable-serial, and each needs its own cable")
    if not (program := shutil.which(_LOADER)):
        raise EngineError(
            f"--program needs {_LOADER}, which is not on PATH; install it (`apt install"
            " openfpgaloader` or `brew install openfpgaloader`)"
        )
    loader[0] = str(Path(program).absolute())
    cables = [["--ftdi-serial", each] for each in cable_serials] or [[]]
    with tempfile.TemporaryDirectory(prefix="satc-") as folder:
        for bitstream, cable in zip(bitstreams, cables, strict=True):
            run_tool([*loader, *cable, str(bitstream.absolute())], Path(folder))
