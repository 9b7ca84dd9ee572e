"""The AXI4-Lite front end, under cocotbext-axi. The cocotb tests are in axi_bench.py."""

import json

import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

import satc
from satc.compiler.emitters.front_ends import front_end_modules, front_end_top
from satc.compiler.ir.bits.netlist import Op
from satc.compiler.verilog.reader import read_netlist
from tests.support.formulas import random_3sat
from tests.support.paths import ROOT
from tests.support.serial_lines import write_files
from tests.support.tools import require


def simulate(folder, files, top, test, **environment):
    require("iverilog", "vvp")
    runner = get_runner("icarus")
    sources = [folder / name for name in write_files(folder, files)]
    runner.build(sources=sources, hdl_toplevel=top, build_dir=folder, timescale=("1ns", "1ps"))
    environment |= {"COCOTB_LOG_LEVEL": "WARNING", "PYTHONPATH": str(ROOT)}
    results = runner.test(
        "tests.support.axi_bench", top, testcase=test, seed=0, extra_env=environment
    )
    assert get_results(results) == (1, 0)


@pytest.mark.parametrize("test", ["back_pressure_and_late_acks", "reads_and_writes_take_turns"])
def test_the_slave(test, tmp_path):
    simulate(tmp_path, front_end_modules("axi"), "satc_axi", test)


def test_a_search(tmp_path):
    build = satc.compile(random_3sat(40, seed=1, ratio=3))
    result = satc.emulate(build, assume=[-1])
    model = sum(1 << literal - 1 for literal in result.model if literal > 0)
    expected = json.dumps({"build_id": build.build_id, "cycles": result.cycles, "model": model})
    files = build.rtl | front_end_modules("axi") | front_end_top("axi")
    simulate(tmp_path, files, "satc_axi_top", "a_search", EXPECTED=expected)


def test_no_output_follows_an_input_within_a_clock():
    netlist = read_netlist(front_end_modules("axi"), "satc_axi")
    nets = [net for port in netlist.outputs.values() for net in port]
    while nets:
        cell = nets.pop() >> 1
        assert netlist.ops[cell] != Op.INPUT
        nets += list(netlist.operands[cell]) if netlist.ops[cell] > Op.FLOP else ()
