"""The host's driver, over a pseudo-terminal, against the netlists that synthesis makes."""

import shutil
import subprocess
from pathlib import Path

import pytest

import satc
from satc.compiler.emitters.front_ends import (
    DEFAULT_BAUD,
    front_end_modules,
    front_end_top,
    slowest_clock_hz,
)
from satc.runtime.hardware import serial_port
from tests.formulas import random_3sat
from tests.serial_lines import clock, served, simulated, write_files
from tests.tools import require

CLAUSES = random_3sat(8, seed=2)


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    require("yosys", "iverilog", "vvp")
    monkeypatch.setattr(serial_port, "_RETRY_SECONDS", 300)
    monkeypatch.setattr(serial_port, "_PATIENCE_SECONDS", 300)


def cell_models(family):
    """Icarus's arguments for Yosys's models of a family's cells."""
    folder = Path(shutil.which("yosys")).resolve().parents[1] / "share/yosys" / family
    return ["-DNO_ICE40_DEFAULT_ASSIGNMENTS", f"-I{folder}", "-l", folder / "cells_sim.v"]


def assert_answers_as_emulated(respond, source):
    with served(respond) as port:
        ran = satc.run(source, port=port, assume=[-3])
    emulated = satc.emulate(source, assume=[-3])
    assert (ran.status, ran.warnings) == ("SAT", ())
    for field in ("model", "cycles", "decisions", "conflicts"):
        assert getattr(ran, field) == getattr(emulated, field)


@pytest.mark.parametrize("family", ["ice40", pytest.param("ecp5", marks=pytest.mark.long)])
def test_the_block(family, tmp_path):
    build, hz = satc.compile(CLAUSES), round(slowest_clock_hz(DEFAULT_BAUD))
    names = write_files(tmp_path, build.rtl | front_end_modules("uart") | front_end_top("uart"))
    script = f"chparam -set CLOCK_HZ {hz} satc_uart_top; synth_{family} -top satc_uart_top"
    script += "; splitnets; write_verilog -noattr netlist.v"
    subprocess.run(["yosys", "-q", "-p", script, *names], cwd=tmp_path, check=True)
    design = (
        clock("clk", hz) + "satc_uart_top top (.clk_i(clk), .rst_i(rst), .rx_i(rx), .tx_o(tx));"
    )
    with simulated(tmp_path, design, ["netlist.v"], DEFAULT_BAUD, *cell_models(family)) as respond:
        assert_answers_as_emulated(respond, build)
