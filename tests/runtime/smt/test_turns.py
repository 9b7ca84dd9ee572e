"""Which circuit answers a script, if none is named."""

import itertools

import pytest

from tests.runtime.smt.test_smt import ONE_SIMPLEX, jobs, solved


def bit_vector_chain(length, width):
    """Easy for a circuit that learns: sums of the same numbers in two orders differ."""
    names = [f"v{each}" for each in range(length)]
    declared = "".join(f"(declare-const {name} (_ BitVec {width}))" for name in names)
    forwards, backwards = (f"(bvadd {' '.join(each)})" for each in (names, names[::-1]))
    return f"{declared}(assert (bvult {forwards} {backwards}))(check-sat)"


MANY_CHECKS = "(declare-const v (_ BitVec 8))" + "".join(
    f"(assert (distinct v (_ bv{each} 8)))(check-sat)" for each in range(30)
)
MANY_ATOMS = "".join(f"(declare-const t{each} Real)" for each in range(40)) + "".join(
    f"(assert (or (< t0 {a}) (> t{b} {a})))" for a, b in itertools.product(range(20), range(1, 40))
)


@pytest.mark.parametrize(
    ("text", "status", "arch", "reason"),
    [
        pytest.param(jobs(3, 2.9), "UNSAT", "chain", "has the first turn", id="small"),
        pytest.param(MANY_ATOMS + "(check-sat)", "SAT", "hard", "starts sooner", id="large"),
        pytest.param(jobs(5, 4.9), "UNSAT", "hard", "compiled again and again", id="lemmas"),
        pytest.param(MANY_CHECKS, "SAT", "hard", "compiled again and again", id="checks"),
        pytest.param(bit_vector_chain(3, 12), "UNSAT", "hard", "getting nowhere", id="search"),
    ],
)
def test_the_choice_and_its_reason(text, status, arch, reason, tmp_path):
    first, again = (solved(text, tmp_path, **ONE_SIMPLEX, jobs=count) for count in (1, 2))
    assert (first.status, first.arch, reason in first.arch_reason) == (status, arch, True)
    assert (again.statistics, again.values) == (first.statistics, first.values)


def test_an_option_of_one_circuit_ties_the_script_to_it(tmp_path):
    tied = solved(jobs(4, 3.9), tmp_path, lemma_rows=200, **ONE_SIMPLEX)
    assert (tied.arch, tied.arch_reason) == ("chain", "--lemma-rows ties the run to it")
    named = solved(jobs(3, 2.9), tmp_path, arch="chain", **ONE_SIMPLEX)
    assert (named.arch, named.arch_reason) == ("chain", None)


def test_a_cycle_limit_ends_a_script_that_could_move(tmp_path):
    result = solved(bit_vector_chain(3, 12), tmp_path, arch="auto", max_cycles=100)
    assert (result.arch, result.cause, result.cycles) == ("chain", "cycle limit", 100)
    assert result.advice is None


def test_a_named_circuit_that_meets_a_limit_suggests_another(tmp_path):
    result = solved(bit_vector_chain(3, 4), tmp_path, arch="chain", max_cycles=10)
    assert result.advice.endswith("--arch hard")
