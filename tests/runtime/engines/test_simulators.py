"""The icarus and verilator engines: answers, waveforms, errors, and what they leave behind."""

import os
import shutil
import signal
import tempfile
from contextlib import closing
from dataclasses import replace
from itertools import combinations, count
from pathlib import Path

import pytest

from satc.compiler.architectures.wired import activity
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import EngineError
from satc.compiler.registers import MAGIC, Region, Register, Status
from satc.runtime import processes
from satc.runtime.drivers.register_driver import Driver
from satc.runtime.engines import simulator
from tests.support.devices import open_device, plain_build
from tests.support.tools import require

PROGRAMS = {"icarus": ("iverilog", "vvp"), "verilator": ("verilator", "make", "g++")}
SMALL = [[1, 2], [-1, 3], [-1, -3], [-2, 4, 40]]

each_engine = pytest.mark.parametrize("engine", PROGRAMS)
needs_proc = pytest.mark.skipif(not Path("/proc/self/cwd").exists(), reason="needs /proc")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The temporary folder has an awkward name, and no test may leave anything in it."""
    folder = tmp_path / "a b $c [d] 'e'"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield folder
    assert processes_in(folder) == {}
    assert list(folder.iterdir()) == []


def processes_in(folder):
    """The names, by process id, of the live processes that work under a folder."""
    found = {}
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if (process / "cwd").readlink().is_relative_to(folder):
                found[int(process.name)] = (process / "comm").read_text().strip()
        except OSError:
            continue
    return found


def pigeonhole(holes):
    rows = [[holes * pigeon + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    columns = zip(*rows, strict=True)
    return rows + [[-a, -b] for column in columns for a, b in combinations(column, 2)]


def build_of(source):
    return plain_build(source, "zhong")


def edited(build, name, old, new):
    assert old in build.rtl[name]
    return replace(build, rtl={**build.rtl, name: build.rtl[name].replace(old, new)})


def with_top_item(build, item):
    return edited(build, "satc_top.v", "endmodule", f"{item}\nendmodule")


def opened(engine, build, **options):
    require(*PROGRAMS[engine])
    return closing(open_device(build, engine, **options))


def search(device, build, max_cycles=None):
    driver = Driver(device, build)
    driver.start(max_cycles)
    while driver.status() == Status.BUSY:
        device.advance()
    return driver


def interrupt_when(monkeypatch, module, condition, exception):
    """Raise once, from the first look at the time limit at which the condition holds."""

    def check_time():
        if condition():
            monkeypatch.setattr(module, "check_time", lambda: None)
            raise exception

    monkeypatch.setattr(module, "check_time", check_time)


def test_both_simulators_agree_and_write_waveforms_despite_lint(tmp_path):
    build = with_top_item(build_of(SMALL), "wire [1:0] narrow = wdata_i; initial $write(1);")
    outcomes = []
    for engine in PROGRAMS:
        vcd = tmp_path / f'{engine} "$x\\%d.vcd'
        with opened(engine, build, evaluations=True, vcd=vcd) as device:
            assert (device.engine, device.lanes, device.jobs) == (engine, 1, 1)
            assert Driver(device, build).status() == Status.IDLE
            driver = search(device, build)
            assert driver.status() == Status.SAT
            outcomes.append((driver.model(), driver.counters()))
        text = vcd.read_text()
        assert all(name in text for name in ("satc_top", " c1_implies_x2 ", " first_q "))
        assert text.count("\n#") > 2 * outcomes[-1][1].cycles
        assert device.warnings == ()
    model, counters = outcomes[0]
    assert build.formula.first_false_clause(model) is None
    assert counters.evaluations > 0
    assert outcomes[1] == outcomes[0]


@pytest.mark.long
def test_hole7_takes_the_known_cycles(corpus):
    build = build_of(corpus / "cnf/hole/hole7.cnf")
    with opened("verilator", build) as device:
        driver = search(device, build)
        assert driver.status() == Status.UNSAT
        assert driver.counters() == (425_768, 32_780, 32_781, 0)

        assert search(device, build, max_cycles=100_001).status() == Status.LIMIT
        assert driver.counters().cycles == 100_001


@pytest.mark.parametrize(
    ("clauses", "status"),
    [([], Status.SAT), ([[]], Status.UNSAT), ([[1], [-1]], Status.UNSAT), ([[-700]], Status.SAT)],
)
def test_degenerate_formulas(clauses, status):
    build = build_of(clauses)
    with opened("icarus", build) as device:
        assert search(device, build).status() == status


def test_control_crosses_between_groups_of_cells():
    # Cells 0 to 257 take the units. Refuting the rest sends control back through all of them.
    units = [[variable] for variable in range(1, 259)] * 5
    build = build_of([*units, [300, 301], [300, -301], [-300, 301], [-300, -301]])
    with opened("icarus", build) as device:
        driver = search(device, build)
        assert driver.status() == Status.UNSAT
        assert driver.counters().cycles > 2 * 258


def test_a_long_clause_counts_the_same_evaluations_by_masks_as_by_bits(monkeypatch):
    # Variables 1 to 200 all occur twice, so they keep their order, and the masks have gaps.
    pairs = [[-variable, -variable - 1] for variable in range(1, 200, 2)]
    long = [variable for variable in range(1, 201) if variable % 5 < 2]
    others = [[variable, variable + 200] for variable in range(1, 201) if variable not in long]
    builds = [build_of([*pairs, long, *others])]
    monkeypatch.setattr(activity, "_WINDOW", 1000)
    builds.append(build_of([*pairs, long, *others]))
    assert builds[0].rtl != builds[1].rtl
    counters = []
    for build in builds:
        with opened("icarus", build, evaluations=True) as device:
            counters.append(search(device, build).counters())
    assert counters[0] == counters[1]


def test_writes_arrive_and_long_reads_keep_their_order():
    build = build_of(SMALL)
    with opened("icarus", build) as device:
        assert device.read([]) == []
        assert device.read([Register.MAGIC, Register.VARIABLES] * 5000) == [MAGIC, 40] * 5000
        device.write(Region.ASSUME_TRUE, 0b1)
        assert search(device, build).status() == Status.UNSAT


def test_advance_returns_from_a_circuit_that_was_never_started():
    build = build_of(SMALL)
    with opened("icarus", build) as device:
        device.advance()
        assert Driver(device, build).status() == Status.IDLE


# ---- Errors


@pytest.mark.parametrize(
    ("engine", "missing"), [(engine, name) for engine in PROGRAMS for name in PROGRAMS[engine]]
)
def test_a_missing_program_is_named(engine, missing, tmp_path, monkeypatch):
    require(*PROGRAMS[engine])
    for name in set(PROGRAMS[engine]) - {missing}:
        (tmp_path / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(EngineError, match="apt install") as raised:
        open_device(build_of([]), engine)
    assert f"needs {missing}" in str(raised.value)


@each_engine
def test_a_failed_build_names_file_and_line(engine):
    build = with_top_item(build_of(SMALL), "assign = ;")
    line = build.rtl["satc_top.v"].splitlines().index("assign = ;") + 1
    with pytest.raises(EngineError, match=rf"rtl/satc_top\.v:{line}:"):
        opened(engine, build)


@pytest.mark.parametrize("unknown", ["x", "z"])
def test_an_unknown_bit_is_an_error(unknown):
    build = edited(
        build_of(SMALL), "satc_registers.v", "= rdata_q;", f"= {{rdata_q[31:1], 1'b{unknown}}};"
    )
    with opened("icarus", build) as device, pytest.raises(EngineError, match="x or z"):
        device.read([Register.STATUS])


@pytest.mark.parametrize(("engine", "task"), [("icarus", "$stop"), ("verilator", "$finish")])
def test_a_simulation_that_ends_early_is_quoted(engine, task):
    item = f'always @(posedge clk_i) if (run) begin $display("last words"); {task}; end'
    build = with_top_item(build_of(SMALL), item)
    with opened(engine, build) as device:
        with pytest.raises(EngineError, match=r"(?s)ended early.*last words"):
            search(device, build)
        with pytest.raises(EngineError, match="has ended"):
            device.advance()


@needs_proc
def test_a_killed_simulator_is_an_error(scratch):
    with opened("icarus", build_of(SMALL)) as device:
        (simulator_id,) = processes_in(scratch)
        os.kill(simulator_id, signal.SIGKILL)
        with pytest.raises(EngineError, match="signal 9"):
            device.read([Register.STATUS])


def test_a_waveform_that_cannot_be_written_is_an_error(tmp_path):
    with pytest.raises(EngineError, match="nowhere"):
        opened("icarus", build_of(SMALL), vcd=tmp_path / "nowhere/out.vcd")


# ---- Interruptions. The `scratch` fixture checks that nothing is left.


@each_engine
def test_the_time_limit_holds_while_building(engine):
    build = build_of(SMALL)
    with time_limit(-1), pytest.raises(OutOfTime):
        opened(engine, build)


@needs_proc
@pytest.mark.parametrize("exception", [OutOfTime, KeyboardInterrupt])
def test_an_interrupted_build_takes_the_compiler_with_it(exception, scratch, monkeypatch):
    interrupt_when(
        monkeypatch, processes, lambda: "cc1plus" in processes_in(scratch).values(), exception
    )
    with pytest.raises(exception):
        opened("verilator", build_of(SMALL))


@pytest.mark.parametrize("exception", [OutOfTime, KeyboardInterrupt])
def test_an_interrupted_command_leaves_no_stale_reply(exception, monkeypatch):
    monkeypatch.setattr(simulator, "_SHUTDOWN_SECONDS", 60)
    build = build_of(pigeonhole(8))
    with opened("icarus", build) as device:
        driver = Driver(device, build)
        driver.start()
        device.advance()
        interrupt_when(monkeypatch, simulator, lambda: True, exception)
        with pytest.raises(exception):
            device.advance()
        assert device.read([Register.MAGIC]) == [MAGIC]
        driver.abort()
        assert driver.status() == Status.ABORTED
        assert driver.counters().cycles > 0


def stuck_once_started():
    item = "reg spin; always @(posedge clk_i) if (run) forever spin = ~spin;"
    return with_top_item(build_of(SMALL), item)


def test_a_stuck_simulator_is_given_up_after_an_interruption(monkeypatch):
    build = stuck_once_started()
    with opened("icarus", build) as device:
        driver = Driver(device, build)
        driver.start()
        looks = count()
        interrupt_when(monkeypatch, simulator, lambda: next(looks) == 5, KeyboardInterrupt)
        with pytest.raises(KeyboardInterrupt):
            device.advance()
        with pytest.raises(EngineError, match="did not answer"):
            driver.abort()


def test_closing_a_stuck_simulator_warns_of_the_waveform(tmp_path):
    build = stuck_once_started()
    with opened("icarus", build, vcd=tmp_path / "out.vcd") as device:
        Driver(device, build).start()
        with time_limit(-1), pytest.raises(OutOfTime):
            device.read([Register.STATUS] * 3)
    assert device.warnings == ("icarus was killed, so the waveform is cut short",)
