"""satc view: what it records, what it refuses, and what it writes."""

import json
import re
from dataclasses import replace

import pytest
from click.testing import CliRunner
from hypothesis import given, settings

import satc
from satc.cli.commands import satc as commands
from satc.view import viewable as limits
from satc.view.probes import probes_of
from satc.view.recording import record
from tests.support.devices import one_model
from tests.support.formulas import as_dimacs, assumption_lists, oracle, pigeonhole, small_formulas
from tests.support.paths import EXAMPLES
from tests.support.tools import require_engine
from tests.support.waveforms import before_each_rising_edge

TINY = EXAMPLES / "tiny/tiny.cnf"


def run_view(*arguments, **options):
    return CliRunner().invoke(
        commands, ["view", *map(str, arguments)], catch_exceptions=False, **options
    )


def page_of(clauses, page, *options):
    done = run_view("-", "-o", page, *options, input=as_dimacs(clauses))
    assert done.exit_code == 0, done.output
    return page


def recorded(page):
    return json.loads(re.search('type="application/json">(.*?)</script>', page.read_text())[1])


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_wire_is_as_in_icarus(arch, here):
    require_engine("icarus")
    long_enough_for_groups = list(range(-1, -19, -1))
    clauses = [*pigeonhole(3), [1, -1], [13], [-13, 2, 2, 14], long_enough_for_groups]
    build = satc.compile(clauses, "build", arch=arch)
    assert run_view("build", "--assume", "-14 15").exit_code == 0
    result = satc.emulate("build", engine="icarus", assume=[-14, 15], vcd=here / "icarus.vcd")
    clocks = [each for each in before_each_rising_edge(here / "icarus.vcd") if each["run"] == "1"]
    data = recorded(here / "build.html")
    assert data["cycles"] == result.cycles == len(clocks) > 10

    for name, paths in probes_of(build).items():
        wires = data["toggles"][name]
        width = len(wires) // len(paths)
        for clock, values in enumerate(clocks, 1):
            shown = [sum(moment <= clock for moment in wire) % 2 for wire in wires]
            words = [values[f"u_core.{path}"].zfill(width)[::-1] for path in paths]
            if name != "tags" or "x" not in "".join(words):  # A tag has no reset.
                assert "".join(words) == "".join(map(str, shown)), (name, clock)


def check_against_solve(arch, folder, clauses, assumptions):
    options = ("--arch", arch, "--assume", " ".join(map(str, assumptions)))
    page = page_of(clauses, folder / "page.html", *options)
    result = satc.solve(clauses, arch=arch, assume=assumptions, engine="numpy")
    data, model = recorded(page), re.search('id="model">(.*?)<', page.read_text())
    assert (data["status"], data["cycles"]) == (result.status, result.cycles)
    assert result.status == oracle([*clauses, *([each] for each in assumptions)])
    assert (model and list(map(int, model[1].split()))) == result.model


def test_the_outcome_is_that_of_solve(arch, tmp_path):
    check_against_solve(arch, tmp_path, [[1, 2], [-1, 3], [-1, -3], [5, -5]], [5])


@pytest.mark.long
@settings(max_examples=40)
@given(clauses=small_formulas, assumptions=assumption_lists)
def test_any_outcome_is_that_of_solve(arch, tmp_path_factory, clauses, assumptions):
    check_against_solve(arch, tmp_path_factory.mktemp("view"), clauses, assumptions)


def test_the_default_is_the_papers_circuit_in_a_page_named_after_the_file(here):
    for source in (TINY, EXAMPLES / "tiny/tiny.satc"):  # The second page replaces the first.
        done = run_view(source)
        assert done.stdout == "tiny.html: the zhong circuit, satisfiable after 8 clocks\n"
    assert [path.name for path in here.iterdir()] == ["tiny.html"]


@pytest.mark.parametrize("limit, status", [(7, "UNKNOWN"), (8, "SAT")])
def test_a_trace_is_cut_only_if_it_is_longer_than_the_limit(here, limit, status):
    done = run_view(TINY, "--max-cycles", limit)
    data = recorded(here / "tiny.html")
    assert (data["cycles"], data["status"]) == (limit, status)
    assert ("cut off" in done.stdout) == (status == "UNKNOWN")


@pytest.mark.parametrize(
    "name, text, cause",
    [
        ("wide.cnf", as_dimacs([[limits.MOST_VARIABLES + 1]]), "room for .* not 51 and 1 "),
        ("tall.cnf", as_dimacs([[1]] * (limits.MOST_CLAUSES + 1)), "room for .* not 1 and 251 "),
        ("script.smt2", "(check-sat)", "only DIMACS"),
        ("program.mps", "NAME", "only DIMACS"),
        ("nothing.cnf", "", "nothing.cnf"),
    ],
)
def test_what_does_not_fit_a_page_is_refused(here, name, text, cause):
    (here / name).write_text(text)
    with pytest.raises(satc.InputError, match=cause):
        run_view(name)
    assert [path.name for path in here.iterdir()] == [name]


@pytest.mark.parametrize(
    "source, options, cause",
    [
        (TINY, {"arch": "lancer"}, "not lancer"),
        (TINY, {"arch": "zhong", "chips": 2}, "not a ring"),
        (TINY, {"preprocess": True}, "preprocessed"),
        pytest.param(EXAMPLES / "schedule.smt2", {}, "only DIMACS", marks=pytest.mark.long),
    ],
)
def test_other_circuits_are_refused(here, source, options, cause):
    satc.compile(source, "build", **options)
    with pytest.raises(satc.InputError, match=cause):
        run_view("build")


def test_a_build_is_shown_only_as_it_was_compiled(here):
    satc.compile(TINY, "build", arch="zhong")
    with pytest.raises(satc.InputError, match="architecture zhong, not chain"):
        run_view("build", "--arch", "chain")
    cell = here / "build/rtl/zhong_cell.v"
    cell.write_text(cell.read_text().replace("fails & first_q", "1'b0"))
    with pytest.raises(satc.InputError, match=r"rtl/zhong_cell\.v edited"):
        run_view("build")


def test_an_interrupt_leaves_no_page(here, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("satc.view.recording._Recorder.advance", interrupt)
    assert run_view(TINY).exit_code == 1
    assert list(here.iterdir()) == []


@pytest.mark.parametrize("options", [("--arch", "hard"), ("-o", "-"), ("--max-cycles", 20_001)])
def test_senseless_options_are_errors_of_usage(options):
    assert run_view(TINY, *options).exit_code == 2


@pytest.mark.parametrize("output", ["in.cnf", "link.html", "mine.html", "."])
def test_only_a_page_is_replaced(here, output):
    files = {"in.cnf": 'c <meta name="generator" content="satc view">\np cnf 1 1\n1 0\n'}
    files["mine.html"] = "<!DOCTYPE html><p>Notes"
    for name, text in files.items():
        (here / name).write_text(text)
    (here / "link.html").symlink_to("in.cnf")
    with pytest.raises(satc.InputError, match="left as it is"):
        run_view("in.cnf", "-o", output)
    assert {name: (here / name).read_text() for name in files} == files


def test_a_chain_build_with_the_released_signal_names_gives_the_same_recording(here):
    released = {"u_both_in_reduced": "u_torn", "u_in_reduced": "u_urgent", "u_in_open": "u_wanted"}
    build = satc.compile(pigeonhole(3), arch="chain")
    rtl = build.rtl
    for new, old in (released | {"requests_i": "bids_i"}).items():
        assert new in rtl["satc_core.v"]
        rtl = {name: text.replace(new, old) for name, text in rtl.items()}
    now, then = (
        record(each, one_model(max_cycles=100)) for each in (build, replace(build, rtl=rtl))
    )
    assert then.toggles == now.toggles
    assert any(then.toggles["inOpen"])


def test_a_checker_is_read_with_its_options(here):
    (here / "m.v").write_text(
        "module m #(parameter N = 1) (input [1:0] a, output fits); assign fits = a > N; endmodule"
    )
    assert ", satisfiable" in run_view("m.v", "--require", "fits").output
    assert ", unsatisfiable" in run_view("m.v", "--require", "fits", "--param", "N=3").output
