"""A circuit on a ring of chips goes through the very cycles of the circuit on one."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import satc
from satc.compiler.architectures.base import Ring
from satc.compiler.formula import Formula
from satc.compiler.fpga.ring.chip_modules import _key, parts_of
from satc.compiler.fpga.ring.spread import spread
from tests.support.command import contents, satc_command, satc_json
from tests.support.devices import open_session
from tests.support.formulas import (
    all_models,
    as_dimacs,
    assumption_lists,
    odd_formulas,
    oracle,
    pigeonhole,
    random_3sat,
    small_formulas,
)
from tests.support.tools import ENGINES_VERILATOR_LONG, require, require_engine
from tests.templates.test_lint import each_tool, lint

SATISFIABLE = random_3sat(40, seed=3, ratio=3.6)
rings = st.tuples(st.integers(2, 5), st.sampled_from([5, 6, 9, 16, 90]))


def outcome(result):
    return result.status, result.model, result.cycles, result.decisions, result.conflicts


def one_chip(clauses, arch):
    return satc.compile(clauses, arch=arch, order="weight")


@settings(max_examples=3)
@given(odd_formulas | st.builds(random_3sat, st.integers(6, 14), st.integers(0, 999)), rings)
def test_a_ring_answers_as_one_chip_does(arch, clauses, ring):
    build = one_chip(clauses, arch)
    assume(len(build.order) >= ring[0])
    result = satc.emulate(spread(build, *ring))
    assert result.status == oracle(clauses)
    assert outcome(result) == outcome(satc.emulate(build))
    assert result.seconds.run > 0


@settings(max_examples=3)
@given(small_formulas, assumption_lists, rings)
def test_a_ring_counts_under_assumptions(arch, clauses, assumptions, ring):
    build = one_chip(clauses, arch)
    assume(len(build.order) >= ring[0])
    result = satc.count(spread(build, *ring), assume=assumptions)
    assert result.count == len(all_models(clauses, build.formula.variables, assumptions))
    assert result.cycles == satc.count(build, assume=assumptions).cycles


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_every_engine_runs_the_system(arch, engine):
    require_engine(engine)
    build = one_chip(random_3sat(12, seed=1), arch)
    assert outcome(satc.emulate(spread(build, 3), engine=engine)) == outcome(satc.emulate(build))


def test_a_limit_stops_a_ring_where_it_stops_one_chip(arch):
    build, seen = one_chip(pigeonhole(5), arch), []
    for each in (build, spread(build, 3)):
        with open_session(each, "native", lanes=1) as session:
            session.solve((), 300, lambda: None)
            seen.append((session.driver.counters(), session.driver.progress().share))
    assert seen[1][0] == seen[0][0]
    assert seen[1][1] == pytest.approx(seen[0][1], abs=0.01)
    assert seen[1][1] > 0


@each_tool
@pytest.mark.parametrize(
    ("clauses", "chips", "pins"),
    [
        (SATISFIABLE, 3, 16),
        ([[1], [-2], []], 2, 5),
        ([list(range(1, 90)), [1, -89]], 5, 256),
    ],
)
def test_the_verilog_is_clean(arch, clauses, chips, pins, tool, tmp_path):
    assert lint(tool, spread(one_chip(clauses, arch), chips, pins).rtl, tmp_path) == (0, "")


@pytest.mark.parametrize("pins", [5, 6, 7, 16, 33])
def test_a_chip_keeps_to_its_pins(pins):
    ports = spread(one_chip(SATISFIABLE, "chain"), 3, pins).rtl["satc_chip1.v"].split(");")[0]
    widths = re.findall(r"put +wire +(?:\[(\d+):0\])?", ports)
    assert pins - 1 <= sum(int(top or 0) + 1 for top in widths) <= pins


def test_the_cut_finds_clusters_whatever_their_numbers(arch):
    # Three tight clusters, with their variables dealt out in turn, and two clauses between them
    clauses = [[1, 2], [2, 3]] + [
        [(3 * abs(each) - cluster) * (1 if each > 0 else -1) for each in clause]
        for cluster in range(3)
        for clause in random_3sat(150, seed=cluster)
    ]
    parts = parts_of(build := one_chip(clauses, arch), build.configuration, 3)
    guests = sum(len(part.layout.order) - part.cells for part in parts)
    assert sorted(each for part in parts for each in part.variables) == list(range(1, 451))
    assert guests < 300  # Dealt out blindly, nearly all 900 would be guests.


@pytest.mark.parametrize(
    "fault",
    [
        {".link_i   (link1)": ".link_i   (link1 | 6'd8)"},
        {".link_i   (link2)": ".link_i   (link2 & ~6'd32)"},
        {".link_i   (link0)": ".link_i   ({link0[4], link0[5], link0[3:0]})"},
        {".sync_i   (sync1)": ".sync_i   (1'b0)"},
        {"satc_chip1 u": "satc_chip2  u", "satc_chip2 u": "satc_chip1  u"},
    ],
    ids=["stuck high", "stuck low", "wires crossed", "no sync", "chips swapped"],
)
def test_a_ring_that_is_wired_wrongly_is_refused(fault):
    build = spread(one_chip(pigeonhole(3), "chain"), 3)
    top = build.rtl["satc_top.v"]
    for right, wrong in fault.items():
        assert right in top
        top = top.replace(right, wrong)
    with pytest.raises(satc.EngineError, match="chips"):
        satc.emulate(replace(build, rtl=build.rtl | {"satc_top.v": top}))


@pytest.mark.parametrize("width", [1, 2, 6, 17, 126])
def test_a_key_tells_every_pin_from_the_others(width):
    for identity in "abcdefgh":
        key = _key(identity, Ring(2, width))
        assert len({key[pin::width] for pin in range(width)}) == width


def test_a_build_on_a_ring_is_stored_and_run_like_any_other(arch, tmp_path):
    require("iverilog", "vvp")
    file = tmp_path / "f.cnf"
    file.write_text(as_dimacs(random_3sat(12, seed=2, ratio=3)))
    for name in "ab":
        options = "--arch", arch, "--chips", 2, "--pins", 9, "-o", tmp_path / name
        assert "2 chips" in satc_command("compile", file, *options).stdout
    assert contents(tmp_path / "a") == contents(tmp_path / "b")

    def run(*command):
        return subprocess.run(command, cwd=tmp_path / "a", capture_output=True, text=True).stdout

    expected = satc.solve(file, arch=arch)
    vcd = tmp_path / "ring.vcd"
    for answer in (
        satc_json("emulate", tmp_path / "a", "--vcd", vcd),
        json.loads(run(sys.executable, "emulator.py", "--json")),
    ):
        assert (answer["model"], answer["cycles"]) == (expected.model, expected.cycles)
    assert "u_chip1" in vcd.read_text()
    run("sh", "-c", "iverilog -g2001 -o tb.vvp tb/satc_tb.v rtl/*.v")
    plusargs = "+expect=SAT", f"+cycles={expected.cycles}", f"+max_cycles={expected.cycles}"
    assert run("vvp", "tb.vvp", *plusargs).splitlines()[-1].startswith("PASS")


def test_what_a_ring_cannot_do_is_refused(tmp_path):
    with pytest.raises(satc.InputError, match="3 chips need a variable each"):
        satc.compile(Formula(9, ((1, 2),)), chips=3)
    with pytest.raises(ValueError, match="pins must be an int from 5"):
        satc.compile([[1, 2]], chips=2, pins=4)
    with pytest.raises(satc.InputError, match="writes no proof"):
        satc.solve(pigeonhole(2), chips=2, proof=tmp_path / "p.drat")
    with pytest.raises(satc.InputError, match="spread over chips already"):
        spread(satc.compile(pigeonhole(2), chips=2), 3)
