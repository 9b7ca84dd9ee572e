"""Weights, multipliers and the task, as model counters and their preprocessors write them."""

from fractions import Fraction

import pytest

from satc import InputError
from satc.compiler.readers import parse_dimacs, read_formula
from satc.compiler.readers.count_comments import read_weighting

QUARTER = {1: (Fraction(3, 4), Fraction(1, 4))}


def weighting(comments):
    return read_weighting(parse_dimacs(f"p cnf 2 1\n1 2 0\n{comments}\n".encode(), "f.cnf"))


@pytest.mark.parametrize(
    "comments",
    [
        "c t wmc\nc p weight 1 0.25 0\nc p weight -1 0.75 0",
        "c p weight -1 3/4\r\n\tC  P\tWEIGHT +01 2.5E-1 0 \r\nc p weight 1 .250 0",
        "c\xa0p\xa0weight\xa01\xa025e-2\xa00\nc p weight -1 +0.075e+1 0",
        "c w 1 0.25\nc p weight -1 0.75 0 (no rain)",
    ],
)
def test_the_spellings_of_weights(comments):
    assert weighting(comments) == ("wmc", None, QUARTER, 1, ())


def test_a_line_with_all_weights_may_be_longer_than_a_block():
    text = b"c weights" + b" 0.25 0.75" * 20_000 + b"\np cnf 20000 0\n"
    assert read_weighting(parse_dimacs(text, "f")).weights[20_000] == QUARTER[1]


@pytest.mark.parametrize(
    ("comments", "kind", "multiplier"),
    [
        ("c MUST MULTIPLY BY 8 0", "mc", 8),
        ("c MUST\xa0MULTIPLY BY 2**12", "mc", 4096),
        ("c must multiply by 0 0", "mc", 0),
        ("c MUST MULTIPLY BY 3\nc MUST MULTIPLY BY 1/6 0\nc p show 0", "pwmc", Fraction(1, 2)),
        ("c t pwmc\nc ind 1 0\nc MUST MULTIPLY BY 4/1 0", "pwmc", 4),
        pytest.param(f"c MUST MULTIPLY BY 1{'0' * 70_000}", "mc", 10**70_000, id="long"),
        ("c weights are in another file\nc max 3 literals\nc w 3 is a width\nc t is time", "mc", 1),
    ],
)
def test_multipliers(comments, kind, multiplier):
    read = weighting(comments)
    assert (read.kind, read.multiplier, read.warnings) == (kind, multiplier, ())


@pytest.mark.parametrize(
    ("comments", "weights", "warning"),
    [
        ("c p weight 1 0.25 0", QUARTER, "f.cnf:3: literal 1 has a weight, but -1 has none"),
        ("c p show 2 0\nc p weight 1 7 0", {}, "f.cnf:4: variable 1 is not in the projection"),
        ("c t mc\nc p show 1 0", {}, "f.cnf:3: c t says mc, but"),
        ("c t pmc", {}, "f.cnf:3: c t says pmc, but"),
        ("c max 1 0", {}, "f.cnf:3: the variables to maximise"),
    ],
)
def test_what_is_guessed_or_left_out_is_warned_about(comments, weights, warning):
    read = weighting(comments)
    assert read.weights == weights
    assert [each[: len(warning)] for each in read.warnings] == [warning]


@pytest.mark.parametrize(
    ("comments", "error"),
    [
        ("c p weight 1 0,25 0", "3: '0,25' is not a number"),
        ("c p weight 1 1/0 0", "3: '1/0' is not a number"),
        ("c p weight 1 nan 0", "3: 'nan' is not a number"),
        ("c p weight 1 0.4+0.2i 0", "3: '0.4.0.2i' is not a number"),
        ("c p weight 0 0.5 0", "3: '0' is not a literal"),
        ("c p weight 1", "3: .* malformed"),
        ("c p weight 1 0.5 2 0.5 0", "3: .* malformed"),
        ("c p weight 3 0.5 0", "3: a weight for variable 3"),
        ("c p weight 1 0.5 0\nc p weight 1 0.6 0", "4: literal 1 has another weight at f.cnf:3"),
        ("\nc p weight -2 1.5 0", "4: literal -2 has a weight, but 2 has none"),
        ("c weights 0.5 0.5", "3: 2 weights for 4 literals"),
        ("c p weight 1 1e999999999999 0", "3: .* over 1,000,000 digits"),
        ("c MUST MULTIPLY BY 2**99999999999", "3: .* over 1,000,000 digits"),
        ("c MUST MULTIPLY BY eight", "3: 'eight' is not a number"),
        ("c t amc-complex", "3: .* rational weights"),
    ],
)
def test_a_count_refuses_what_is_malformed_or_ambiguous(comments, error):
    with pytest.raises(InputError, match=f"^f.cnf:{error}"):
        weighting(comments)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("a.wcnf", ["c in 3 parts", "c p show 1 0", "h 1 2 0"]),
        ("a.wcnf", ["h 1 2 0", "c p weight -1 0.25 0"]),
        ("a.opb", ["* w 3 is the width", "* ind 1 0", "+1 x1 +1 x2 >= 1;"]),
    ],
)
def test_other_formats_say_that_they_apply_none(name, lines, end, tmp_path):
    (path := tmp_path / name).write_bytes(end.join([*lines, ""]).encode())
    (warning,) = read_formula(path).warnings
    assert f"{name}:2: a projection or weight is applied only in DIMACS" in warning
