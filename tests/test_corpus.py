"""Public benchmark files: no wrong answer, and the paper's cycle counts."""

import csv

import pytest
from click.testing import CliRunner

import satc
from satc.cli.commands import satc as command
from satc.compiler.build import with_formula
from satc.compiler.readers import read_formula
from satc.runtime.race import Race
from tests.support.devices import one_model, open_session
from tests.support.tools import CORES

# Implied by Tables I and II of Zhong et al.
PAPER_CYCLES = {
    "hole/hole7": 400e3,
    "hole/hole8": 5.0e6,
    "hole/hole9": 71e6,
    "hole/hole10": 1032e6,
    "dubois/dubois20": 126e6,
}
PARTS = 16


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def sweep(corpus, arch, rows, max_cycles):
    """How many were solved."""
    solved = 0
    for row in rows:
        if not row["file"].endswith("dubois100.cnf"):  # Malformed as published
            result = satc.solve(corpus / "cnf" / row["file"], arch=arch, max_cycles=max_cycles)
            assert result.status in (row["status"], "UNKNOWN"), row["file"]
            assert result.status != "UNKNOWN" or result.cycles == max_cycles, row["file"]
            solved += result.status != "UNKNOWN"
    return solved


@pytest.mark.parametrize(("name", "cycles"), PAPER_CYCLES.items())
def test_cycles_are_within_a_tenth_of_the_papers(name, cycles, corpus):
    result = satc.solve(corpus / "cnf" / f"{name}.cnf", arch="zhong")
    assert result.status == "UNSAT"
    assert result.cycles == pytest.approx(cycles, rel=0.1)


def test_every_form_of_dimacs_gets_its_answer(corpus):
    for row in table(corpus / "dimacs-forms" / "forms.tsv"):
        path = corpus / "dimacs-forms" / row["file"]
        done = CliRunner().invoke(command, ["solve", str(path)])
        if row["file"] == "cryptominisat-xor_longer.cnf":  # The table is for plain CNF.
            assert done.exit_code == 10
        elif path.suffix == ".wcnf":
            assert done.exit_code == 30, row["file"]
        elif row["expected"] == "error":
            assert isinstance(done.exception, satc.InputError), row["file"]
        else:
            assert done.exit_code == (20 if row["expected"] == "UNSAT" else 10), row["file"]
            assert "warning: " in done.stderr or "warning" not in row["expected"], row["file"]


def test_no_wrong_answer_on_a_sample(arch, corpus):
    rows = [row for row in table(corpus / "cnf" / "manifest.tsv") if int(row["clauses"]) < 1500]
    assert sweep(corpus, arch, rows[::24], max_cycles=100_000) > 2


@pytest.mark.long
@pytest.mark.parametrize("part", range(PARTS))
def test_no_wrong_answer_on_any_file(arch, part, corpus):
    rows = table(corpus / "cnf" / "manifest.tsv")[part::PARTS]
    assert sweep(corpus, arch, rows, max_cycles=100_000) > 0


def loaded_sweep(corpus, core, rows, max_cycles, **room):
    """How many were solved. One circuit takes them all."""
    build, solved = satc.compile([], arch=core[0], search=core[1], **room), 0
    with open_session(build, "native") as session:
        for row in rows:
            try:
                session.take(with_formula(build, read_formula(corpus / "cnf" / row["file"])))
            except satc.InputError as error:
                assert "does not fit" in str(error) or "dubois100" in row["file"]
                continue
            outcome = one_model(max_cycles=max_cycles).answer(Race.of(session), lambda: None)
            assert outcome.get("status", row["status"]) == row["status"], row["file"]
            solved += "status" in outcome
    return solved


@pytest.mark.parametrize("core", CORES, ids="-".join)
def test_no_wrong_answer_from_a_loadable_core_on_a_sample(core, corpus):
    rows = [row for row in table(corpus / "cnf" / "manifest.tsv") if int(row["clauses"]) < 1000]
    room = {"max_variables": 511, "max_clauses": 1023, "max_literals": 7000}
    assert loaded_sweep(corpus, core, rows[::5], 10**6, **room) > 10


@pytest.mark.long
@pytest.mark.parametrize("core", CORES, ids="-".join)
def test_no_wrong_answer_from_a_loadable_core_on_any_file(core, corpus):
    rows = table(corpus / "cnf" / "manifest.tsv")
    room = {"max_variables": 16_383, "max_clauses": 65_535, "max_literals": 190_000}
    solved = loaded_sweep(corpus, core, rows, 10**7, **room)
    print(f"{solved} of {len(rows)} solved")
    assert solved > 50
