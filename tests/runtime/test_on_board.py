"""`satc run` and `satc board`, as a user meets them."""

import errno
import json
import mmap
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
import serial

import satc
from satc.compiler.architectures.base import Ring
from satc.compiler.folders.project_folder import save_project
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.registers import MAGIC, UNLINKED, Command, Region, Register, Status
from satc.runtime.drivers.register_driver import Driver
from satc.runtime.engines.hardware import serial_port
from satc.runtime.engines.hardware.mapped_memory import MAP_BYTES, MappedBoard
from satc.runtime.engines.hardware.serial_port import SerialBoard
from satc.runtime.engines.hardware.virtual import VirtualBoard
from tests.support.command import SATC, satc_command, satc_json
from tests.support.devices import open_device
from tests.support.formulas import pigeonhole, random_3sat
from tests.support.serial_lines import Faults, served

FEW_MODELS = [*random_3sat(12, seed=3, ratio=3.2), [14, -14]]
# With x1 false, a pigeonhole formula wakes up that no engine gets through.
ENDLESS = [[1, *(lit + 1 if lit > 0 else lit - 1 for lit in each)] for each in pigeonhole(13)]
SAME = ("status", "cause", "model", "count", "cycles", "decisions", "conflicts")


def outcome(result):
    fields = result if isinstance(result, dict) else vars(result)
    return [fields[name] for name in SAME]


@contextmanager
def satc_board(folder, *options, end=signal.SIGTERM, warning=""):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*SATC, "board", folder, *options], text=True, **pipes) as process:
        try:
            yield process.stdout.readline().strip(), process
            process.send_signal(end)
            assert (process.communicate(timeout=30), process.returncode) == (("", warning), 0)
        finally:
            process.kill()


def virtual_board(build):
    return VirtualBoard(open_device(build, "numpy", lanes=1, assumptions=True))


def failure(*arguments, **options):
    done = satc_command("run", *arguments, **options)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    return done.stderr


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "few.satc"
    satc.compile(FEW_MODELS, folder)
    return folder


@pytest.fixture(scope="module")
def build(folder):
    return satc.load(folder)


@pytest.fixture(scope="module")
def port(folder):
    with satc_board(folder) as (port, _):
        yield port


# ---- Questions


def test_a_board_answers_as_the_emulator_does(build, port):
    first = satc.emulate(build)
    # Each run finds the assumptions and the limit of the one before in the registers.
    for options in (
        {"assume": [-first.model[0], 13]},
        {"assume": [-literal for literal in FEW_MODELS[0]]},
        {"assume": [14, -14]},
        {"max_cycles": first.cycles - 1, "assume": [13]},
        {},
        {"max_cycles": first.cycles},
    ):
        ran, emulated = satc.run(build, port=port, **options), satc.emulate(build, **options)
        assert (outcome(ran)[:5], ran.engine) == (outcome(emulated)[:5], "board")
    assert outcome(satc.run(build, port=port, count=True)) == outcome(satc.count(build))


def test_the_command_prints_and_exits_as_emulate_does(folder, port, tmp_path):
    (tmp_path / "queries").write_text("1 0\n-1 2 0\n3 -3 0\n0\n")

    def said(*arguments):
        done = satc_command(*arguments)
        lines = done.stdout.splitlines()
        return done.returncode, [each for each in lines if not each.startswith(("c satc", "c sec"))]

    for options in (["--all", "--assume", "13"], ["--queries", tmp_path / "queries"]):
        assert said("run", folder, "--port", port, *options) == said("emulate", folder, *options)
    counted = satc_json("run", folder, "--port", port, "--count")
    assert outcome(counted) == outcome(satc.count(folder))


def test_another_build_is_refused_and_left_alone(build, port, tmp_path):
    other = satc.compile([[1, 2]], tmp_path / "other")
    assert satc.run(build, port=port).status == "SAT"
    assert failure(tmp_path / "other", "--port", port) == (
        f"error: {port}: the circuit is of build {build.build_id}, not {other.build_id} (after satc"
        " synth, --program loads the right one)\n"
    )
    with closing(SerialBoard(port, 460_800)) as device:
        assert device.read([Register.STATUS]) == [Status.SAT]
        with pytest.raises(satc.EngineError, match="another program is using the port"):
            satc.run(build, port=port)


def cpu_ticks(process):
    return sum(map(int, Path(f"/proc/{process.pid}/stat").read_text().split()[13:15]))


def test_a_limit_or_ctrl_c_stops_the_board_which_then_rests(tmp_path):
    build = satc.compile(ENDLESS, tmp_path / "endless", arch="zhong")
    with satc_board(tmp_path / "endless", "--engine", "numpy", end=signal.SIGINT) as (
        port,
        process,
    ):

        def assert_stopped_at(cycles):
            with closing(SerialBoard(port, 460_800)) as device:
                driver = Driver(device, build)
                assert (driver.status(), driver.counters().cycles) == (Status.ABORTED, cycles)

        def interrupt(progress):
            if progress.cycles:
                raise KeyboardInterrupt

        with pytest.raises(satc.Interrupted) as caught:
            satc.run(build, port=port, assume=[-1], progress=interrupt)
        assert_stopped_at(caught.value.result.cycles)

        result = satc.run(build, port=port, assume=[-1], time_limit=1)
        assert (result.status, result.cause) == ("UNKNOWN", "time limit")
        assert_stopped_at(result.cycles)

        if sys.platform == "linux":
            before = cpu_ticks(process)
            time.sleep(0.5)
            assert cpu_ticks(process) - before < 5


def test_several_chips(tmp_path):
    clauses = pigeonhole(3)[1:]
    build = satc.compile(clauses, tmp_path / "ring", chips=2)
    with satc_board(tmp_path / "ring") as (port, _):
        assert outcome(satc.run(tmp_path / "ring", port=port)) == outcome(satc.emulate(build))


# ---- Faults


def test_a_bad_line_changes_no_count(build, monkeypatch):
    monkeypatch.setattr(serial_port, "_RETRY_SECONDS", 0.05)
    board = virtual_board(build)
    there, back = Faults("replay", 1, rate=0.01), Faults("flip", 2, rate=0.01)
    with served(lambda data: back(board.receive(there(data))), board.advance) as port:
        result = satc.run(build, port=port, count=True)
    assert outcome(result) == outcome(satc.count(build))
    assert "sent again" in result.warnings[0]


@pytest.mark.parametrize("after", [2, 5, 7, 9, 10, 11])
def test_a_reset_at_any_point_is_reported(after, build):
    """Of the requests, 4 make contact, 6 put the question, and the others fetch its answer."""
    boards, seen = [virtual_board(build), virtual_board(build)], []

    def respond(data):
        replies = b""
        for start in range(0, len(data), 14):
            frame = data[start : start + 14]
            seen.extend({frame} - set(seen))
            replies += boards[len(seen) > after].receive(frame)
        return replies

    with (
        served(respond, boards[0].advance) as port,
        pytest.raises(satc.EngineError, match="was reset or programmed during the run"),
    ):
        satc.run(build, port=port, assume=[1])


@pytest.mark.parametrize(
    ("name", "message"), [("ttyNone", "there is no such port"), ("file", "as a serial port")]
)
def test_what_is_no_port(name, message, folder, tmp_path):
    (tmp_path / "file").write_text("kept")
    assert message in failure(folder, "--port", tmp_path / name)
    assert (tmp_path / "file").read_text() == "kept"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"port": "a", "memory": "b"},
        {"port": "a", "base": 0},
        {"port": "a", "baud": 0},
        {"memory": "a", "baud": 9600},
        {"memory": "a", "base": -4096},
        {"port": "a", "cables": ["1:2"]},
        {"port": "a", "program": True},
    ],
)
def test_options_that_do_not_go_together(options, build):
    with pytest.raises(ValueError):
        satc.run(build, **options)


def test_usage_errors(folder):
    for options in ([], ["--port", "a", "--jobs=1"]):
        assert satc_command("run", folder, *options).returncode == 2


# ---- Mapped memory


def identified(path, build, base=0):
    """A file in which the circuit's identity stands at `base`."""
    with path.open("wb") as file:
        file.seek(base)
        file.write((MAGIC | int(build.build_id, 16) << 64).to_bytes(16, sys.byteorder))
        file.truncate(base + MAP_BYTES)
    return path


@contextmanager
def circuit_in(path, build, base):
    """Plain memory cannot see a write, so this looks for a start, and then runs the emulator."""
    over = threading.Event()
    with (
        identified(path, build, base).open("r+b") as file,
        mmap.mmap(file.fileno(), MAP_BYTES, offset=base) as memory,
        memoryview(memory).cast("I") as words,
        closing(open_device(build, "numpy", lanes=1)) as device,
    ):
        words[Register.STATUS // 4] = Status.BUSY

        def work():
            while words[Register.CONTROL // 4] != Command.START:
                if over.wait(0.001):
                    return
            for address in (Region.ASSUME_TRUE, Region.ASSUME_FALSE, Register.CONTROL):
                device.write(address, words[address // 4])
            while device.read([Register.STATUS]) == [Status.BUSY]:
                device.advance()
            counters = range(Register.CYCLES_LOW, Register.LIMIT_LOW, 4)
            for address in (*counters, Region.MODEL, Register.STATUS):
                (words[address // 4],) = device.read([address])

        thread = threading.Thread(target=work)
        thread.start()
        try:
            yield path
        finally:
            over.set()
            thread.join()


def test_a_circuit_in_mapped_memory(folder, build, tmp_path):
    assumed = -satc.emulate(build).model[0]
    with circuit_in(tmp_path / "uio", build, 0x30000) as path:
        ran = satc_json("run", folder, "--memory", path, "--base=0x30000", f"--assume={assumed}")
    assert outcome(ran) == outcome(satc.emulate(build, assume=[assumed]))


def test_physical_memory_takes_its_base_from_the_project(folder, build, tmp_path):
    project = project_for(tmp_path, build, "zedboard")
    with circuit_in(tmp_path / "mem", build, find_board("zedboard").axi_base) as path:
        assert satc.run(project, memory=path).status == "SAT"
        with pytest.raises(satc.InputError, match="give --base"):
            satc.run(folder, memory=path)


def test_a_zynq_whose_level_shifters_are_off_is_not_accessed(build, tmp_path):
    project = project_for(tmp_path, build, "zedboard")

    def run_with(level_shifters):
        with (tmp_path / "mem").open("wb") as memory:
            memory.seek(0xF800_0900)
            memory.write(level_shifters.to_bytes(4, sys.byteorder) + bytes(1 << 16))
        satc.run(project, memory=tmp_path / "mem")

    with pytest.raises(satc.EngineError, match=r"level shifters .* are off"):
        run_with(0xA)
    with pytest.raises(satc.EngineError, match="MAGIC"):
        run_with(0xF)


def test_a_pseudo_terminal_of_macos_is_opened_at_a_rate_that_it_takes(build, port, monkeypatch):
    real = serial.Serial

    def as_on_macos(name, baud, **options):
        if baud > 230_400:
            raise OSError(errno.ENOTTY, "")
        return real(port, baud, **options)

    monkeypatch.setattr(serial, "Serial", as_on_macos)
    assert satc.run(build, port="/dev/ttys003").status == "SAT"


@pytest.mark.parametrize(
    ("name", "base", "message"),
    [
        ("zeros", 0, "zeros at 0x0: the circuit's MAGIC register reads 0x0"),
        ("zeros", 4, "the base must be a multiple"),
        ("zeros", 0x10000, "it ends before that"),
        ("missing", 0, "No such file"),
    ],
)
def test_memory_without_a_circuit_is_not_written(name, base, message, build, tmp_path):
    (tmp_path / "zeros").write_bytes(bytes(MAP_BYTES))
    with pytest.raises(satc.EngineError, match=message):
        satc.run(build, memory=tmp_path / name, base=base)
    assert (tmp_path / "zeros").read_bytes() == bytes(MAP_BYTES)


def test_mapped_memory_has_one_user(folder, build, tmp_path):
    with closing(MappedBoard(str(path := identified(tmp_path / "uio", build)), 0)):
        assert "another program is using" in failure(folder, "--memory", path)


def test_a_broken_ring(build, tmp_path):
    build = replace(build, configuration=replace(build.configuration, ring=Ring(2, 1)))
    with closing(MappedBoard(str(identified(tmp_path / "uio", build)), 0)) as device:
        driver = Driver(device, build)
        device.write(Register.CYCLES_LOW, UNLINKED)
        assert driver.counters().cycles == UNLINKED
        for address in (*Register, Region.MODEL):
            device.write(address, UNLINKED)
        for ask in (driver.status, driver.counters, driver.model, lambda: Driver(device, build)):
            with pytest.raises(satc.EngineError, match="the ring of chips is broken"):
                ask()


def test_progress_is_never_torn(build, tmp_path, monkeypatch):
    with closing(MappedBoard(str(identified(tmp_path / "uio", build)), 0)) as device:
        driver = Driver(device, build)
        for start in range(2**32 - 4, 2**32 + 1):

            def read(addresses, start=start):
                return [
                    now >> 32 if address == Register.CYCLES_HIGH else now % 2**32
                    for now, address in enumerate(addresses, start)
                ]

            monkeypatch.setattr(device, "read", read)
            assert start <= driver.progress().cycles <= start + 2


# ---- Programming


def project_for(parent, build, board, bitstreams=()):
    files = dict.fromkeys(bitstreams, "bits")
    save_project(parent / board, build, find_board(board), files, 50.0, list(bitstreams))
    return parent / board


@pytest.fixture
def loader(tmp_path, monkeypatch):
    """A stand-in for openFPGALoader. The function gives the arguments of its calls so far."""
    log, program = tmp_path / "calls", tmp_path / "bin/openFPGALoader"
    log.touch()
    program.parent.mkdir()
    program.write_text(
        f"#!{sys.executable}\nimport json, os, sys\n"
        f"print(json.dumps(sys.argv[1:]), file=open({str(log)!r}, 'a'))\n"
        "sys.exit(os.environ.get('LOADER_FAILURE'))\n"
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent), prepend=os.pathsep)
    return lambda: list(map(json.loads, log.read_text().splitlines()))


def test_a_rings_hardware_time_is_of_its_clocks(tmp_path):
    ring = satc.compile([[1, 2], [-1, 3], [-2, -3]], chips=2)
    satc.compile(ring.formula, tmp_path)
    with satc_board(project_for(tmp_path / "boards", ring, "ulx3s")) as (port, _):
        result = satc.run(tmp_path, port=port, board="ULX3S")
    assert (
        f"hardware time {result.cycles * ring.configuration.ring.clocks / 50e6:.3g} s"
        in result.notes[-1]
    )
    assert ring.configuration.ring.clocks > 4


def test_an_edited_circuit_does_not_pass_for_its_original(build, loader, tmp_path):
    satc.compile(FEW_MODELS, mine := tmp_path / "mine")
    stale = project_for(mine / "boards", build, "ulx3s", ["out/a.bit"])
    for each in (mine, stale):
        with (each / "rtl/satc_core.v").open("a") as file:
            file.write("// mine\n")
    exported = satc.export(mine, tmp_path / "exported", board="ulx3s")
    assert exported.build_id == satc.load(tmp_path / "exported").circuit_id() != build.build_id
    warning = "warning: edited Verilog runs in one lane, which is much slower\n"
    with satc_board(mine, warning=warning) as (port, _):
        assert satc.run(tmp_path / "exported", port=port).status == "SAT"
        for source, program, message in (
            (build, False, f"is of build {exported.build_id}"),
            (mine, False, "a project for another build"),
            (stale, True, "edited since its bitstream"),
        ):
            with pytest.raises(satc.SatcError, match=message):
                satc.run(source, port=port, program=program)
    assert loader() == []


def test_program_finds_the_bitstream_of_a_projects_own_script(build, port, loader, tmp_path):
    bitstream = project_for(tmp_path, build, "ulx3s") / "out/satc_board.bit"
    bitstream.parent.mkdir()
    bitstream.write_text("bits")
    assert satc.run(tmp_path / "ulx3s", port=port, program=True).status == "SAT"
    assert loader() == [["--board", "ulx3s", str(bitstream)]]


def test_program_loads_the_bitstream_and_awaits_the_port(build, port, loader, tmp_path):
    project, link = project_for(tmp_path, build, "ulx3s", ["out/a.bit"]), tmp_path / "ttyUSB"

    def plug_in():
        give_up = time.monotonic() + 30
        while not loader() and time.monotonic() < give_up:
            time.sleep(0.01)
        time.sleep(0.3)
        link.symlink_to(port)

    (thread := threading.Thread(target=plug_in)).start()
    ran = satc_json("run", "ulx3s", "--port", link, "--program", cwd=tmp_path)
    thread.join()
    assert loader() == [["--board", "ulx3s", str(project / "out/a.bit")]]
    assert ran["notes"][-1] == (
        f"hardware time {ran['cycles'] / 50e6:.3g} s at 50 MHz, placed and routed for ulx3s"
    )


def test_each_chip_has_its_cable(build, port, loader, tmp_path):
    project = project_for(tmp_path, build, "icebreaker", ["out/0.bin", "out/1.bin"])
    for cables, message in (
        ([], "load each board alone"),
        (["1:8"], "2, not 1"),
        (["1:8", "001:008"], "the same"),
        (["1:8", "ttyUSB0"], "as lsusb shows"),
    ):
        with pytest.raises((satc.EngineError, ValueError), match=message):
            satc.run(project, port=port, program=True, cables=cables)
    satc.run(project, port=port, program=True, cables=["001:008", "2:3"])
    assert loader() == [
        ["--board", "ice40_generic", "--busdev-num", cable, str(project / name)]
        for cable, name in (("1:8", "out/0.bin"), ("2:3", "out/1.bin"))
    ]


def test_a_usb_blaster_cannot_be_chosen_and_its_load_is_warned_of(
    build, port, loader, tmp_path, caplog
):
    ring = project_for(tmp_path / "ring", build, "de10-lite", ["out/0.svf", "out/1.svf"])
    with pytest.raises(satc.EngineError, match="ignores --cable for a USB-Blaster"):
        satc.run(ring, port=port, program=True, cables=["1:8", "1:9"])
    assert loader() == []
    satc.run(project_for(tmp_path, build, "de10-lite", ["out/a.svf"]), port=port, program=True)
    assert "can erase the design in the flash of de10-lite" in caplog.text


def test_what_cannot_be_programmed(folder, build, port, loader, tmp_path, monkeypatch):
    ready = project_for(tmp_path, build, "ulx3s", ["out/a.bit"])
    exported = project_for(tmp_path, build, "icebreaker")
    assert "assumed in the project" in satc.run(exported, port=port).notes[-1]
    for source, options, message in (
        (folder, {}, "no project for a board"),
        (ready, {"board": "arty-a7"}, "no project for arty-a7"),
        (exported, {}, "no bitstream yet"),
        (project_for(tmp_path, build, "zedboard", ["out/a.bit"]), {}, "through --memory"),
    ):
        with pytest.raises(satc.SatcError, match=message):
            satc.run(source, port=port, program=True, **options)
    assert loader() == []

    monkeypatch.setenv("LOADER_FAILURE", "unable to open ftdi device")
    with pytest.raises(satc.EngineError, match=r"openFPGALoader failed.*\n  unable to open"):
        satc.run(ready, port=port, program=True)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "needs openFPGALoader, which is not on PATH" in failure(
        ready, "--port", port, "--program"
    )
