"""Bitstreams go into boards through openFPGALoader."""

import shlex
import tempfile
from collections.abc import Sequence
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.readers.messages import printable
from satc.runtime.processes import find_program, run_tool

_LOADER = "openFPGALoader"


def load_bitstreams(board: str, bitstreams: Sequence[Path], cables: Sequence[str]) -> None:
    """`board` is the loader's name for it. A cable is its USB bus and device, as in "1:7"."""
    loader = [_LOADER, "--board", board]
    if len(cables) != len(bitstreams) and (cables or len(bitstreams) > 1):
        by_hand = printable(shlex.join([*loader, str(bitstreams[0])]))
        raise EngineError(
            f"give one --cable for each chip, in their order: {len(bitstreams)}, not"
            f" {len(cables)} (or load each board alone, as in `{by_hand}`)"
        )
    # The loader would take the leading zeros that lsusb prints for octal.
    cables = [":".join(str(int(part)) for part in each.split(":")) for each in cables]
    if len(set(cables)) < len(cables):
        raise EngineError("two chips have the same --cable, and each needs its own")
    install = "install it (`apt install openfpgaloader` or `brew install openfpgaloader`)"
    loader[0] = find_program(_LOADER, install=install, user="--program")
    # Not --ftdi-serial, which the loader ignores for a board that it reaches by SPI, as an iCE40.
    choices = [["--busdev-num", each] for each in cables] or [[]]
    with tempfile.TemporaryDirectory(prefix="satc-") as folder:
        for bitstream, choice in zip(bitstreams, choices, strict=True):
            run_tool([*loader, *choice, str(bitstream.absolute())], Path(folder))
