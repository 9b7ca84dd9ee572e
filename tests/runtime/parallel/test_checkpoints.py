"""--checkpoint, as a user meets it: limits, signals, kill -9, bad files and a full disk."""

import errno
import fcntl
import hashlib
import json
import os
import random
import shutil
import signal
import time
from unittest.mock import Mock

import numpy as np
import pytest

import satc
from satc.runtime.parallel import pool
from satc.runtime.parallel.locked_file import HeldFile
from tests.support.command import satc_command, satc_json
from tests.support.formulas import all_models, as_dimacs, pigeonhole, random_3sat
from tests.support.paths import RELEASED
from tests.support.slices import (
    answers_to,
    facts,
    random_queries,
    saved_cycles,
    started,
    wait_until,
)

CHECKPOINTS = RELEASED / "checkpoints"
COUNTED = random_3sat(16, seed=5, ratio=2.5)
SLOWLY = ("--engine", "numpy", "--lanes", 16, "--checkpoint-interval", 0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.ckpt"


@pytest.fixture(scope="module")
def small():
    return satc.compile(pigeonhole(5), arch="zhong")


@pytest.fixture
def begun(small, path):
    assert satc.emulate(small, max_cycles=500, checkpoint=path).cause == "cycle limit"
    return path.read_bytes()


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    """A file that takes many seconds in a few lanes of numpy, and its result."""
    file = tmp_path_factory.mktemp("slow") / "hole8.cnf"
    file.write_text(as_dimacs(pigeonhole(8)))
    return file, facts(satc_json("solve", file, "--arch", "zhong"))


def test_a_search_goes_on_from_its_limit_on_other_lanes_and_engines(arch, path):
    build = satc.compile(pigeonhole(6), arch=arch)
    whole = satc.emulate(build)
    for share, options in [
        (5, {"engine": "numpy", "lanes": 7}),
        (2, {"engine": "native", "lanes": 1024, "jobs": 2}),
        (3, {"lanes": 1}),
    ]:
        result = satc.emulate(build, max_cycles=whole.cycles // share, checkpoint=path, **options)
        assert (result.cause, result.cycles) == ("cycle limit", whole.cycles // share)
        assert "saved in" in result.notes[-1]
    assert facts(satc.emulate(build, checkpoint=path)) == facts(whole)

    finished = path.read_bytes()
    assert facts(satc.emulate(build, checkpoint=path, max_cycles=whole.cycles)) == facts(whole)
    assert satc.emulate(build, checkpoint=path, max_cycles=whole.cycles - 1).status == "UNKNOWN"
    assert path.read_bytes() == finished


def test_the_lanes_do_not_stay_beyond_a_limit(path):
    build, options = satc.compile(pigeonhole(9), arch="zhong"), {"engine": "numpy", "lanes": 256}
    saved, plain = (
        satc.emulate(build, max_cycles=300_000, **options, **more).lane_cycles
        for more in ({"checkpoint": path}, {})
    )
    assert saved < 1.5 * plain


def test_no_cycle_is_run_twice(small, path, begun):
    result = satc.emulate(small, checkpoint=path, lanes=1)
    assert result.lane_cycles >= result.cycles == satc.emulate(small).cycles
    assert any("resumed from" in note for note in result.notes)
    other = path.with_name("in one lane")
    satc.emulate(small, max_cycles=500, checkpoint=other, lanes=1)
    assert saved_cycles(other) == 500
    assert satc.emulate(small, checkpoint=other, lanes=1).lane_cycles == result.cycles


@pytest.mark.parametrize("clauses", [[], [[]], [[1]], [[1], [-1]], [[2, -2]]])
def test_formulas_with_nothing_to_search(arch, path, clauses):
    for ask in satc.solve, satc.count:
        path.unlink(missing_ok=True)
        for _ in range(2):
            result = ask(clauses, arch=arch, checkpoint=path)
            assert facts(result) == facts(ask(clauses, arch=arch))


def test_queries_that_met_a_limit_go_on_under_a_higher_one(arch, path):
    build, queries = satc.compile(random_3sat(30, 1, 4), arch=arch), random_queries(30, 300, 1)
    typical = int(np.median(answers_to(build, queries)[2]))
    for limit in typical, None, typical // 2:
        answers = answers_to(build, queries, limit, checkpoint=path)
        assert all(map(np.array_equal, answers, answers_to(build, queries, limit)))
        assert ("UNKNOWN" in answers[0]) == bool(limit)


def test_a_long_query_loses_no_cycle_to_a_limit(path, monkeypatch):
    monkeypatch.setattr(pool, "SHORTEST_SLICE", 1e-9)
    monkeypatch.setattr(pool, "_LONGEST_LOCAL_SLICE", 1e-9)
    small = satc.compile(pigeonhole(4), arch="zhong")
    whole = answers_to(small, [[]])
    cycles = int(whole[2][0])
    for limit in cycles // 2, 10, cycles // 2, cycles - 1, None:
        answers = answers_to(small, [[]], limit, "numpy", 1, checkpoint=path)
        assert answers[2][0] == (limit or cycles)
    assert all(map(np.array_equal, answers, whole))
    assert saved_cycles(path) == cycles


def test_queries_do_not_start_anew_with_each_slice(path, monkeypatch):
    monkeypatch.setattr(pool, "SHORTEST_SLICE", 0.002)
    monkeypatch.setattr(pool, "_LONGEST_LOCAL_SLICE", 0.002)
    build, queries = satc.compile(pigeonhole(4), arch="zhong"), random_queries(20, 500, 1)
    cycles = answers_to(build, queries, checkpoint=path, engine="numpy", lanes=64)[2]
    assert saved_cycles(path) == cycles.sum()


def test_kill_9_at_any_moment_changes_nothing(slow, path):
    file, whole = slow
    command, generator = ("solve", file, "--arch", "zhong", "--checkpoint", path), random.Random(0)
    for _ in range(3):
        before = saved_cycles(path)
        with started(*command, *SLOWLY) as process:
            wait_until(lambda before=before: saved_cycles(path) > before, process)
            time.sleep(generator.random() / 10)
            process.kill()
    assert facts(satc_json(*command)) == whole
    assert os.listdir(path.parent) == [path.name]  # noqa: PTH208


@pytest.mark.parametrize("request_to_end", [signal.SIGINT, signal.SIGTERM])
def test_a_request_to_end_saves_what_no_interval_has(slow, path, request_to_end):
    file, whole = slow
    command = ("solve", file, "--arch", "zhong", "--checkpoint", path)
    for seconds in 0.3, 1, 3, 10:  # Until the first slice has had the time to end
        with started(*command, *SLOWLY, "--checkpoint-interval", 1000) as process:
            wait_until(path.exists, process)
            time.sleep(seconds)
            process.send_signal(request_to_end)
            stopped = json.loads(process.communicate()[0])
        if stopped["cycles"]:
            break
        path.unlink()
    assert stopped["cause"] == "interrupt"
    assert saved_cycles(path) == stopped["lane_cycles"] > 0
    resumed = satc_json(*command)
    before_the_abort = stopped["cycles"] - 1
    assert f"resumed from {path} at {before_the_abort:,} cycles" in resumed["notes"]
    assert facts(resumed) == whole


def test_a_time_limit_saves(path):
    build = satc.compile(pigeonhole(9), arch="zhong")
    result = satc.emulate(build, engine="numpy", time_limit=1, checkpoint=path)
    assert result.cause == "time limit"
    assert saved_cycles(path) == result.lane_cycles


def full(_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_full_disk_keeps_what_was_saved(small, path, begun, monkeypatch, caplog):
    monkeypatch.setattr(os, "fsync", full)
    result = satc.emulate(small, checkpoint=path, checkpoint_interval=0)
    assert result.status == "UNSAT"
    assert "No space left on device; it is left as it was" in result.warnings[0]
    assert caplog.text.count("the search goes on") == 1
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == begun

    with pytest.raises(satc.EngineError, match="new: cannot be written: No space left"):
        satc.emulate(small, checkpoint=path.with_name("new"))
    assert list(path.parent.iterdir()) == [path]


def test_a_log_on_the_full_disk_does_not_end_the_search(small, path, monkeypatch):
    answers_to(small, [[1]], 5, checkpoint=path)
    log = Mock(side_effect=full)
    monkeypatch.setattr(os, "fsync", full)
    status, _, _ = answers_to(small, [[1]], checkpoint=path, checkpoint_interval=0, warn=log)
    assert (list(status), log.call_count) == (["UNSAT"], 1)


@pytest.mark.parametrize("is_new", [True, False])
def test_a_second_run_is_refused_while_the_first_has_the_file(path, is_new):
    build = satc.compile(pigeonhole(8), arch="zhong")
    (link := path.with_name("link")).symlink_to(path)
    if not is_new:
        satc.emulate(build, max_cycles=9, checkpoint=path)

    def second_run(_progress):
        satc.emulate(build, checkpoint=link, max_cycles=9)

    with pytest.raises(satc.InputError, match="link: left as it is, because a run is using it"):
        satc.emulate(build, checkpoint=path, checkpoint_interval=0, lanes=1, progress=second_run)
    second_run(None)


@pytest.mark.parametrize("lacking", [[], [(os, "link")], [(os, "link"), (fcntl, "flock")]])
def test_a_save_replaces_only_the_file_that_its_run_knows(path, monkeypatch, lacking):
    def unsupported(*_):
        raise OSError(errno.ENOTSUP, os.strerror(errno.ENOTSUP))

    for module, name in lacking:
        monkeypatch.setattr(module, name, unsupported)
    first, second = HeldFile(path), HeldFile(path)
    for winner, loser in (first, second), (second, first):
        path.unlink(missing_ok=True)
        for content in b"one", b"two":
            winner.write(content)
            with pytest.raises(FileExistsError):
                loser.write(b"other")
            assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], content)
    first.close()
    second.close()


def sealed(content):
    return content + hashlib.sha256(content).digest()


def test_a_damaged_file_is_refused_and_left(small, path, begun):
    generator = random.Random(0)
    cut = [begun[:size] for size in (0, 5, 17, 18, 100, len(begun) // 2, len(begun) - 1)]
    flipped = [
        begun[:at] + bytes([begun[at] ^ 1 << generator.randrange(8)]) + begun[at + 1 :]
        for at in generator.sample(range(len(begun)), 30)
    ]
    content = begun[:-32]
    miswritten = [
        sealed(content[:-1]),
        sealed(content + b"\0"),
        sealed(b"satc checkpoint 1\n[]\n"),
        sealed(content.replace(b'"query": 0', b'"query": 1')),
        sealed(content.replace(b'"parts": ', b'"parts": 99999999999')),
    ]
    for data in *cut, *flipped, *miswritten, begun + b"\n", b"p cnf 1 1\n1 0\n":
        path.write_bytes(data)
        with pytest.raises(satc.InputError, match=r"search\.ckpt: left as it is, because it"):
            satc.emulate(small, checkpoint=path)
        assert path.read_bytes() == data


def test_a_newer_format_is_refused(small, path, begun):
    path.write_bytes(begun.replace(b"checkpoint 1", b"checkpoint 2"))
    with pytest.raises(satc.InputError, match="has the format 2, and needs a newer satc"):
        satc.emulate(small, checkpoint=path)


@pytest.mark.parametrize(
    ("ask", "change", "why"),
    [
        (satc.solve, {"source": pigeonhole(5)[:-1]}, "is of another formula"),
        (satc.solve, {"arch": "chain"}, "is of the architecture zhong"),
        (satc.solve, {"order": "number"}, "has the order occurrence"),
        (satc.solve, {"assume": [1]}, "has other assumptions"),
        (satc.solve, {"evaluations": True}, "differs in --evaluations"),
        (satc.count, {}, "is of another kind of run, a search for one model"),
    ],
)
def test_another_search_is_refused_and_left(path, begun, ask, change, why):
    with pytest.raises(satc.InputError, match=why):
        ask(**{"source": pigeonhole(5), "arch": "zhong"} | change, checkpoint=path)
    assert path.read_bytes() == begun


def test_other_queries_are_refused(small, path):
    answers_to(small, [[1], [2, 3]], checkpoint=path)
    with pytest.raises(satc.InputError, match="has other queries"):
        answers_to(small, [[1, 2], [3]], checkpoint=path)


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"arch": "lancer"}, "is for chain and zhong"),
        ({"chips": 2, "arch": "zhong"}, "on one chip"),
        ({"engine": "icarus"}, "not for the engine icarus"),
        ({"proof": "proof"}, "cannot be combined with --proof"),
        ({"vcd": "waves"}, "cannot be combined with --vcd"),
        ({"checkpoint": "no/folder"}, "cannot be a checkpoint: No such file"),
        ({"checkpoint": ".."}, "is not a regular file"),
    ],
)
def test_what_cannot_be_saved_is_refused_before_the_search(tmp_path, monkeypatch, options, why):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(satc.InputError, match=why):
        satc.solve(pigeonhole(2), **{"checkpoint": "saved"} | options)
    assert not list(tmp_path.iterdir())


def test_the_formula_given_as_the_checkpoint_is_left(tmp_path):
    file, text = tmp_path / "f.cnf", as_dimacs(pigeonhole(2))
    file.write_text(text)
    done = satc_command("solve", file, "--checkpoint", file)
    assert (done.returncode, file.read_text()) == (1, text)
    assert "is not a checkpoint" in done.stderr


@pytest.mark.parametrize("question", ["search", "count", "queries"])
def test_a_checkpoint_of_format_1_still_opens(arch, path, question):
    """The files are from runs that met a limit. Never write them anew."""
    shutil.copy(CHECKPOINTS / f"1-{arch}-{question}.ckpt", path)
    assert saved_cycles(path) > 0
    if question == "search":
        result = satc.solve(pigeonhole(5), arch=arch, checkpoint=path)
        assert facts(result) == facts(satc.solve(pigeonhole(5), arch=arch, order=result.order))
    elif question == "count":
        assert satc.count(COUNTED, arch=arch, checkpoint=path).count == len(all_models(COUNTED, 16))
    else:
        build = satc.compile(pigeonhole(5), arch=arch, order="occurrence")
        queries = random_queries(30, 12, seed=1)
        answers = answers_to(build, queries, checkpoint=path)
        assert all(map(np.array_equal, answers, answers_to(build, queries)))
