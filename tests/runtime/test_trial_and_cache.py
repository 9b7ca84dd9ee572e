"""The choice of an order, and what is kept from one run to the next."""

import subprocess

import pytest

import satc
from satc.compiler import cache, emulation
from satc.compiler.passes.orders import ORDERS
from satc.runtime import order_trial
from satc.runtime.kernels.llvm import straight
from satc.runtime.kernels.x86 import cpu
from tests.support.command import SATC
from tests.support.formulas import as_dimacs, oracle, pigeonhole, random_3sat


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(
        cpu, "vector_words", lambda: 0
    )  # Of tables of gates, only LLVM's code is kept.
    monkeypatch.setenv("SATC_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize("order", ORDERS)
def test_every_order_places_each_variable_once(arch, order):
    clauses = [*random_3sat(20, seed=1), [25], [30, -30], [26, 26, 27]]
    build = satc.compile(clauses, arch=arch, order=order)
    assert sorted(build.order) == [*range(1, 21), 25, 26, 27]
    result = satc.emulate(build)
    assert (result.status, result.order, result.notes) == (oracle(clauses), order, ())


def test_the_trial_takes_the_fewest_cycles_and_says_so():
    clauses = random_3sat(90, seed=3, ratio=4.5)
    cycles = {
        each: satc.solve(clauses, order=each).cycles for each in ("weight", "occurrence", "greedy")
    }
    result = satc.solve(clauses, arch="chain")
    assert result.cycles == cycles[result.order] == min(cycles.values()) < max(cycles.values())
    assert f"100,000 cycles each: weight: {cycles['weight']} cycles" in result.notes[0]


def test_a_trial_keeps_to_its_budget_and_repeats_itself(monkeypatch):
    searches = []

    class Watched(order_trial.SharedSearch):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            searches.append(self)

    monkeypatch.setattr(order_trial, "SharedSearch", Watched)
    assert satc.compile(pigeonhole(9)) == satc.compile(pigeonhole(9))
    assert searches
    assert all(50_000 < search.lane_cycles <= 100_000 for search in searches)


def test_a_second_run_compiles_nothing(folder, monkeypatch):
    first = satc.solve(pigeonhole(5), engine="native")
    monkeypatch.delattr(emulation, "read_netlist")
    monkeypatch.delattr(straight, "assemble")
    assert satc.solve(pigeonhole(5), engine="native").cycles == first.cycles


def test_a_reloaded_circuit_of_words_finds_its_machine_code(folder):
    for _ in range(2):
        satc.solve(pigeonhole(3), arch="hard", engine="native")
        assert sorted(path.suffix for path in folder.iterdir()) == [".satc-code", ".satc-words"]


def test_damaged_or_swapped_entries_are_made_anew(folder):
    def both():
        return [
            satc.solve(pigeonhole(size), order="weight", engine="native").cycles for size in (3, 4)
        ]

    expected = both()
    one, other = folder.glob("*-gates")
    one.write_bytes(other.read_bytes())
    for entry in folder.glob("*-code"):
        entry.write_bytes(entry.read_bytes()[:-100] + bytes(100))
    assert both() == expected


def test_processes_can_fill_it_at_the_same_time(folder, tmp_path):
    (tmp_path / "in.cnf").write_text(as_dimacs(pigeonhole(5)))
    command = [*SATC, "solve", str(tmp_path / "in.cnf"), "--engine", "native", "--order", "weight"]
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(4)]
    assert [process.wait() for process in processes] == [20] * 4
    assert [path.suffix for path in folder.iterdir() if "code" not in path.suffix] == [
        ".satc-gates"
    ]


def test_it_stays_within_its_size_and_spares_other_files(folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 1000)
    folder.mkdir()
    (folder / "mine.txt").write_bytes(bytes(5000))
    for number in range(20):
        cache.Entry("test", number).get_or_make(lambda: bytes(200))
    assert len(list(folder.glob("*.satc-test"))) == 4
    assert (folder / "mine.txt").exists()
