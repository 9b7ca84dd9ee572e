"""--cluster, with real processes of Dask's scheduler and workers on loopback."""

import gc
import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

import numpy as np
import psutil
import pytest

import satc
from satc.runtime.parallel import dask_pool, dask_slots, dask_worker
from tests.support.command import satc_json
from tests.support.formulas import as_dimacs, oracle, pigeonhole, random_3sat
from tests.support.slices import (
    answers_to,
    facts,
    random_queries,
    saved_cycles,
    started,
    wait_until,
)

LOOPBACK = "127.0.0.1"
SLOWLY = {"engine": "numpy", "lanes": 64}


class Dask:
    """Started as the manual says."""

    def __init__(self, folder, processes):
        self._folder, self._processes = folder, processes
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"), self.scheduler)
        self.address = json.loads(file.read_text())["address"]

    def worker(self, threads=1):
        return self._start("worker", self.address, "--nthreads", threads, "--no-nanny")

    def _start(self, *arguments):
        local = ["--host", LOOPBACK, "--dashboard-address", f"{LOOPBACK}:0", "--no-dashboard"]
        command = [sys.executable, "-m", "dask", *map(str, arguments), *local]
        process = subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        self._processes.enter_context(process)
        self._processes.callback(process.kill)
        return process


@contextmanager
def scheduler_in(folder):
    with ExitStack() as processes:
        yield Dask(folder, processes)


@pytest.fixture(scope="module")
def hole8():
    build = satc.compile(pigeonhole(8), arch="zhong")
    return build, facts(satc.emulate(build))


def test_every_question_has_the_answer_of_one_process(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(dask_pool, "_SILENT_SECONDS", 0)

    def interrupt_once_told(_progress):
        if "the cluster has no workers" in caplog.text:
            raise KeyboardInterrupt

    with scheduler_in(tmp_path) as dask:
        with pytest.raises(satc.Interrupted) as stop:
            satc.solve([[1]], cluster=dask.address, progress=interrupt_once_told, time_limit=100)
        assert stop.value.result.notes[-1] == "no worker of the cluster had reported yet"

        dask.worker(threads=3)
        there = {"cluster": dask.address, **SLOWLY}
        for arch in "zhong", "chain":
            build = satc.compile(random_3sat(40, seed=3, ratio=4), arch=arch)
            for ask in satc.emulate, satc.count:
                assert facts(ask(build, **there)) == facts(ask(build))
            queries = random_queries(40, 200, seed=1)
            answers = answers_to(build, queries, **there)
            assert all(map(np.array_equal, answers, answers_to(build, queries)))
        assert answers[0][0] == oracle([*build.formula.clauses, *zip(queries[0])])

        monkeypatch.setattr(dask_worker, "code_version", lambda: "0.0")
        with pytest.raises(satc.EngineError, match="no worker can take part: it has satc"):
            satc.emulate(build, **there)


def test_workers_die_and_join_and_the_scheduler_dies(tmp_path, hole8):
    (build, whole), path = hole8, tmp_path / "search.ckpt"
    with scheduler_in(tmp_path) as dask:

        def story():
            """One step for each slice that ends, so that all of it falls within the search."""
            for _ in range(2):
                worker, before = dask.worker(threads=2), saved_cycles(path)
                while saved_cycles(path) == before:
                    yield
                worker.kill()
                worker.wait()
                for _ in range(5):  # For what it had sent
                    yield
            dask.scheduler.kill()
            while True:
                yield

        steps = story()
        with pytest.raises(satc.EngineError, match="the connection to the scheduler is lost"):
            satc.emulate(
                build,
                cluster=dask.address,
                checkpoint=path,
                checkpoint_interval=0,
                progress=lambda _: next(steps),
                time_limit=200,
                engine="numpy",
                lanes=8,
            )
    assert saved_cycles(path) > 0
    assert facts(satc.emulate(build, checkpoint=path)) == whole


def test_a_search_ends_the_same_after_a_worker_is_killed(tmp_path, caplog):
    build = satc.compile(pigeonhole(7), arch="zhong")
    with scheduler_in(tmp_path) as dask:
        workers = [dask.worker()]

        def replace_the_first(progress):
            if progress.cycles and len(workers) == 1:
                workers[0].kill()
                workers.append(dask.worker(threads=2))

        result = satc.emulate(build, cluster=dask.address, progress=replace_the_first, **SLOWLY)
    assert facts(result) == facts(satc.emulate(build))
    assert result.jobs == 2
    assert "1 lost with a worker and run again" in result.notes[-1]
    gc.collect()
    assert "never retrieved" not in caplog.text


@pytest.mark.parametrize(
    "end", [signal.SIGINT, pytest.param(signal.SIGKILL, marks=pytest.mark.long)]
)
def test_a_local_cluster_listens_on_loopback_and_ends_with_satc(tmp_path, hole8, end):
    file, path = tmp_path / "hole8.cnf", tmp_path / "search.ckpt"
    file.write_text(as_dimacs(pigeonhole(8)))
    command = ("solve", file, "--arch", "zhong", "--checkpoint", path)
    slowly = ("--engine", "numpy", "--lanes", 8, "--checkpoint-interval", 0)
    with started(*command, *slowly, "--cluster", "local", "--jobs", 1) as process:
        wait_until(lambda: saved_cycles(path), process)
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(True)]
        sockets = [each for member in family for each in member.net_connections()]
        process.send_signal(end)
        assert not process.communicate()[1]
    assert any(each.status == psutil.CONN_LISTEN for each in sockets)
    assert {each.laddr.ip for each in sockets} == {LOOPBACK}
    for member in psutil.wait_procs(family, timeout=10)[1]:
        with suppress(psutil.NoSuchProcess):
            assert member.status() == psutil.STATUS_ZOMBIE
    assert facts(satc_json(*command)) == {name: hole8[1][name] for name in facts({})}


def test_an_address_without_a_scheduler_is_an_error(monkeypatch, caplog):
    monkeypatch.setattr(dask_slots, "_CONNECTING_SECONDS", 0.2)
    monkeypatch.setattr(dask_pool, "_SILENT_SECONDS", 0)
    with socket.socket() as deaf:
        deaf.bind((LOOPBACK, 0))
        address = f"{LOOPBACK}:{deaf.getsockname()[1]}"
        for wrong in address, f"pigeon://{address}", f"tls://{address}":
            with pytest.raises(satc.EngineError, match=f"{wrong}: cannot connect"):
                satc.solve(pigeonhole(2), cluster=wrong)
    assert "no workers" not in caplog.text


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setattr(dask_pool, "find_spec", lambda _: None)
    with pytest.raises(satc.EngineError, match=r"pip install 'satc\[cluster\]'"):
        satc.solve(pigeonhole(2), cluster="local")
