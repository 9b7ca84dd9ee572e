"""Bitstreams go into boards through openFPGALoader."""

import shlex
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.fpga.boards.board import Board
from satc.compiler.readers.messages import printable
from satc.runtime.processes import find_program, run_tool

_LOADER = "openFPGALoader"


def load_bitstreams(
    board: Board, bitstreams: Sequence[Path], cables: Sequence[str], warn: Callable[[str], object]
) -> None:
    """A cable is its USB bus and device, as in "1:7"."""
    assert board.loader
    loader = [_LOADER, "--board", board.loader]
    by_hand = printable(shlex.join([*loader, str(bitstreams[0])]))
    if not board.has_choice_of_cable and (cables or len(bitstreams) > 1):
        raise EngineError(
            f"{_LOADER} ignores --cable for a USB-Blaster, and takes the first that it finds (plug"
            f" in one board at a time, and load it as in `{by_hand}`)"
        )
    if len(cables) != len(bitstreams) and (cables or len(bitstreams) > 1):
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
    if board.traits.loading_erases:
        warn(f"loading a bitstream can erase the design in the flash of {board.name}")
    # Not --ftdi-serial, which the loader ignores for a board that it reaches by SPI, as an iCE40.
    choices = [["--busdev-num", each] for each in cables] or [[]]
    with tempfile.TemporaryDirectory(prefix="satc-") as folder:
        for bitstream, choice in zip(bitstreams, choices, strict=True):
            run_tool([*loader, *choice, str(bitstream.absolute())], Path(folder))
