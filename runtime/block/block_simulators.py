"""Runs a block's Verilog in Icarus or Verilator, one query after another."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from satc.compiler.block.make import Block
from satc.compiler.errors import EngineError
from satc.compiler.folders.writing import write_files
from satc.compiler.rendering import render
from satc.runtime.block.replies import Bits, Replies, lane_verilog
from satc.runtime.engines import Engine
from satc.runtime.processes import run_tool

_WAVEFORM = "waveform.vcd"


def simulate(block: Block, engine: Engine, queries: Bits, limit: int, vcd: Path | None) -> Replies:
    assert engine.simulation_commands
    context = block.shape._asdict() | {"limit": limit, "waveform": vcd and _WAVEFORM}
    sources = {
        "simulation.v": render("block/simulation.v", **context),
        "lane.v": lane_verilog(block),
        "block.v": block.verilog,
    }
    commands = engine.simulation_commands(
        f"{block.shape.name}_simulation", list(sources), bool(vcd)
    )
    digits = np.vstack((np.zeros((1, queries.shape[1]), bool), queries[::-1])) + np.uint8(ord("0"))
    lines = np.pad(digits.T, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
    try:
        with tempfile.TemporaryDirectory(prefix="satc-") as scratch:
            write_files(folder := Path(scratch), {**sources, "queries.txt": lines})
            for command in commands:
                run_tool(command, folder)
            answers = (folder / "answers.txt").read_bytes().split()
            if vcd:
                shutil.copyfile(folder / _WAVEFORM, vcd)
    except OSError as error:
        raise EngineError(f"cannot write the files for {engine.name}: {error}") from None
    if len(answers) != queries.shape[1] or b"".join(answers).strip(b"01"):
        raise EngineError(f"{engine.name} left answers out, or gave bits that are x or z")
    text = np.frombuffer(b"".join(answers), np.uint8).reshape(len(answers), -1)
    return Replies.of(text.T[::-1] == ord("1"), block)
