"""WCNF, OPB, KNF, XOR lines and pysat's classes: each means what its text says."""

import io
import random
import re
from itertools import product
from math import prod

import pytest
from pysat.formula import WCNF, CNFPlus, WCNFPlus

from satc.compiler.errors import InputError
from satc.compiler.readers import read_formula


@pytest.fixture
def read(tmp_path):
    def read(name, text, **options):
        (tmp_path / name).write_bytes(text.encode())
        return read_formula(tmp_path / name, **options)

    return read


def costs(formula):
    """For each model, as a text of bits: its cost, or None without an objective."""
    found = {}
    for model in product(*((-each, each) for each in range(1, formula.variables + 1))):
        if not formula.first_broken_rule(model):
            bits = "".join("01"[each > 0] for each in model[: formula.unknowns])
            assert bits not in found, "a new variable is not defined by the others"
            found[bits] = formula.objective and formula.objective.sum.value(model)
    return found


WEIGHTED = {"01": 5, "10": 3, "11": 3 + 2}
ONE_OF_TWO = dict.fromkeys(["01", "10"])
TWO_OF_THREE = dict.fromkeys(["011", "101", "110", "111"])
BIG = 10**60
MEANINGS = {
    "old.wcnf": ("c a\np wcnf 2 4 20\n20 1 2 0\n5 1 0\n3 -1 0\n2 -1 -2 0\n", WEIGHTED),
    "new.wcnf": ("h 1 2 0\r\n5 1 0 c why\r\n\r\n3.0 -1 0\r\n2 -1 -2 0\r\n0 2 0", WEIGHTED),
    "misnamed.cnf": ("5 1 0\nh 1 2 0\n3 -1 0\n2 -1 -2 0\n", WEIGHTED),
    "no-top.wcnf": ("p wcnf 1 2\n9 1 0\n4 0\n", {"0": 13, "1": 4}),
    "only-soft.wcnf": (f"{BIG} 1 0\n1 1 -1 0\n", {"0": BIG, "1": 0}),
    "xor.cnf": ("p cnf 2 1\nx1 2 0\n", ONE_OF_TWO),
    "spaced.xnf": ("p cnf 2 1\nx -1 -2 1 1 0\n", ONE_OF_TWO),
    "two.knf": ("p knf 3 1\nk 2 1 2 3 0\n", TWO_OF_THREE),
    "plus.cnf": ("p cnf+ 3 2\n-1 -2 -3 <= 1\n1 2 3 >= 1\n", TWO_OF_THREE),
    "plain.opb": ("* #variable= 2 #constraint= 1\n+1 x1 +1 x2 = 1 ;\n", ONE_OF_TWO),
    "of-2005.opb": ("1*x1 + 1 * x2\n>= 1; -1*x1 -1*x2 >= -1;", ONE_OF_TWO),
    "labels.opb": ("@a 1 p 1 q[0] \N{GREATER-THAN OR EQUAL TO} 1;\np + q[0] < 2;", ONE_OF_TWO),
    "spaces.opb": ("1 x1" + " " * 300_000 + "+1 x2 = 1;", ONE_OF_TWO),
    "big.opb": (f"{BIG} x1 {BIG + 1} x2 {BIG} x3 > {BIG + 1};", TWO_OF_THREE),
    "products.opb": ("min: 5 ~x1 +3 x1 +2 x2 x1;\n1 ~x1 ~x2 <= 0;\n", WEIGHTED),
    "misnamed-opb.cnf": ("* a\nmin: 5 ~x1 +3 x1 +2 x2 x1;\n1 x1 1 x2 >= 1;\n", WEIGHTED),
    "soft.wbo": ("soft: 6;\n[5] 1 x1 >= 1;\n[3] 1 x1 = 0;\n[2] 1 x1 +1 x2 = 1;\n", WEIGHTED),
}


@pytest.mark.parametrize("name", MEANINGS)
def test_a_file_means_what_it_says(read, name):
    text, expected = MEANINGS[name]
    formula = read(name, text)
    assert (costs(formula), formula.warnings) == (expected, ())


@pytest.mark.parametrize("name, cost", [("f.wcnf", 0), ("f.opb", None)])
def test_an_empty_file_is_read_with_a_warning(read, name, cost):
    formula = read(name, "")
    assert (costs(formula), len(formula.warnings)) == ({"": cost}, 1)


def test_dimacs_is_maxsat_only_on_request(read):
    text = "p cnf 1 3\n1 0\n1 0\n-1 0\n"
    assert costs(read("f.wcnf", text)) == {}
    assert costs(read("f.cnf", text, format="wcnf")) == {"0": 2, "1": 1}


ERRORS = {
    "weight.wcnf": ("h 1 0\n-2 1 0\n", 2, "negative"),
    "fraction.wcnf": ("0.5 1 0\n", 1, "not a whole number"),
    "digits.wcnf": ("1" * 1001 + " 1 0\n", 1, "more than 1,000 digits"),
    "open.wcnf": ("h 1 0\n3 1 2\n", 2, "no closing 0"),
    "short.wcnf": ("p wcnf 2 3 9\n9 1 0\n", 2, "ends after 1 of 3"),
    "variables.wcnf": ("p wcnf 1000001 0 9\n", 1, "more than 1,000,000 variables"),
    "literal.wcnf": ("h 1000001 0\n", 1, "more than 1,000,000 variables"),
    "script.wcnf": ("(set-logic QF_BV)\n", 1, "SMT-LIB"),
    "zero.cnf": ("p cnf+ 1 1\nw 2*0 <= 1\n", 2, "'0' is not a literal"),
    "open.opb": ("1 x1 >= 1\n1 x2 >= 1;\n", 1, "no closing ';'"),
    "relation.opb": ("* a\n1 x1 ;\n", 2, "expected a term, or >="),
    "fraction.opb": ("1.5 x1 >= 1;\n", 1, "whole"),
    "exponent.opb": ("1e3 x1 >= 1;\n", 1, "no exponent"),
    "digits.opb": ("1 x1 >= " + "1" * 1001 + ";", 1, "more than 1,000 digits"),
    "implication.opb": ("x1 ==> 1 x2 >= 1;\n", 1, "implications"),
    "objectives.opb": ("min: 1 x1;\nmin: 1 x2;\n", 2, "a second objective"),
    "soft.opb": ("[2] 1 x1 >= 1;\n", 1, "'soft: ;'"),
}


@pytest.mark.parametrize("name", ERRORS)
def test_error_names_file_line_and_cause(read, name):
    text, line, cause = ERRORS[name]
    with pytest.raises(InputError, match=rf"{name}:{line}: .*{re.escape(cause)}"):
        read(name, text)


@pytest.mark.parametrize("seed", range(30))
def test_random_wbo_against_its_text(read, seed):
    generator, lines, rules = random.Random(seed), ["* #variable= 3", "soft: ;"], []
    for cost in generator.choice((None, 0)), generator.randint(1, 9):
        terms = [
            (generator.randint(-4, 4), generator.sample((1, 2, 3, -1, -2, -3), size))
            for size in (1, 1, 1, 2)
        ]
        relation, bound = generator.choice((">=", "=", "<=")), generator.randint(-2, 2)
        text = " ".join(
            f"{weight:+} " + " ".join(f"{'~' * (each < 0)}x{abs(each)}" for each in factors)
            for weight, factors in terms
        )
        lines.append(f"[{cost}] " * (cost is not None) + f"{text} {relation} {bound} ;")
        rules.append((cost, terms, relation, bound))
    expected = {}
    for model in product((-1, 1), (-2, 2), (-3, 3)):
        broken = []
        for cost, terms, relation, bound in rules:
            total = sum(weight * prod(each in model for each in both) for weight, both in terms)
            if not {">=": total >= bound, "=": total == bound, "<=": total <= bound}[relation]:
                broken.append(cost)
        if None not in broken:
            expected["".join("01"[each > 0] for each in model)] = sum(broken)
    assert costs(read("f.wbo", "\n".join(lines))) == expected


def written(formula, **options):
    formula.to_fp(file := io.StringIO(), **options)
    return file.getvalue()


def test_pysat_objects_and_the_files_that_they_write(read):
    plus, weighted, both = CNFPlus(), WCNF(), WCNFPlus()
    for formula in plus, both:
        formula.append([[-1, -2, -3], 2], is_atmost=True)
        formula.append([[-1, -2, -3], 4, [2, 3, 4]], is_atmost=True)
    assert costs(read_formula(plus)) == costs(read("f.cnf", written(plus))) == TWO_OF_THREE
    both.append([-1, -2], weight=7)
    for clause, weight in ([1, 2], None), ([1], 5), ([-1], 3), ([-1, -2], 2):
        weighted.append(clause, weight)
    for formula, expected in (weighted, WEIGHTED), (both, {"011": 0, "101": 0, "110": 7, "111": 7}):
        assert costs(read_formula(formula)) == expected
        for form in "legacy", "mse22":
            assert costs(read("f.wcnf", written(formula, format=form))) == expected
    weighted.append([2], 0.5)
    with pytest.raises(InputError, match=r"soft clause 4: .* not a whole number"):
        read_formula(weighted)
