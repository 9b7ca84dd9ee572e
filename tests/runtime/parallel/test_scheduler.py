"""A search in slices is the one circuit's, however its leases are cut, delayed, lost and saved."""

import gc
import random
import sys
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satc
from satc.runtime.engines.lane_emulator import LaneEmulator
from satc.runtime.parallel import open_search
from satc.runtime.parallel.leases import Request
from satc.runtime.parallel.pool import WorkerPool
from satc.runtime.parallel.worker import Worker
from tests.support.formulas import (
    FEW,
    all_models,
    assumption_lists,
    oracle,
    pigeonhole,
    random_3sat,
    small_formulas,
)
from tests.support.reference import run_zhong_reference
from tests.support.slices import answers_to, facts, random_queries


class CutOff(BaseException):
    pass


class UnreliablePool(WorkerPool):
    """Reports come in any order or never, after one round each, and the pool's size changes."""

    def __init__(self, device, setup, generator, turns):
        self._worker, self._random, self._turns = Worker(setup, device._ladder), generator, turns
        self._leases = []

    def work_for(self, queue):
        self._turns -= 1
        if self._turns < 0:
            raise CutOff
        self.workers = self._random.randint(1, 6)
        request = Request(self.workers, self._worker.usage().lanes, 1e-9)
        while len(self._leases) < self.workers and (lease := queue.lease(request)):
            self._leases.append(lease)
        lease = self._leases.pop(self._random.randrange(len(self._leases)))
        lost = self._random.random() < 0.2
        lease.settle(None if lost else self._worker.work_on(lease.work))


def in_pieces(ask, folder, seed):
    """Calls `ask` with options for one checkpoint, until a run is not cut off."""
    generator, path = random.Random(seed), folder / "checkpoint"
    path.unlink(missing_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        for turns in (2**each for each in range(1, 20)):

            def open_pool(device, setup, turns=turns):
                return UnreliablePool(device, setup, generator, turns)

            patch.setattr(LaneEmulator, "_open_pool", open_pool)
            try:
                return ask(checkpoint=path, engine="numpy", lanes=generator.choice((2, 5, 64)))
            except CutOff:
                continue
    pytest.fail("the search does not end")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("scheduler")


seeds = st.integers(0, 10**6)


@settings(max_examples=6)
@given(st.integers(12, 30), seeds)
def test_a_search_has_the_counters_of_the_step_model(folder, variables, seed):
    clauses = random_3sat(variables, seed)
    build = satc.compile(clauses, arch="zhong")
    result = in_pieces(lambda **options: satc.emulate(build, **options), folder, seed)
    expected = run_zhong_reference(clauses)
    assert result.status == expected.status == oracle(clauses)
    assert (result.cycles, result.decisions, result.conflicts) == expected[2:5]


@settings(max_examples=5)
@given(st.integers(15, 32), seeds, st.none() | st.integers(1, 3000))
def test_a_search_is_the_unbroken_one(arch, folder, variables, seed, limit):
    build = satc.compile(random_3sat(variables, seed), arch=arch, order="occurrence")
    asked = {"max_cycles": limit, "evaluations": True, "assume": [-3] * (seed % 2)}
    result = in_pieces(lambda **options: satc.emulate(build, **asked, **options), folder, seed)
    assert facts(result) == facts(satc.emulate(build, engine="numpy", lanes=1, **asked))


@settings(max_examples=8)
@given(small_formulas, assumption_lists, seeds)
def test_a_count_is_that_of_brute_force(arch, folder, clauses, assume, seed):
    build = satc.compile(clauses, arch=arch, order="occurrence")
    result = in_pieces(lambda **options: satc.count(build, assume=assume, **options), folder, seed)
    assert result.count == len(all_models(clauses, FEW, assume))
    assert result.cycles == satc.count(build, assume=assume, engine="numpy").cycles


@settings(max_examples=4)
@given(seeds)
def test_a_count_goes_on_from_limit_to_limit(arch, folder, seed):
    build = satc.compile(random_3sat(20, seed, ratio=3), arch=arch, order="occurrence")
    whole, path, generator = satc.count(build), folder / "limits", random.Random(seed)
    path.unlink(missing_ok=True)
    for limit in generator.choices(range(1, whole.cycles), k=3):
        options = {"max_cycles": limit, "lanes": generator.choice((2, 9, 64)), "engine": "numpy"}
        assert satc.count(build, checkpoint=path, **options).cycles == limit
    assert facts(satc.count(build, checkpoint=path)) == facts(whole)


def test_a_count_can_have_more_digits_than_a_machine_word(arch, folder):
    clauses = [*random_3sat(14, seed=1, ratio=2.5), [300, -300]]
    build = satc.compile(clauses, arch=arch, order="occurrence")
    result = in_pieces(lambda **options: satc.count(build, **options), folder, 0)
    assert result.count == len(all_models(clauses[:-1], 14)) << 286


@pytest.mark.parametrize(("seed", "limit"), [(0, None), (1, None), (2, 150)])
def test_queries_get_the_answers_of_an_unbroken_batch(arch, folder, seed, limit):
    clauses = random_3sat(24, seed, ratio=3.8)
    build, queries = satc.compile(clauses, arch=arch), random_queries(24, 40, seed)
    broken = in_pieces(lambda **options: answers_to(build, queries, limit, **options), folder, seed)
    whole = answers_to(build, queries, limit, engine="numpy")
    assert all(map(np.array_equal, broken, whole))
    for status, query in zip(broken[0], queries, strict=True):
        assert status == oracle(clauses + [[each] for each in query]) or limit


@contextmanager
def interrupt_after(lines):
    """So many lines into the scheduler, as a signal or the alarm of --time-limit would."""

    def count_down(_frame, event, _argument):
        nonlocal lines
        lines -= event == "line"
        if not lines:
            raise KeyboardInterrupt  # This also ends the tracing.
        return count_down

    before = sys.gettrace()
    sys.settrace(lambda frame, *_: count_down if "parallel" in frame.f_code.co_filename else None)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        sys.settrace(before)
        gc.collect()  # An interrupt on the very lines that close the file leaves it open till now.


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("question", ["search", "count", "queries"])
def test_an_interrupt_at_any_line_leaves_a_true_checkpoint(arch, tmp_path, monkeypatch, question):
    generator, path = random.Random(0), tmp_path / "checkpoint"
    build = satc.compile(random_3sat(20, 2, 3 if question == "count" else 5), arch=arch)

    def ask(limit, **options):
        if question == "queries":
            answers = answers_to(build, random_queries(20, 9, 1), limit, "numpy", **options)
            return [each.tolist() for each in answers]
        run = satc.count if question == "count" else satc.emulate
        return facts(run(build, max_cycles=limit, engine="numpy", **options))

    monkeypatch.setattr(
        LaneEmulator,
        "_open_pool",
        lambda device, setup: UnreliablePool(device, setup, generator, 10**9),
    )
    for _ in range(4):
        path.unlink(missing_ok=True)
        for _ in range(5):
            limit = generator.choice((None, generator.randint(1, 300)))
            with interrupt_after(generator.randint(1, 1500)):
                ask(limit, checkpoint=path, checkpoint_interval=0, lanes=5)
        assert ask(None, checkpoint=path) == ask(None)


@pytest.mark.parametrize("ask", [satc.emulate, satc.count])
def test_tasks_beyond_the_bound_on_memory_are_run_by_the_one_before(arch, folder, monkeypatch, ask):
    monkeypatch.setattr(open_search, "_MOST_BYTES", 1000)
    monkeypatch.setattr(open_search, "_TASKS_A_LANE", 0)
    build = satc.compile(pigeonhole(4) if ask is satc.emulate else random_3sat(20, 2, 3), arch=arch)
    result = in_pieces(lambda **options: ask(build, **options), folder, 3)
    assert facts(result) == facts(ask(build, engine="numpy"))
