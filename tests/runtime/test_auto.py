"""`--arch auto`: which circuit answers, and that every machine agrees on it."""

import json
import logging
import math
from contextlib import closing
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import satc
from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.architectures.base import Cost
from satc.compiler.emulation import Variant, first_cycle, shared_programs
from satc.compiler.emulator.shared_search import SharedSearch
from satc.compiler.passes.width import is_small_and_wide
from satc.compiler.readers import read_formula
from satc.runtime import race
from satc.runtime.batches import Batch
from satc.runtime.engines import emulator, lane_emulator
from satc.runtime.kernels import Kernels
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.options import as_records
from satc.runtime.select import Needs, contenders_for
from satc.runtime.verify.answer_files import check_proof
from tests.released.release import run
from tests.support.formulas import as_dimacs, oracle, pigeonhole, random_3sat


def parity_ladder(rungs):
    """Two chains of XORs over the same variables, with different sums. It takes learning."""
    clauses = []
    for chain in (1, 2):
        sums = range(chain * (rungs + 1), (chain + 1) * (rungs + 1))
        for x, (a, b) in enumerate(pairwise(sums), 1):
            clauses += [-x, -a, -b], [-x, a, b], [x, -a, b], [x, a, -b]
        clauses += [-sums[0]], [sums[-1] if chain == 1 else -sums[-1]]
    return clauses


def unless(variable, clauses):
    return [[variable, *clause] for clause in clauses]


@pytest.fixture
def costs(monkeypatch):
    """Sets what architectures declare, so that turns change within a short test."""

    def declare(**changes):
        for name, change in changes.items():
            own = ARCHITECTURES[name].emulation_cost
            changed = lambda formula, own=own, change=change: replace(own(formula), **change)  # noqa: E731
            monkeypatch.setattr(ARCHITECTURES[name], "emulation_cost", staticmethod(changed))

    return declare


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def solve(clauses, flags, queries=""):
        (tmp_path / "f.cnf").write_text(as_dimacs(clauses))
        (tmp_path / "queries").write_text(queries)
        return run(f"solve f.cnf {flags}")

    return solve


def order_for(clauses, **needs):
    contenders = contenders_for(read_formula(clauses), as_records({})[0], Needs(**needs))
    return [each.name for each in contenders]


def test_a_walk_joins_only_a_plain_search_of_a_large_random_formula_or_colouring():
    large = random_3sat(600, seed=1)
    assert order_for(large)[-1] == order_for(pigeonhole(32))[-1] == "walk"
    for needs in ({"queries": 5}, {"all_models": True}, {"proof": True}, {"one_circuit": True}):
        assert "walk" not in order_for(large, **needs)
    for clauses in (random_3sat(250, seed=1), pigeonhole(10), parity_ladder(300)):
        assert "walk" not in order_for(clauses)


def test_random_formulas_and_pigeonholes_are_wide():
    formulas = random_3sat(200, seed=1), pigeonhole(10), parity_ladder(30), random_3sat(600, 1), []
    assert [is_small_and_wide(read_formula(each)) for each in formulas] == [True] * 2 + [False] * 3


def test_sparse_random_formulas_are_left_to_learning():
    assert not any(is_small_and_wide(read_formula(random_3sat(200, n, 2.2))) for n in range(3))


def test_lanes_do_less_work_ahead_of_a_search_that_may_be_given_up():
    build = satc.compile(parity_ladder(40), order="occurrence")
    programs = shared_programs(build, Variant())

    def work_to_reach(cycles, horizon):
        splitter = build.can.splitter(programs.lane)
        search = SharedSearch(splitter, first_cycle(programs), horizon=horizon)
        with closing(KernelLadder(programs.lane, Kernels(("straight", "x86")), 256, 1)) as ladder:
            while search.cycles < cycles:
                search.run_round(ladder.best(), 64)
        return search.lane_cycles

    assert 2 * work_to_reach(500_000, 500_000) < work_to_reach(500_000, math.inf)


def test_a_large_formula_is_wired_only_for_many_queries():
    assert order_for(pigeonhole(10)) == order_for(parity_ladder(30)) == ["chain", "hard"]
    large = random_3sat(2000, seed=0)
    assert order_for(large) == ["hard", "chain", "walk"]
    assert order_for(large, queries=100_000) == ["chain", "hard"]
    assert order_for([list(range(1, 1001))] * 1000) == ["hard"]


def test_an_architecture_gets_a_turn_by_declaring_a_share(monkeypatch):
    zhong = ARCHITECTURES["zhong"]
    monkeypatch.setattr(zhong, "share_of_work", staticmethod(lambda _: 1.0))
    monkeypatch.setattr(zhong, "emulation_cost", staticmethod(lambda _: Cost(0.0, 1e-9)))
    assert satc.solve(pigeonhole(3)).arch == "zhong"
    monkeypatch.setattr(zhong, "capabilities", replace(zhong.capabilities, counts=False))
    assert satc.count(pigeonhole(3)).arch == "chain"


@pytest.mark.parametrize(
    "tie", [{"order": "auto"}, {"max_cycles": 10**6}, {"lanes": 64}, {"evaluations": True}]
)
def test_options_of_one_circuit_mean_chain(tie, costs):
    costs(hard={"start": 0.0, "query": 0.0})
    result = satc.solve(pigeonhole(2), **tie)
    assert (result.arch, result.status) == ("chain", "UNSAT")
    assert f"--{next(iter(tie)).replace('_', '-')} ties" in result.arch_reason
    moves = "evaluations" not in tie
    assert satc.solve(pigeonhole(2), arch="auto", **tie).arch == ("hard" if moves else "chain")


def test_a_search_that_goes_nowhere_moves_with_its_proof(costs, command, tmp_path):
    costs(chain={"start": 0.0}, hard={"start": 0.002})
    clauses = parity_ladder(40)
    done = command(clauses, "--proof proof")
    assert done.status == 20
    assert "c circuit hard: chain had the first turn" in done.stdout
    assert check_proof(read_formula(clauses), tmp_path / "proof") is None
    assert sorted(each.name for each in tmp_path.iterdir()) == ["f.cnf", "proof", "queries"]


def test_a_wrong_first_choice_is_left_for_the_wired_circuit(costs):
    costs(hard={"start": 0.0, "cycle": 1e-5})
    result, named = satc.solve(pigeonhole(6)), satc.solve(pigeonhole(6), arch="chain")
    assert (result.arch, result.cycles) == ("chain", named.cycles)
    assert result.arch_reason.startswith("hard had the first turn")
    assert named.arch_reason is None


@pytest.mark.parametrize(("margin", "winner"), [(0.999, "chain"), (1.001, "hard")])
def test_a_close_race_goes_by_counted_cycles(margin, winner, costs, monkeypatch):
    clauses = pigeonhole(5)
    alone = {arch: satc.solve(clauses, arch=arch) for arch in ("chain", "hard")}
    # With a fifth of the work, hard has its answer at a reading of 1.
    hard = {"start": 1 / 10, "cycle": 1 / 10 / alone["hard"].cycles}
    costs(chain={"start": 0.0, "cycle": margin / alone["chain"].cycles}, hard=hard)
    for seconds, options in ((0.1, {"jobs": 2}), (1e-4, {"lanes": 3})):
        for module in (emulator, lane_emulator):
            monkeypatch.setattr(module, "ADVANCE_SECONDS", seconds)
        result = satc.solve(clauses, arch="auto", **options)
        assert (result.arch, result.cycles) == (winner, alone[winner].cycles)


def test_a_time_limit_keeps_an_answer_that_was_not_yet_the_first(costs, monkeypatch):
    costs(hard={"start": 0.0, "cycle": 1e-3})

    def out_of_time_once_chain_has_joined():
        if "chain" in opened:
            raise race.OutOfTime

    opened, session_of = [], race.Race.session_of
    noting = lambda self, each: opened.append(each.name) or session_of(self, each)  # noqa: E731
    monkeypatch.setattr(race.Race, "session_of", noting)
    monkeypatch.setattr(race, "check_time", out_of_time_once_chain_has_joined)
    result = satc.solve(parity_ladder(5))
    assert (result.status, result.arch, opened.count("chain")) == ("UNSAT", "hard", 1)


def test_counts_and_lists_of_models_move(costs, command):
    costs(chain={"start": 0.0}, hard={"start": 0.02})
    free = 3 * 41
    clauses = [*unless(free, parity_ladder(40)), *([-free, each] for each in range(3, free))]
    result = satc.count(clauses)
    assert (result.arch, result.count) == ("hard", 4)
    last = json.loads(command(clauses, f"--all --json --assume -{free}").stdout)
    assert (last["arch"], last["count"]) == ("hard", 0)


def test_a_count_of_many_models_goes_to_the_circuit_that_does_not_visit_them(costs):
    costs(hard={"start": 0.0}, chain={"start": 0.01})
    result = satc.count([list(range(1, 61))])
    assert (result.arch, result.count) == ("chain", 2**60 - 1)


def test_an_unknown_from_a_named_circuit_says_what_to_try(command):
    assert "try satc solve --arch hard" in command(parity_ladder(40), "--max-cycles 50").stdout
    assert "--arch chain" in satc.solve(pigeonhole(6), arch="zhong", max_cycles=50).advice
    assert satc.solve(pigeonhole(2), arch="zhong").advice is None


def test_a_long_compile_is_announced_before_it_starts(costs, command, caplog):
    costs(chain={"start": 600.0, "gigabytes": 12.0})
    assert "warning: compiling chain" in command([[1]], "--arch chain").stderr
    caplog.clear()
    with caplog.at_level(logging.WARNING, "satc"):
        assert satc.solve([[1]]).arch == "hard"
        satc.compile([[1]])
    (message,) = caplog.messages
    assert "10 min and 12.0 GB (--arch hard" in message


@pytest.mark.parametrize("arch", ["auto", "chain", "hard", "lancer"])
def test_a_hard_query_starves_no_other(arch, command, monkeypatch):
    def interrupt_at_three_answers(self, numbers, answers):
        note(self, numbers, answers)
        if self.answered == 3:
            raise KeyboardInterrupt

    note = Batch._note
    monkeypatch.setattr(Batch, "_note", interrupt_at_three_answers)
    flags = f"--queries queries --json --arch {arch} --time-limit 100"
    done = command(unless(200, pigeonhole(13)), flags, "-200\n200\n-200 1\n200 1\n1 -1\n")
    answers = [
        (each["status"], each["cause"]) for each in map(json.loads, done.stdout.splitlines())
    ]
    stopped, sat = ("UNKNOWN", "interrupt"), ("SAT", None)
    assert answers == [stopped, sat, stopped, sat, ("UNSAT", None)]


def test_queries_that_go_nowhere_move(costs):
    costs(hard={"start": 0.01}, chain={"start": 0.0, "cycle": 1e-5})
    clauses, queries = unless(200, parity_ladder(40)), [[-200], [200], [-200, 1], [200, -2]]
    batches = []
    for jobs in (1, 2):
        with satc.Solver(bootstrap_with=clauses, jobs=jobs) as solver:
            batches.append(solver.solve_many(queries))
    expected = [oracle(clauses + [[each] for each in query]) for query in queries]
    assert batches[0].status.tolist() == expected
    assert all(map(np.array_equal, *batches))
