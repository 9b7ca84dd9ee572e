"""satc check: true answers pass, and nothing false does."""

import gzip
import os
from contextlib import suppress
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from satc.cli.commands import satc as commands
from satc.compiler.errors import EngineError, InputError
from satc.compiler.readers import read_formula
from satc.runtime.verify.answer_files import check_model, check_proof
from tests.support.formulas import as_dimacs, hard_formulas, odd_formulas, oracle, pigeonhole

ALL_FOUR = [[1, 2], [-1, 2], [1, -2], [-1, -2]]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))  # Without drat-trim, whose causes name no line


def cause(verify, clauses, data):
    Path("answer").write_bytes(data if isinstance(data, bytes) else data.encode())
    return verify(read_formula(clauses), "answer")


def proof_of(clauses, name="glucose4"):
    with Solver(name=name, with_proof=True) as solver:
        for clause in clauses:
            solver.add_clause(clause)
        assert not solver.solve()
        return "".join(f"{line}\n" for line in solver.get_proof())


@pytest.mark.parametrize("name", ["glucose4", "lingeling"])
def test_a_real_proof_passes_whole_and_only_for_its_formula(name):
    clauses = pigeonhole(5)
    proof = proof_of(clauses, name)
    assert cause(check_proof, clauses, proof) is None
    assert "neither RUP nor RAT" in cause(check_proof, clauses[1:], proof)
    assert "cut short" in cause(check_proof, clauses, "\n".join(proof.splitlines()[:10]))
    assert cause(check_proof, clauses, f"c why\n1 0\n0\n{proof}").startswith("answer:")


@given(odd_formulas | hard_formulas)
def test_answers_of_pysat_pass(clauses):
    if oracle(clauses) == "UNSAT":
        assert cause(check_proof, clauses, proof_of(clauses)) is None
    else:
        with Solver(bootstrap_with=clauses) as solver:
            solver.solve()
            assert cause(check_model, clauses, str(solver.get_model())) is None


_clauses = st.lists(st.sampled_from([1, -1, 2, -2, 3, -3]), min_size=1, max_size=3)


@settings(max_examples=400)
@given(st.lists(_clauses, min_size=1, max_size=6), st.data())
def test_no_proof_refutes_a_satisfiable_formula(clauses, data):
    steps = st.tuples(st.just(["d"]), st.sampled_from(clauses)) | st.tuples(st.just([]), _clauses)
    lines = [[*kind, *clause, "0\n"] for kind, clause in data.draw(st.lists(steps, max_size=8))]
    proof = "".join(" ".join(map(str, line)) for line in lines)
    with suppress(InputError):  # A lemma that repeats its first literal can pass for DPR.
        assert cause(check_proof, clauses, proof) is not None or oracle(clauses) == "UNSAT"


def test_deleting_the_reason_of_a_literal_does_not_admit_its_opposite():
    assert cause(check_proof, [[1], [-1, 2]], "d -1 2 0\n-2 0\n0\n").startswith("answer:2: '-2 0'")


@pytest.mark.parametrize(
    ("clauses", "proof"),
    [
        ([[]], ""),
        ([[1, 1], [-1]], ""),
        (ALL_FOUR, "2 0\n"),
        (ALL_FOUR, "c why\r\n1 -1 0 2\r\n2 0 d 1 2 0 0"),
        (ALL_FOUR, "99999999999 0\nd 7 8 0\n2 0\n0\n"),
        (ALL_FOUR, b"a\x81\x02\0a\x04\0d\x02\x04\0a\0"),
        (ALL_FOUR, gzip.compress(b"2 0\n0\n", mtime=0)),
        (ALL_FOUR, "d 3 4 0\n2 0\n".encode("utf-16-le")),
    ],
)
def test_proofs_that_hold(clauses, proof):
    assert cause(check_proof, clauses, proof) is None


@pytest.mark.parametrize(
    ("clauses", "proof", "expected"),
    [
        ([], "", "answer: the proof ends before"),
        ([[1, -1]], "1 0\n-1 0\n", "answer:2: '-1 0' does not follow"),
        (ALL_FOUR, "", "answer: the proof ends before"),
        (ALL_FOUR, "\n0\n", "answer:2: '0' does not follow"),
        (ALL_FOUR, "d 1 2 0\n2 0\n0\n", "answer:2: '2 0' does not follow"),
        (ALL_FOUR, "2 x 0\n", "answer:1: 'x' is not a literal"),
        (ALL_FOUR, "2 d 0\n", "answer:1: 'd' is not a literal"),
        (ALL_FOUR, "2", "answer:1: the last clause has no closing 0"),
        (ALL_FOUR, b"a\x06\0a\x04", "answer: step 2: the binary proof is cut short"),
        (ALL_FOUR, b"a\x01\0", "answer: step 1: -0 is not a literal"),
    ],
)
def test_proofs_that_do_not(clauses, proof, expected):
    assert cause(check_proof, clauses, proof).startswith(expected)


@pytest.mark.parametrize("proof", ["2 0\n0\n", b"a\x04\0a\0"])
def test_a_proof_may_pass_the_size_limit(monkeypatch, proof):
    monkeypatch.setattr("satc.runtime.verify.proof_formats.MAX_BYTES", 4)
    monkeypatch.setattr("satc.compiler.readers.source.MAX_BYTES", 4)
    assert cause(check_proof, ALL_FOUR, proof) is None


# Refutations of ALL_FOUR. The binary ones are in the forms that CaDiCaL writes.
OTHER_FORMATS = [
    ("DRAT", "%RUPD32 2 4".ljust(256) + "\n-1 0\n-2 0\n0\n"),
    ("DRAT", "c glucose\no proof DRUP\n2 0\n0\ns UNSATISFIABLE\n"),
    ("LRAT", "5 1 0 1 3 0\n5 d 1 3 0\n6 0 5 2 4 0\n"),
    ("LRAT", "c drat-trim\r\n4 d 0\r\n7 3 0 0\r\n9 1 0 1 3 0\r\n10 0 9 2 4 0"),
    ("LRAT", b"a\x0a\x02\0\x02\x06\0d\x02\x06\0a\x0c\0\x0a\x04\x08\0"),
    ("LRAT", b"a\x05\x02\0\x01\x03\0d\x01\x03\0a\x06\0\x05\x02\x04\0"),
    ("FRAT", "o 1  1 2 0\na 5  1 0  l 1 3 0\nd 1  1 2 0\nr 5 9 0\na 6  0\nf 9  1 0\n"),
    ("FRAT", b"o\x01\x02\x04\0a\x05\x02\0l\x02\x06\0d\x01\x02\x04\0a\x06\0f\x06\0"),
]


@pytest.mark.parametrize(("name", "proof"), OTHER_FORMATS)
def test_other_formats_are_named_and_pass_only_for_their_formula(name, proof):
    assert cause(check_proof, [*ALL_FOUR[:3], [1, 2]], proof)
    remarks = []
    assert check_proof(read_formula(ALL_FOUR), "answer", (), remarks.append) is None
    assert remarks[0].startswith(f"a proof in {name}, checked by dratify")


@pytest.mark.parametrize(
    "proof",
    [
        "4 d 1 0\n5 1 0 1 3 0\n6 0 5 2 4 0\n",
        b"d\x02\0a\x0a\x02\0\x02\x06\0a\x0c\0\x0a\x04\x08\0",
        "o 1 1 2 0\nd 1 1 2 0\na 5 1 0\na 6 0\n",
    ],
)
def test_a_numbered_clause_that_is_deleted_is_gone(proof):
    assert "'1 0' does not follow" in cause(check_proof, ALL_FOUR, proof)


@pytest.mark.parametrize(
    ("name", "proof"),
    [
        ("VeriPB", "pseudo-Boolean proof version 3.0\nf 4;\npol 2 1 + s;\n"),
        ("IDRUP", "i 1 2 0\nq 0\nl 1 0\nl 0\ns UNSATISFIABLE\n"),
        ("IDRUP", b"i\x02\x04\0q\0l\x02\0l\0"),
        ("TraceCheck", "1 1 2 0 0\n3 1 -2 0 0\n5 * 1 3 0\n"),
        ("TraceCheck", "6 0 5 2 4 0\n5 1 0 1 3 0\n1 1 2 0 0\n"),
        ("FRAT with XOR", "o 1 1 2 0\no x 2 1 2 0\n"),
        ("DPR", "1 1 -2 0\n0\n"),
        ("an SMT solver's", "unsat\n(assume a0 (or p q))\n"),
    ],
)
def test_a_format_that_cannot_be_checked_gets_its_name_and_no_verdict(name, proof):
    with pytest.raises(InputError, match=f"^answer: this proof is in {name}"):
        cause(check_proof, ALL_FOUR, proof)


def stand_in_for_drat_trim(monkeypatch, output, status):
    """It keeps the two files that it was given, and prints what drat-trim would."""
    program = Path("drat-trim").absolute()
    script = f'cat "$1" "$2" > "{program}.given"; printf "{output}"; exit {status}'
    program.write_text(f"#!/bin/sh\nPATH={os.defpath}\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))


def test_drat_trim_gets_clean_files_and_is_named(monkeypatch):
    stand_in_for_drat_trim(monkeypatch, r"\rc trivial UNSAT\ns VERIFIED\n", 1)
    Path("answer").write_bytes(gzip.compress(b"c why\r\n99999999999 0 d 1 2 0 0 junk"))
    remarks = []
    assert check_proof(read_formula([[1, 2]]), "answer", [-2], remarks.append) is None
    assert remarks == ["a proof in DRAT, checked by drat-trim"]
    assert Path("drat-trim.given").read_text() == "p cnf 2 2\n1 2 0\n-2 0\n3 0\nd 1 2 0\n0\n"


def test_only_a_verdict_of_drat_trim_counts(monkeypatch):
    stand_in_for_drat_trim(monkeypatch, r"\rc ERROR: no conflict\n\ns NOT VERIFIED\n", 1)
    assert "cut short" in cause(check_proof, ALL_FOUR, "2 0\n")
    stand_in_for_drat_trim(monkeypatch, r"s TIMEOUT\n", 0)
    with pytest.raises(EngineError, match=r"without a verdict:\s+s TIMEOUT"):
        cause(check_proof, ALL_FOUR, "2 0\n")


@pytest.mark.parametrize(
    "model",
    [
        "c satc\ns SATISFIABLE\nv 1 -2\nv 3 0\n",
        "SAT\n1 -2 3 0\n",
        "1 -2",
        "1\r\n-2\r\n1\r\n".encode("utf-16"),
        '{"status": "SAT", "model": [1, -2, 3], "cycles": 4}\n',
    ],
)
def test_models_that_hold(model):
    assert cause(check_model, [[1, 3], [-2]], model) is None


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("1 2 3", "clause 2 (-2 0) is false"),
        ("-1 -2", "clause 1 (1 3 0) is not satisfied: the model leaves out variable 3"),
        ("v 1 2\nv -2 0", "answer:2: the model has both 2 and -2"),
        ("1 -2 4", "answer:1: 4 names an unknown variable"),
        ("1 -2 x", "answer:1: 'x' is not a literal"),
        ("v 1 0\nv -2 0", "answer:2: '-2' follows the closing 0"),
        ("s UNSATISFIABLE\nv 1 -2 0", "answer:1: the answer is 's UNSATISFIABLE'"),
        ("s SATISFIABLE\n", "answer: there is no model"),
        ('{"status": "UNKNOWN", "model": null}', 'answer: the answer is "UNKNOWN"'),
        ('{"model": [true, -2]}', "answer: true is not a literal"),
        ('{"model": [1, -2]}\n{}', "answer:2: not one JSON value"),
    ],
)
def test_models_that_do_not(model, expected):
    assert cause(check_model, [[1, 3], [-2]], model).startswith(expected)


def run(*arguments):
    Path("f.cnf").write_text(as_dimacs(ALL_FOUR[:3]))
    Path("model").write_text("v 1 2 0\n")
    Path("proof").write_text("0\n")
    result = CliRunner().invoke(commands, ["check", "f.cnf", *arguments], catch_exceptions=False)
    return result.exit_code, result.stdout


def test_the_command():
    assert run("--model", "model") == (0, "s VERIFIED\n")
    assert run("--proof", "proof")[0] == 1
    assert run("--proof", "proof", "--assume", "-1") == (
        0,
        "c a proof in DRAT, checked by dratify\ns VERIFIED\n",
    )
    refusal = "c the model lacks the assumption -1\ns NOT VERIFIED\n"
    assert run("--model", "model", "--assume", "-1") == (1, refusal)


def test_misuse_of_the_command():
    assert run()[0] == run("--model", "model", "--proof", "proof")[0] == 2
    with pytest.raises(InputError, match="absent: cannot be read"):
        run("--proof", "absent")


RULES = {
    "f.wcnf": "h 1 2 0\n5 1 0\n3 -1 0\n2 -1 -2 0\n",
    "f.wbo": "soft: ;\n[5] 1 a >= 1;\n[2] 1 a +1 b +1 a b = 1;\n1 a +1 b +1 c <= 2;\n",
    "f.xnf": "p cnf 2 1\nx1 2 0\n",
}


@pytest.mark.parametrize(
    "name, answer, expected",
    [
        ("f.wcnf", "o 5\nv 01\no 3\ns OPTIMUM FOUND\nv 10\n", None),
        ("f.wcnf", "o 5\ns SATISFIABLE\nv 1 2\n", None),
        ("f.wcnf", '{"status": "OPTIMAL", "objective": 3, "model": [1, -2]}', None),
        ("f.wcnf", "o 3\nv 11\n", "the objective is 5, but the answer says 3"),
        (
            "f.wcnf",
            '{"objective": 3, "model": [1, 2]}',
            "the objective is 5, but the answer says 3",
        ),
        ("f.wcnf", "v 00\n", "the clause 1 2 0 is false"),
        (
            "f.wcnf",
            "v 1 2 -3\n",
            "answer:1: -3 names an unknown variable (the formula has 2 variables)",
        ),
        ("f.wbo", "o 0\ns OPTIMUM FOUND\nv a -b\nv c\n", None),
        ("f.wbo", "o 2\nv a b ~c\n", None),
        ("f.wbo", "o 5\nv -a -b c\n", "the objective is 7, but the answer says 5"),
        ("f.wbo", "v a b c\n", "the clause -1 -2 -3 0 is false"),
        ("f.xnf", "v 1 -2 0\n", None),
        ("f.xnf", "v 1 2 0\n", "the constraint on the variables 1 2 does not hold"),
    ],
)
def test_answers_to_rules(name, answer, expected):
    Path(name).write_text(RULES[name])
    assert cause(check_model, name, answer) == expected


CHECKER = "module m #(parameter N = 1) (input [3:0] a, output fits); assign fits = a > N + `MORE;"
TOGGLE = "aag 3 1 1 0 1 1\n2\n4 7\n4\n6 3 5\n"


@pytest.mark.parametrize(
    ("arguments", "answer", "status", "said"),
    [
        ("m.v --param N=3 --minimize a", "o 6\nv -1 2 3 -4", 0, "the objective is 6"),
        ("m.v --param N=3 --minimize a", "o 5\nv -1 2 3 -4", 1, "the answer says 5"),
        ("m.v --param N=4", "v -1 2 3 -4", 1, "NOT VERIFIED"),
        ("t.aag --steps 1", '{"model": [1, -2]}', 0, "s VERIFIED"),
        ("t.aag --steps 1", '{"model": [-1, -2]}', 1, "NOT VERIFIED"),
        ("t.aag --steps 1", "1\nb0\n0\n1\n0\n.\n", 1, "reads no AIGER witness"),
    ],
)
def test_a_file_is_read_with_the_options_of_solve(arguments, answer, status, said):
    Path("m.v").write_text(f"{CHECKER} endmodule")
    Path("t.aag").write_text(TOGGLE)
    Path("answer").write_text(answer)
    own = " --require fits --define MORE=2" if "m.v" in arguments else ""
    done = CliRunner().invoke(commands, f"check {arguments}{own} --model answer")
    assert done.exit_code == status
    assert said in f"{done.output}{done.exception}"
