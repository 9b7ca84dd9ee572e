"""What z3 and SymPy write beyond the standard. z3 is the oracle for its meaning."""

import bz2
import gzip
import io
import itertools
import lzma
import random
from pathlib import Path

import pytest
import z3

from satc.compiler.errors import InputError
from satc.compiler.logic import pseudo_boolean
from satc.compiler.smt.script import Script
from tests.compiler.smt.test_language import Trickle
from tests.support.smt_formulas import Z3Decider, responses_to, run_script

FILES = sorted((Path(__file__).parent / "written_by_tools").iterdir())
OF_TWO_VECTORS = {
    "rotate left": z3.RotateLeft,
    "rotate right": z3.RotateRight,
    "any bit": lambda x, y: z3.BVRedOr(x & y),
    "all bits": lambda x, y: z3.BVRedAnd(x | y),
    "unsigned product": lambda x, y: z3.BVMulNoOverflow(x, y, False),
    "product above": lambda x, y: z3.BVMulNoOverflow(x, y, True),
    "product below": z3.BVMulNoUnderflow,
    "difference": z3.BVSubNoOverflow,
    "divisions": lambda x, y: z3.simplify(
        z3.Concat(x / y, x % y, z3.UDiv(x, y), z3.URem(x, y), z3.SRem(x, y))
    ),
}


def printed(*assertions):
    solver = z3.Solver()
    solver.add(*assertions)
    return solver.to_smt2(), f"{solver.sexpr()}(check-sat)"


def assert_same_table(term, variables, rows):
    """The term, as z3 prints it, has z3's value in each row: by its gates, and in a model."""
    result, cases = z3.Const("result", term.sort()), []
    for row in rows:
        pairs = list(zip(variables, row, strict=True))
        inputs = z3.And([variable == value for variable, value in pairs])
        cases.append((inputs, result == z3.simplify(z3.substitute(term, *pairs))))
    wrong = z3.Or([z3.And(inputs, z3.Not(right)) for inputs, right in cases])
    assert responses_to(printed(result == term, wrong)[0]) == ["unsat"]
    for inputs, right in cases[:: max(len(cases) // 3, 1)]:
        assert responses_to(printed(result == term, inputs, right)[1]) == ["sat"]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_files_that_tools_wrote(path):
    assert responses_to(path.read_bytes()) == ["sat"]


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("name", OF_TWO_VECTORS)
def test_bit_vector_operators(name, width):
    variables = z3.BitVecs("x y", width)
    values = [z3.BitVecVal(each, width) for each in range(1 << width)]
    rows = itertools.product(values, repeat=2)
    assert_same_table(OF_TWO_VECTORS[name](*variables), variables, rows)


@pytest.mark.parametrize("most_nodes", [0, 1000], ids=["adders", "diagram"])
@pytest.mark.parametrize("kind", ["AtMost", "AtLeast", "PbLe", "PbGe", "PbEq"])
def test_cardinality_and_weights(kind, most_nodes, monkeypatch):
    monkeypatch.setattr(pseudo_boolean, "_MOST_NODES", most_nodes)
    variables, chance = z3.Bools("a b c d"), random.Random(kind)
    rows = list(itertools.product(map(z3.BoolVal, (False, True)), repeat=4))
    for bound in range(6):
        operands = [*variables, chance.choice([z3.Not(variables[0]), variables[1], z3.Or([])])]
        if kind.startswith("At"):
            term = getattr(z3, kind)(*operands, bound)
        else:
            term = getattr(z3, kind)([(x, chance.randint(-4, 6)) for x in operands], 2 * bound - 3)
        assert_same_table(term, variables, rows)


def test_names_and_empty_lists():
    names = [z3.Bool(name) for name in ("1_2", "-1", "a'", "a|b", "a\\", "x[0]", "max", "é")]
    empty = z3.And([]), z3.Not(z3.Or([])), z3.PbLe([], 0)
    for text in printed(*names, *empty):
        assert responses_to(text) == ["sat"]
    for text in printed(*names, z3.AtMost(*names, len(names) - 1)):
        assert responses_to(text) == ["unsat"]


def test_a_solver_that_has_rewritten_its_assertions():
    x, y = z3.BitVecs("x y", 3)
    solver = z3.SolverFor("QF_FD")
    solver.add(x == y + 1, z3.ULT(x, y))
    assert solver.check() == z3.sat
    assert "(model-add" in solver.sexpr()
    assert responses_to(f"{solver.sexpr()}(check-sat)") == ["sat"]


@pytest.mark.parametrize(
    "valid",
    [
        "(= (abs x) (ite (< x 0) (- x) x))",
        "(= (min x y 3) (- (max (- y) -3 (- x))))",
        "(= (+ -2.5 (/ -1 2)) (- 3))",
        "(= (* -1.5 (pow 10 -20) x) (/ (* x (- 15)) (^ 10.0 21.0)))",
        "(= (^ x 1.0) (* x (^ (/ 4 9) (- 0.5)) (/ 2 3) (^ -1 100000000000000000000) (^ 5 0)))",
        "(iff (implies p false) (if p false true))",
        "(= v (mkbv ((_ bit2bool 0) v) ((_ bit2bool 1) v)))",
        "(= ((_ bit2bool 0) #b01) (not ((_ bit2bool 1) #b01)) true)",
    ],
)
def test_identities(valid):
    declared = "(declare-const x Real)(declare-const y Real)(declare-const p Bool)"
    text = f"{declared}(declare-const v (_ BitVec 2))(assert (not {valid}))(check-sat)"
    assert responses_to(text) == ["unsat"]


def test_a_script_keeps_its_own_meaning_of_a_name():
    text = """(define-fun abs ((x Real)) Real 7)(declare-const -1 Real)
        (assert (= -1 (abs 2)))(check-sat)(get-value (-1))"""
    assert responses_to(text) == ["sat", "((-1 7))"]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
def test_a_compressed_stream(pack, stream):
    responses, packed = [], pack(b"(check-sat)(assert false)(check-sat)")
    Script(Z3Decider(), responses.append).run(stream(packed))
    assert responses == ["sat", "unsat"]
    with pytest.raises(InputError, match="cut short"):
        run_script(packed[:-5])
