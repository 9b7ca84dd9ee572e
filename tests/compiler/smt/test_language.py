"""SMT-LIB scripts: their commands, responses and errors. z3 stands in for the circuits."""

import csv
import io
import re

import pytest
from gmpy2 import mpq

from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import EngineError, InputError
from satc.compiler.smt.first_check import first_problem
from satc.compiler.smt.problem import Decision
from satc.compiler.smt.script import Check, Script
from tests.support.smt_formulas import (
    Z3Decider,
    random_lra_script,
    responses_to,
    run_script,
    verdicts,
    z3_answers,
)

DECLARED = (
    "(declare-const x Real)(declare-const y Real)(declare-const p Bool)(declare-const q Bool)\n"
)
CORES = "(set-option :produce-unsat-cores true)" + DECLARED
CLASH = "(assert (! p :named a))(assert (! (< x 0) :named b))(assert (! (> x 0) :named |c d|))"


class Scripted(Z3Decider):
    """Gives or raises the outcomes in turn. None leaves one to z3."""

    def __init__(self, *outcomes):
        super().__init__()
        self.outcomes = list(outcomes)

    def decide(self, problem, assumptions):
        outcome = self.outcomes.pop(0)
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome or super().decide(problem, assumptions)


class Trickle(io.BytesIO):
    def read1(self, _=-1):
        return super().read1(1)


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_random_scripts_agree_with_z3(first):
    for seed in range(first, first + 30):
        text, decider = random_lra_script(seed), Z3Decider()
        assert responses_to(text, decider) == z3_answers(text), seed
        assert first_problem(text.encode(), "random") == decider.problems[0], seed


def test_the_corpus_scripts_give_their_answers(corpus):
    with (corpus / "smt/manifest.tsv").open() as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    scripts = [row for row in rows if row["file"].startswith("scripts/")]
    assert scripts
    for row in scripts:
        script, responses = run_script((corpus / "smt" / row["file"]).read_bytes())
        assert verdicts(responses) == row["expected"].split(), row["file"]
        assert not script.failed, (row["file"], responses)


@pytest.mark.parametrize(
    "valid",
    [
        "(= (let ((x y) (y x)) (- x y)) (- y x))",
        "(= (let ((x 1)) (+ (let ((x 2)) x) x)) 3)",
        "(= (- 10 x 3) (+ 7 (- x)))",
        "(= (/ x 2 0.25) (* x 4 0.5))",
        "(= (=> p q false) (not (and p q)))",
        "(= (xor p q true) (= p q))",
        "(= (< 0 x y 1) (and (< 0 x) (> y x) (> 1 y)))",
        "(not (distinct p q (< x y)))",
        "(distinct 0.1 0.10000000000000000000000001 007)",
        "(= |x| (as x Real) (! x :weight 3 :flag) (to_real x))",
        "(and (and) (not (or)))",
    ],
)
def test_terms_mean_what_the_standard_says(valid):
    assert responses_to(f"{DECLARED}(assert (not {valid}))(check-sat)") == ["unsat"]


def test_definitions():
    text = """(define-sort Second (A B) B)(define-sort Number () (Second Bool Real))
        (declare-const x (Second Bool Number))(define-const three Number 3)
        (define-fun scaled ((k Real) (v Real)) Real (* k v))
        (define-fun shifted ((v Real) (k Real)) Real (+ x (scaled k v)))
        (assert (let ((old x) (x 100)) (= (shifted old three) 1)))(check-sat)(get-value (x))"""
    assert responses_to(text) == ["sat", "((x (/ 1 4)))"]


@pytest.mark.parametrize(("logic", "value"), [("QF_LRA", "(- 1)"), ("ALL", "(- 1.0)")])
def test_a_whole_real_is_spelled_for_the_logic(logic, value):
    text = f"(set-logic {logic})(declare-const x Real)(assert (= x (- 1)))(check-sat)(get-model)"
    assert responses_to(text)[1] == f"(\n  (define-fun x () Real {value})\n)"


def test_a_driving_program_gets_whole_reals_with_a_point():
    text = "(set-option :print-success true)(check-sat)(get-value ((- 1) 0.5))"
    assert responses_to(text)[-1] == "(((- 1) (- 1)) (0.5 (/ 1 2)))"
    text = "(set-logic QF_LRA)" + text
    assert responses_to(text)[-1] == "(((- 1) (- 1.0)) (0.5 (/ 1 2)))"


def test_a_model_parses_again():
    declarations = """(declare-const |a b| Real)(declare-const |c| Real)(declare-const |let| Real)
        (declare-const v (_ BitVec 3))(declare-const unused Bool)"""
    assertion = "(assert (and (= |a b| (- 1)) (= c 0.75) (= (* 3 |let|) (- 2)) (= v #b011)))"
    script, (_, model) = run_script(f"{declarations}{assertion}(check-sat)(get-model)")
    values = {"a b": "(- 1)", "c": "(/ 3 4)", "let": "(/ (- 2) 3)", "v": "#b011", "unused": "false"}
    assert script.checks == [Check("SAT", None, values)]
    assert "(define-fun |c| () Real (/ 3 4))" in model
    again = f"{model[1:-1]}{assertion}(check-sat)"
    assert responses_to(again) == z3_answers(again) == ["sat"]


def test_values_and_assignments():
    text = """(assert (! (= x (! (+ 1 1) :named two)) :named |is two|))(assert (not (! p :named n)))
        (check-sat)(get-value ((+   x 0.5) |x| two))(get-assignment)"""
    assert responses_to(DECLARED + text)[1:] == [
        "(((+ x 0.5) (/ 5 2)) (|x| 2) (two 2))",
        "((|is two| true) (n false))",
    ]


def test_huge_numerals():
    digits = "7" * 5000
    text = f"""{DECLARED}(assert (= (* 2 x) {digits}))(check-sat)(get-value (x))
        (get-value (((_ rotate_left {digits}) (_ bv{digits} 1))))"""
    *_, real, vector = responses_to(text)
    assert real == f"((x (/ {digits} 2)))"
    assert vector.endswith(" #b1))")


def test_options_and_information():
    exchanges = [
        ("(set-option :print-success true)", "success"),
        ("(set-logic ALL)", "success"),
        ("(set-info :source |two\nlines|)", "success"),
        ('(set-option :diagnostic-output-channel "stdout")', "success"),
        ('(set-option :regular-output-channel "answers")', "unsupported"),
        ("(set-option :colour blue)", "unsupported"),
        ("(set-option :produce-assertions true)", "success"),
        ("(get-option :produce-assertions)", "true"),
        ("(push 3)", "success"),
        ("(assert (< 1  2))", "success"),
        ("(get-assertions)", "((< 1 2))"),
        ("(get-info :assertion-stack-levels)", "(:assertion-stack-levels 3)"),
        ("(get-info :name)", '(:name "satc")'),
        ("(get-info :all-statistics)", '(:checks 0 :seconds 0.000010 :theory "z3")'),
        ('(echo "say ""hi"" ; )")', '"say ""hi"" ; )"'),
        ("(reset)", "success"),
        ("(get-option :print-success)", "false"),
    ]
    text = "".join(command for command, _ in exchanges) + "(exit)(check-sat)"
    assert responses_to(text) == [response for _, response in exchanges]


@pytest.mark.parametrize("leave", ["(pop 2)", "(reset-assertions)"])
@pytest.mark.parametrize("kept", ["true", "false"])
def test_names_end_with_their_scope_unless_global(leave, kept):
    script, responses = run_script(
        f"(set-option :global-declarations {kept})(push 2)(declare-const p Bool)(assert (not p))"
        f"{leave}(assert p)(check-sat)"
    )
    assert (script.failed, responses[-1]) == (
        (False, "sat") if kept == "true" else (True, "unknown")
    )


def test_cores_are_minimal_and_share_one_problem():
    decider = Z3Decider()
    responses = responses_to(f"{CORES}{CLASH}(check-sat)(get-unsat-core)", decider)
    assert responses == ["unsat", "(b |c d|)"]
    assert len({id(each) for each in decider.problems}) == 1


def test_other_assumptions_keep_the_problem():
    decider = Z3Decider()
    text = """(assert (or (not q) (< x 0)))(assert (> x 0))(assert (or p (> y 0)))(check-sat)
        (check-sat-assuming (p q))(get-unsat-assumptions)(check-sat-assuming ((not q)))"""
    assert responses_to(DECLARED + text, decider) == ["sat", "unsat", "(q)", "sat"]
    assert len({id(each) for each in decider.problems}) == 1


def test_any_formula_can_be_assumed():
    text = "".join(
        f"(check-sat-assuming ({each}))"
        for each in ("true", "false", "p (not p)", "(< x y) (< y x)", "(= x y) q")
    )
    assert responses_to(DECLARED + text) == ["sat", "unsat", "unsat", "unsat", "sat"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("(assert (> (* x y) 0))", "non-linear"),
        ("(assert (> (/ 1 x) 0))", "non-linear"),
        ("(define-fun f ((a Real)) Real (* a a))(assert (> (f x) 0))", "non-linear"),
        ("(assert (> (/ x (- 1 1)) 0))", "division by zero"),
        ("(assert (forall ((a Real)) (> a 0)))", "quantifiers"),
        ("(assert (= (mod 3 (to_int x)) 1))", "non-linear"),
        ("(assert (= (div 3 0) 1))", "division by zero"),
        ("(assert (= (mod x 2) 1))", "sort Int"),
        ("(assert-soft p :weight x)", "constant weight"),
        ("(assert-soft p :wait 1)", ":weight"),
        ("(assert-soft p :id)", "needs a value"),
        ("(minimize (* x x))", "non-linear"),
        ("(declare-const a (Array Real Real))(assert (= a a))", "arrays"),
        ("(declare-fun f (Real) Real)(assert (> (f x) 0))", "uninterpreted functions"),
        ("(assert (> (^ x 2) 0))", "non-linear"),
        ("(assert (> (^ 2 0.5) x))", "not rational"),
        ("(assert (> (^ (- 8) (/ 1 3)) x))", "not rational"),
        ("(assert (> (^ 0 0) x))", "an exponent above 0"),
        ("(assert (> (pow 10 99999999999) x))", "digits"),
        ("(assert (= (bvudiv0 #b1) #b1))", "unspecified results"),
        ("(assert ((_ pble 1 2) p q))", "as many weights"),
        ("(assert (pble p q))", "(_ pble bound weight ...)"),
        ("(assert (= ((_ zero_extend -1) #b11) #b1))", "(_ zero_extend numeral)"),
        ("(assert (> x 1e3))", "'1e3'"),
        ("(assert x)", "has the sort Real, not Bool"),
        ("(assert (and p x))", "not Bool and Real"),
        ("(assert (not p q))", "takes 1 operand, not 2"),
        ("(assert (x 1))", "takes no operands"),
        ("(assert (let ((a p) (a q)) a))", "bound twice"),
        ("(assert (! p :named q))", "already declared, on line 1"),
        ('(assert |"\n|)', '|""\\n|'),
        ("(assert ())", "expected a term"),
        ("(assert p q)", "expected (assert term)"),
        ("(asert p)", "unknown command 'asert'"),
        ("assert p", "outside any command"),
    ],
)
def test_a_rejected_assertion_is_named_and_bars_sat(command, cause):
    text = f"{DECLARED}(push){command}(check-sat)(assert false)(check-sat)(pop)(check-sat)"
    script, responses = run_script(text)
    assert script.failed
    assert responses[-3:] == ["unknown", "unsat", "sat"]
    assert re.fullmatch(r'\(error "line 2: ([^"\n]|"")*"\)', responses[-4])
    assert cause in responses[-4]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("(pop 1)", "0 levels"),
        ("(declare-const x Bool)", "already declared"),
        ("(declare-const and Bool)", "built in"),
        ("(declare-sort U 0)", "uninterpreted sorts"),
        ("(define-fun f () Real (! p :named n))", "not Real"),
        ("(get-model)", "no model"),
        ("(check-sat)(assert p)(get-value (p))", "no model"),
        ("(check-sat)(get-unsat-core)", "no core"),
        ("(check-sat-assuming (false))(get-unsat-core)", ":produce-unsat-cores"),
        ("(check-sat-assuming (x))", "not Bool"),
        ("(set-option :print-success yes)", "true or false"),
        ("(get-labels)", "unknown command"),
    ],
)
def test_other_errors_change_nothing(command, cause):
    *_, error, answer = responses_to(f"{DECLARED}{command}(declare-const n Bool)(check-sat)")
    assert cause in error
    assert answer == "sat"


@pytest.mark.parametrize("rest", ["(assert (and p\n q)", "(assert |p)\n", '(echo "a""\n)'])
def test_input_that_is_cut_short(rest):
    (response,) = responses_to(DECLARED + rest)
    assert response.startswith('(error "line 2: the input ends')


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "latin-1"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_a_byte_at_a_time(encoding, line_end):
    text = '; café (\n(declare-const |é| Bool)(declare-const |è| Bool)\n(echo "a""é")\n(pop)'
    responses = []
    stream = Trickle(text.replace("\n", line_end).encode(encoding))
    Script(Z3Decider(), responses.append).run(stream)
    echo = r'"a""\xe9"' if encoding == "latin-1" else '"a""é"'
    assert [each[:14] for each in responses] == [echo, '(error "line 4']


def test_a_command_is_answered_before_anything_more_is_read():
    stream, positions = Trickle(b'(check-sat)(echo "")\n'), []
    Script(Z3Decider(), lambda _: positions.append(stream.tell())).run(stream)
    assert positions == [11, 20]


def test_a_false_model_is_an_error():
    wrong = Decision("SAT", frozenset({1}), (mpq(0),))
    script, responses = run_script(f"{DECLARED}(assert (< x 0))(check-sat)", Scripted(wrong))
    assert "the assertion on line 2 false" in responses[0]
    assert script.checks[0].status == "UNKNOWN"


def test_the_deciders_error_is_a_response():
    responses = responses_to("(check-sat)\n(check-sat)", Scripted(None, EngineError('no "board"')))
    assert responses == ["sat", '(error "line 2: no ""board""")']


def test_after_the_time_limit_checks_are_unknown_and_the_rest_works():
    text = '(check-sat)(check-sat)(get-info :reason-unknown)(echo "on")'
    expected = ["unknown", "unknown", '(:reason-unknown "time limit")', '"on"']
    assert responses_to(text, Scripted(OutOfTime())) == expected
    with time_limit(-1):
        assert responses_to(f"{DECLARED}(assert p){text}") == expected


def test_a_core_that_runs_out_of_time_is_still_a_core():
    responses = responses_to(
        f"{CORES}{CLASH}(check-sat)(get-unsat-core)", Scripted(None, OutOfTime())
    )
    assert responses == ["unsat", "(a b |c d|)"]


def test_an_interrupt_is_answered_and_raised():
    responses = []
    script = Script(Scripted(KeyboardInterrupt()), responses.append)
    with pytest.raises(KeyboardInterrupt):
        script.run(io.BytesIO(b"(check-sat)(check-sat)"))
    assert responses == ["unknown"]
    assert script.checks == [Check("UNKNOWN", "interrupt")]


def test_the_first_problem_ends_at_the_first_check():
    start = f"{DECLARED}(assert (< x y))".encode()
    assert first_problem(start + b"(check-sat)(assert ?)", "a") == first_problem(start, "a")
    with pytest.raises(InputError, match=r"^a\.smt2:3: unknown constant '\?'$"):
        first_problem(start + b"\n(assert ?)(check-sat)", "a.smt2")
