"""SatIn against pysat, and the races that its paper names, message by message."""

import json
import random
import re
import subprocess
import sys
from contextlib import closing

import pytest
from hypothesis import given, settings

import satc
from benchmarks.satin import counting
from satc.compiler.architectures.loadable import encoded
from satc.compiler.architectures.satin import Satin
from satc.compiler.architectures.satin.network import Message
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.readers import read_formula
from satc.runtime.drivers.register_driver import Driver
from satc.runtime.drivers.satin.mailbox import Mailbox
from satc.runtime.verify.proof import DROPPED
from tests.compiler.architectures.test_loadable import ask, is_refutation, mixed_formula
from tests.support.command import satc_command
from tests.support.devices import all_models_of, one_model, open_device, open_session
from tests.support.formulas import hard_formulas, odd_formulas, oracle, pigeonhole, random_3sat
from tests.support.tools import ENGINES_VERILATOR_LONG, require, require_engine
from tests.templates.test_lint import each_tool, lint

GRID = {"banks": 9, "bank_units": 32, "unit_literals": 3}
ARRAYS = [
    pytest.param(GRID | {"buffer_flits": 1}, id="mesh, smallest buffers"),
    pytest.param(
        {"banks": 4, "bank_units": 64, "unit_literals": 4, "contexts": 2, "topology": "butterfly"}
        | {"buffer_flits": 1},
        id="butterfly, two contexts, smallest buffers",
    ),
    *(
        pytest.param(GRID | change, id=name, marks=pytest.mark.long)
        for name, change in {
            "mesh, two contexts, smallest buffers": {"contexts": 2, "buffer_flits": 1},
            "butterfly": {"topology": "butterfly"},
            "wide mesh": {"banks": 25, "bank_units": 16, "buffer_flits": 3},
        }.items()
    ),
]
TINY = {"banks": 4, "bank_units": 8, "unit_literals": 2, "contexts": 2}


def array_of(shape):
    return satc.compile([], arch="satin", max_variables=127, **shape)


@pytest.fixture(scope="module", params=ARRAYS)
def array(request):
    build = array_of(request.param)
    with open_session(build, "native", trace=True) as session:
        yield session


@settings(max_examples=30)
@given(odd_formulas | hard_formulas)
def test_verdicts_agree_with_pysat(array, clauses):
    assert ask(array, clauses, one_model())["status"] == oracle(clauses)


def test_long_clauses_and_assumptions(array):
    verdicts = set()
    for seed in range(30):
        clauses = mixed_formula(seed)
        assumed = random.Random(seed).sample([*range(-22, 0), *range(1, 23)], seed % 4)
        verdicts.add(verdict := ask(array, clauses, one_model(assumed))["status"])
        assert verdict == oracle(clauses + [[each] for each in assumed]), seed
    assert verdicts == {"SAT", "UNSAT"}


def test_a_full_array_deletes_and_its_proof_passes(array, tmp_path):
    clauses = pigeonhole(5) + [[31, 32]] * (array.build.configuration.array.units - 160)
    array.device.trace.clear()
    assert ask(array, clauses, one_model())["status"] == "UNSAT"
    assert DROPPED in array.device.trace
    array.device.trace.clear()
    assert ask(array, clauses, one_model(proof=tmp_path / "proof"))["status"] == "UNSAT"
    assert is_refutation(clauses, (tmp_path / "proof").read_text(), tmp_path)


def test_counting_and_limits(array):
    assert ask(array, [[1, 2], [-2, 3], [5, -5]], all_models_of())["count"] == 16
    ask(array, pigeonhole(5), one_model())
    whole = array.driver.counters()
    assert array.solve([], 2000, lambda: None).name == "LIMIT"
    assert array.driver.counters().cycles == 2000
    assert (array.solve([], None, lambda: None).name, array.driver.counters()) == ("UNSAT", whole)


def test_the_current_bit_saves_messages(array):
    clauses = random_3sat(40, seed=1, ratio=4.6)
    with counting() as counts:
        assert ask(array, clauses, one_model())["status"] == oracle(clauses)
    assert counts["cancelled"] > 2 * counts["cancels"]


@pytest.mark.parametrize("engine", [e for e in ENGINES_VERILATOR_LONG if e.values != ("native",)])
def test_every_engine_takes_the_same_cycles(engine):
    require_engine(engine)
    first, second = (
        satc.emulate(array_of(TINY), formula=pigeonhole(3), engine=each)
        for each in ("native", engine)
    )
    assert (first.status, first.cycles, first.conflicts) == (
        "UNSAT",
        second.cycles,
        second.conflicts,
    )


# ---- Races


@pytest.fixture
def exchange():
    """Takes clauses by their first units, and then rounds of messages. Gives what came in each."""
    build = array_of(TINY)
    with closing(open_device(build, "native")) as device:
        driver, mailbox = Driver(device, build), Mailbox(device, build.configuration)
        driver.start()

        def until_idle():
            driver.wait(lambda: None)
            mailbox.let_run(1)
            driver.wait(lambda: None)
            assert mailbox.collect() & 1
            received, mailbox.received[0] = sorted(mailbox.received[0]), []
            return [(Message(k).name, -(n >> 1) if n & 1 else n >> 1, u) for _, k, n, u in received]

        def run(units, *rounds):
            for unit, (literals, links) in units.items():
                for slot, literal in enumerate(literals):
                    mailbox.send(Message.ADD_LITERAL, 0, encoded(literal), unit, 8 << slot)
                present = 2 ** len(literals) - 1
                mailbox.send(Message.ADD_CLAUSE, 0, 0, unit, present << 3 | links << 1 | 1)
            until_idle()
            mailbox.epochs[0] = 1
            for messages in rounds:
                for kind, literal, *where in messages:
                    mailbox.epochs[0] ^= kind == Message.COMPLETE_DL
                    mailbox.send(kind, 0, encoded(literal), *where)
                yield until_idle()

        yield run


DECIDE_X1 = [(Message.PROP_LIT, 1, 0)]
NEXT_LEVEL = [(Message.COMPLETE_DL, 0, 0)]
LEFT, RIGHT = 2, 1


def test_two_banks_imply_opposite_values(exchange):
    (came,) = exchange({8: ([-1, 2], 0), 16: ([-1, -2], 0)}, DECIDE_X1)
    assert came[:2] == [("PROP_LIT", 2, 8), ("PROP_LIT", -2, 16)]
    assert {kind for kind, _, _ in came[2:]} == {"CONFLICT"}


def test_two_clauses_imply_the_same_literal(exchange):
    asking = [(Message.NOT_REASON, 0, 16), (Message.REASON, 2, 0)]
    implied, reasons = exchange({8: ([-1, 2], 0), 16: ([2, -1], 0)}, DECIDE_X1, asking)
    assert implied == [("PROP_LIT", 2, 8), ("PROP_LIT", 2, 16)]
    assert reasons == [("REASON", 1, 8)]


def test_neighbours_claim_one_connecting_variable(exchange):
    """One message makes the last literals of both false, in the same clock."""
    units = {2: ([-1, -2], RIGHT), 3: ([-3, -1], LEFT)}
    both = [(Message.PROP_LIT, 2, 0), (Message.PROP_LIT, 3, 0)]
    quiet, came = exchange(units, both, DECIDE_X1)
    assert (quiet, came) == ([], [("CONFLICT", 0, 2)])


def test_strengthening_meets_a_cycle(exchange):
    units = {0: ([-1, 2], 0), 8: ([-2, 3], 0), 16: ([-3, 1], 0)}
    marking = [(Message.BEGIN_STRENGTHEN, 0, 0), *((Message.STRENGTHEN, -n, 0) for n in (1, 2, 3))]
    *_, removable = exchange(units, DECIDE_X1, NEXT_LEVEL, marking)
    assert sorted(literal for _, literal, _ in removable) == [-3, -2]


def test_facts_are_marked_for_good_and_never_sent_again(exchange):
    units = {0: ([-1, 2], 0), 8: ([-2, -3], RIGHT), 9: ([4], LEFT)}
    settling = [(Message.BEGIN_STRENGTHEN, 0, 0, 1), *NEXT_LEVEL, (Message.PROP_LIT, 3, 0)]
    asking = [(Message.REASON, 4, 0)]
    marking = [*NEXT_LEVEL, (Message.BEGIN_STRENGTHEN, 0, 0), (Message.STRENGTHEN, -3, 0)]
    _, _, causes, removable = exchange(units, DECIDE_X1, settling, asking, marking)
    assert (causes, removable) == ([("REASON", 3, 8)], [("STRENGTHEN", -4, 9)])


# ---- As a user meets it


def test_a_build_folder_and_its_testbench(tmp_path):
    require("iverilog", "vvp")
    satc.compile(
        [[1, 2], [-1, 3, 4], [-2]], tmp_path / "b", arch="satin", max_variables=127, **TINY
    )
    answer = subprocess.run(
        [sys.executable, tmp_path / "b/emulator.py", "--json", "--assume=-3"],
        capture_output=True,
        check=False,
    )
    assert json.loads(answer.stdout)["model"] == [1, -2, -3, 4]
    script = "iverilog -g2001 -o ../tb.vvp tb/satc_tb.v rtl/*.v && vvp ../tb.vvp"
    printed = subprocess.check_output(script, shell=True, cwd=tmp_path / "b", text=True)
    assert printed.endswith("PASS: 4 implications came, each at its level\n")
    tile = tmp_path / "b/rtl/satin_tile.v"
    tile.write_text(tile.read_text().replace("y_i != 1 &&", "1'b0 &&"))
    assert "FAIL" in subprocess.check_output(script, shell=True, cwd=tmp_path / "b", text=True)


def test_a_waveform(tmp_path):
    shape = {"banks": 2, "bank_units": 4, "unit_literals": 2}
    assert satc.solve([[1], [-1, 2]], arch="satin", vcd=tmp_path / "o.vcd", **shape).model == [1, 2]
    assert "g_unit[3]" in (tmp_path / "o.vcd").read_text()


def test_a_solver_adds_clauses():
    with satc.Solver(arch="satin", max_variables=127, **TINY) as solver:
        solver.append_formula([[1, 2], [-1, 2]])
        assert (solver.solve(), solver.solve([-2, 1]), solver.get_core()) == (True, False, [-2])
        solver.add_clause([-2])
        assert not solver.solve()


def test_a_script_runs_on_it(tmp_path):
    script = tmp_path / "a.smt2"
    script.write_text(
        "(declare-const x Real) (declare-const y Real) (assert (or (> x 2) (> y 2)))"
        "(assert (< (+ x y) 1)) (assert (> x 0)) (assert (> y 0)) (check-sat)"
    )
    result = satc.solve(script, arch="satin", theory="host", max_variables=127, **TINY)
    assert result.status == "UNSAT"


@pytest.mark.parametrize(
    "change",
    [{"banks": 8}, {"bank_units": 6}, {"contexts": 1}, {"topology": "x"}, {"variables": 5}],
)
def test_a_manifest_that_is_not_the_arrays_is_refused(change, tmp_path):
    build = satc.compile([[1]], tmp_path / "b", arch="satin", **TINY)
    assert satc.load(tmp_path / "b").configuration == build.configuration
    manifest = json.loads((tmp_path / "b/manifest.json").read_text())
    manifest["array"] |= change
    (tmp_path / "b/manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(satc.BuildError, match=r"manifest\.json"):
        satc.load(tmp_path / "b")


def test_a_manifest_with_an_array_has_no_design(tmp_path):
    satc.compile([[1]], tmp_path / "b", arch="satin", **TINY)
    path = tmp_path / "b/manifest.json"
    design = {"search": "published", "variables": 63, "clauses": 7, "rows": 16}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"design": design}))
    with pytest.raises(satc.BuildError, match='both "design" and "array"'):
        satc.load(tmp_path / "b")


@pytest.mark.parametrize(
    ("clauses", "length", "options"),
    [
        (30, 3, {"banks": 2, "bank_units": 4}),
        (512, 3, {"banks": 2, "bank_units": 4}),
        (600, 3, {"bank_units": 4}),
        (1, 9000, {}),
        (1, 40, {"unit_literals": 2, "bank_units": 4, "max_variables": 5}),
    ],
)
def test_the_advised_options_are_taken_and_make_the_formula_fit(clauses, length, options):
    formula = read_formula([range(first, first + length) for first in range(1, clauses + 1)])
    with pytest.raises(satc.InputError, match="compile with") as refusal:
        Satin.configure(formula, options)
    for flag, value in re.findall(r"--(\S+) (\d+)", str(refusal.value)):
        name = flag.replace("-", "_")
        options = options | {name: Satin.options[name].values.checked(name, int(value))}
    assert Satin.configure(formula, options).array.banks == options["banks"]


@pytest.mark.parametrize("clauses", [[range(1, 16_400)], [[n, n + 1] for n in range(1, 131_080)]])
def test_no_options_are_advised_past_the_largest_array(clauses):
    with pytest.raises(satc.InputError, match="past the limit of 128 banks") as refusal:
        Satin.configure(read_formula(clauses), {})
    assert "--banks" not in str(refusal.value)


def test_what_does_not_fit_is_refused():
    with pytest.raises(satc.InputError, match=r"banks where it has 4 \(compile with --banks"):
        satc.emulate(array_of(TINY), formula=pigeonhole(4))
    with pytest.raises(satc.InputError, match="a clause of 17 literals in one bank"):
        satc.emulate(array_of(TINY), formula=[range(1, 18)])
    done = satc_command("solve", "-", "--arch=hard", "--banks=2", input="p cnf 1 1\n1 0\n")
    assert (done.returncode, done.stderr) == (1, "error: --banks is not for hard\n")


def test_the_netlist_does_not_grow_with_the_units():
    small, large = (word_circuit(array_of(TINY | {"bank_units": n}), Variant()) for n in (8, 256))
    sizes = [len(each.repeats[0].circuit.cycle.nodes) for each in (small, large)]
    assert sizes[1] < 1.1 * sizes[0]
    assert len(large.repeats[0].parts) == 4


@each_tool
@pytest.mark.parametrize(
    "change",
    [
        {"banks": 2},
        {"banks": 1, "contexts": 1, "buffer_flits": 1},
        pytest.param({}, marks=pytest.mark.long),
        pytest.param({"banks": 6, "topology": "butterfly"}, marks=pytest.mark.long),
    ],
)
def test_the_verilog_is_clean(change, tool, tmp_path):
    assert lint(tool, array_of(TINY | {"bank_units": 4} | change).rtl, tmp_path) == (0, "")


@pytest.mark.long
def test_a_small_array_is_routed_near_its_estimate(tmp_path):
    shape = {"banks": 2, "bank_units": 8, "unit_literals": 4, "max_variables": 63}
    result = satc.synth(pigeonhole(2), tmp_path, board="ulx3s", arch="satin", **shape)
    assert result.clock_mhz > 25 and result.bitstream.stat().st_size > 100_000
    build = satc.load(tmp_path)
    assert build.configuration.estimated_luts(build.formula) == pytest.approx(result.luts, rel=0.25)
