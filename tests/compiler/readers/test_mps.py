"""The MPS reader: the forms that it accepts, what they mean, and what it refuses."""

import gzip
import io
import math
import random
import re

import pytest
from gmpy2 import mpq

from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import InputError
from satc.compiler.linear import Bound, Bounds, LinearProgram, System
from satc.compiler.readers.mps import parse_mps
from tests.support.linear_programs import highs_model, random_mps, read_mps

FIXED = """\
NAME          SMALL
ROWS
 N  COST
 L  LIMIT
 G  NEED
COLUMNS
    X         COST               0.1   LIMIT                1
    X         NEED                 2
    Y         COST                -3   LIMIT                1
RHS
    RHS       LIMIT                4   NEED                 1
BOUNDS
 UP BND       Y                  2.5
ENDATA
"""
FREE = re.sub(" +", " ", FIXED)
SMALL = LinearProgram(
    System(2, (((0, 1), (1, 1)), ((0, 2),))),
    Bounds({0: Bound(0), 1: Bound(0), 3: Bound(1)}, {1: Bound(mpq(5, 2)), 2: Bound(4)}),
    ((0, mpq(1, 10)), (1, -3)),
    0,
    False,
    ("X", "Y"),
)


def parse(text):
    return parse_mps(text if isinstance(text, bytes) else text.encode(), "p.mps")


def limits(program, variable):
    lower, upper = (side.get(variable) for side in program.bounds)
    return lower.value if lower else -math.inf, upper.value if upper else math.inf


def with_bounds(*lines):
    return FREE.replace(" UP BND Y 2.5\n", "".join(f" {line}\n" for line in lines))


SAME = {
    "fixed": FIXED,
    "free": FREE,
    "crlf": FIXED.replace("\n", "\r\n"),
    "utf-16": FIXED.encode("utf-16"),
    "tabs": FREE.replace(" ", "\t"),
    "no last line end": FREE.rstrip(),
    "no name": FREE.replace("NAME SMALL\n", ""),
    "no indent": FREE.replace("\n ", "\n"),
    "all indented": FIXED.replace("\n", "\n  "),
    "lower case": re.sub(r"ROWS|COLUMNS|ENDATA| UP | L ", lambda m: m[0].lower(), FREE),
    "comments": "* caf\xe9\n\n".encode("latin-1") + FIXED.replace("\n", "\n*RHS\n \n").encode(),
    "dollar comments, fixed": FIXED.replace("   2\n", "   2   $ a b\n"),
    "dollar comments, free": FREE.replace(" 2\n", " 2 $ a b\n").replace("2.5", "2.5 $c"),
    "dollar names": FREE.replace("LIMIT", "$L").replace("NEED", "$N"),
    "card numbers": "".join(f"{line:72}SMALL{i:03}\n" for i, line in enumerate(FIXED.splitlines())),
    "blanks in names": FIXED.replace("LIMIT", "L I T").replace("    RHS   ", "    NEED 1"),
    "no sets, fixed": FIXED.replace("    RHS", "       ").replace("BND", "   "),
    "no sets, free": FREE.replace(" RHS ", " ").replace("BND ", ""),
    "column left out": FIXED.replace("X         NEED", "          NEED"),
    "column resumed": FREE.replace(" X NEED 2\n", "").replace("RHS\n", " X NEED 2\nRHS\n"),
    "explicit zero": FREE.replace("RHS\n", " Y NEED 0.0\nRHS\n"),
    "second N row": FREE.replace(" L ", " N MORE\n L ").replace("NEED 2", "NEED 2 MORE 5"),
    "named objective": FREE.replace("ROWS\n", "OBJNAME\n COST\nROWS\n N FIRST\n"),
    "fortran": FREE.replace("0.1", "1.D-1").replace("2.5", "+.25d+01"),
    "sense before name": "OBJSENSE\n MIN\n" + FIXED,
    "lazy rows": FIXED.replace(" G ", "LAZYCONS\n G "),
    "delayed rows": FREE.replace(" G ", "DELAYEDROWS\n G "),
    "minimise": FREE.replace("ROWS", "OBJSENSE\n    MINIMIZE\nROWS"),
}


@pytest.mark.parametrize("quirk", SAME)
def test_forms_that_mean_the_same(quirk):
    program = parse(SAME[quirk])
    assert program == SMALL and not program.warnings


def test_a_column_keeps_the_blanks_in_its_name():
    assert parse(FIXED.replace(" Y  ", " Y 1")).names == ("X", "Y 1")


@pytest.mark.parametrize("sense", ["OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE", "OBJSENSE\nmax"])
def test_maximising_leaves_the_objective_as_written(sense):
    program = parse(FIXED.replace("ROWS", sense + "\nROWS"))
    assert program.maximise and program.objective == SMALL.objective


def test_the_objectives_right_side_is_minus_its_constant():
    assert parse(FREE.replace("BOUNDS", " RHS COST 7\nBOUNDS")).constant == -7


@pytest.mark.parametrize(
    ("kind", "size", "expected"),
    [
        ("L", 3, (1, 4)),
        ("L", -3, (1, 4)),
        ("L", 0, (4, 4)),
        ("G", 3, (4, 7)),
        ("G", -3, (4, 7)),
        ("E", 3, (4, 7)),
        ("E", -3, (1, 4)),
        ("E", 0, (4, 4)),
        ("E", "-1e30", (-math.inf, 4)),
    ],
)
def test_ranges(kind, size, expected):
    text = FREE.replace(" L ", f" {kind} ").replace("BOUNDS", f"RANGES\n R LIMIT {size}\nBOUNDS")
    assert limits(parse(text), 2) == expected


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["LO B Y -2"], (-2, math.inf)),
        (["UP B Y 0"], (0, 0)),
        (["UP B Y -2"], (-math.inf, -2)),
        (["UP B Y -2", "LO B Y 0"], (0, -2)),
        (["FX B Y -2"], (-2, -2)),
        (["FR B Y"], (-math.inf, math.inf)),
        (["FR Y"], (-math.inf, math.inf)),
        (["MI B Y 0"], (-math.inf, math.inf)),
        (["UP B Y 3", "MI B Y"], (-math.inf, 3)),
        (["LO B Y 1", "PL B Y"], (1, math.inf)),
        (["LO B Y -1e30", "UP B Y 1.797693e+308"], (-math.inf, math.inf)),
        (["LO B Y -Inf", "UP B Y Infinity"], (-math.inf, math.inf)),
    ],
)
def test_bounds(lines, expected):
    assert limits(parse(with_bounds(*lines)), 1) == expected


@pytest.mark.parametrize(
    ("text", "warning", "bounds"),
    [
        (with_bounds("UP B Y -2"), ":13: a negative UP", (-math.inf, -2)),
        (with_bounds("UP B Y 2", "UP B Y 3"), ":14: a column is bounded twice", (0, 3)),
        (with_bounds("UP B Y 2", "LO C Y 1", "LO Y 1"), ":14: BOUNDS holds several", (0, 2)),
        (with_bounds("UP B Z 1"), ":13: a bound's column is not in COLUMNS ('Z'", (0, math.inf)),
        (FREE + "more\n", ":15: there is text after ENDATA", (0, 2.5)),
        ("*SENSE:Maximize\n" + FREE, ":1: *SENSE:Maximize is a comment", (0, 2.5)),
    ],
    ids=lambda value: value if str(value).startswith(":") else "",
)
def test_warnings(text, warning, bounds):
    program = parse(text)
    assert len(program.warnings) == 1 and program.warnings[0].startswith("p.mps" + warning)
    assert limits(program, 1) == bounds


ERRORS = {
    ": the file is empty": "* nothing\n",
    ":1: this is the LP format": "Maximize\n x\n",
    ":2: this is lp_solve's LP format": "\n/* plan */\nmax: 2x;\n",
    ":1: MPS starts with NAME or ROWS": "p cnf 1 1\n",
    ":13: the file ends without ENDATA": FREE.replace("ENDATA\n", ""),
    ":12: 'BOUND' is not a section": FREE.replace("BOUNDS", "BOUND"),
    ":2: OBJSENSE is MIN or MAX": FREE.replace("ROWS", "OBJSENSE UP\nROWS"),
    ":2: 'NEED' is not a row of type N": FREE.replace("ROWS", "OBJNAME NEED\nROWS"),
    ":4: a row's type is": FREE.replace(" L ", " Q "),
    ":5: there is already a row 'LIMIT'": FREE.replace("G NEED", "G LIMIT"),
    ":8: row 'NED' is not in ROWS": FREE.replace("NEED 2", "NED 2"),
    ":8: column 'X' has a second value": FREE.replace("NEED 2", "LIMIT 2"),
    ":8: a line of COLUMNS holds": FREE.replace("NEED 2", "NEED"),
    ":4: .* which line 13 breaks": FIXED.replace("LIMIT", "L I T").replace(" UP ", "  UP "),
    ":11: row 'LIMIT' has a second value in RHS": FREE.replace("NEED 1", "LIMIT 1"),
    ":11: row 'NEED' would have to be infinite": FREE.replace("NEED 1", "NEED 1e30"),
    ":7: '0,1' is not a number .*decimal point": FREE.replace("0.1", "0,1"),
    ":7: 'nan' is not a number": FREE.replace("0.1", "nan"),
    ":7: the exponent of '1e999999999'": FREE.replace("0.1", "1e999999999"),
    ":7: .* is longer than 1,000": FREE.replace("0.1", "1" * 100_000),
    ":7: '1e301' is beyond": FREE.replace("0.1", "1e301"),
    ":3: .* several objectives": FREE.replace("N COST", "N COST 2 1 0 1e-6"),
    ":13: column 'Y' would have to be infinite": with_bounds("LO B Y 1e30"),
    ":13: a bound's type is": with_bounds("XX B Y 1"),
    ":13: .* BV makes a column binary": with_bounds("BV B Y"),
    ":13: .* LI makes a column integer": with_bounds("LI B Y 1"),
    ":13: .* UI makes a column integer": with_bounds("UI B Y 1"),
    ":13: .* SC makes a column semi-continuous": with_bounds("SC B Y 1"),
    ":7: this MARKER is for integer": FIXED.replace(
        "COLUMNS\n", "COLUMNS\n    M         'MARKER'                 'INTORG'\n"
    ),
    ":14: QUADOBJ gives a quadratic": FREE.replace("ENDATA", "QUADOBJ\n X X 1\nENDATA"),
    ":16: QMATRIX gives a quadratic": FREE + "NAME SMALL\nQMATRIX\n X X 1\nENDATA",
    ":14: QCMATRIX gives quadratic": FREE.replace("ENDATA", "QCMATRIX NEED\n X X 1\nENDATA"),
    ":14: SOS gives special ordered sets": FREE.replace("ENDATA", "SOS\n S1 SOS s 1\nENDATA"),
}


@pytest.mark.parametrize("message", ERRORS)
def test_errors_give_the_line_and_the_cause(message):
    with pytest.raises(InputError, match="^p.mps" + message):
        parse(ERRORS[message])


def test_damage_gives_a_program_or_an_input_error():
    chance = random.Random(0)
    for _ in range(3000):
        data = bytearray(chance.choice((FIXED, FREE)).encode())
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(data))
            data[start : start + chance.randint(0, 6)] = chance.choice(
                (b"", b" ", b"\n", b"$", b"*", b"\xff", b"e", b"-", b"\0", b"\nRANGES\n")
            )
        try:
            parse(bytes(data))
        except InputError as error:
            assert str(error).startswith("p.mps") and str(error).isprintable()


def test_files_compressed_files_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "small.mps.gz"
    path.write_bytes(gzip.compress(FIXED.encode()))
    monkeypatch.setattr("sys.stdin", io.StringIO(FREE))
    assert read_mps(path) == read_mps(str(path)) == read_mps("-") == SMALL


def test_the_time_limit_holds():
    with pytest.raises(OutOfTime), time_limit(-1):
        parse(FREE)


def assert_read_as_by_highs(path):
    program, model = read_mps(path), highs_model(path).getLp()
    assert program.names == tuple(model.col_names_)
    assert program.maximise == (model.sense_.name == "kMaximize")
    assert float(program.constant) == model.offset_
    costs = {column: cost for column, cost in enumerate(model.col_cost_) if cost}
    assert {column: float(cost) for column, cost in program.objective} == costs
    for side, theirs in enumerate(
        (model.col_lower_ + model.row_lower_, model.col_upper_ + model.row_upper_)
    ):
        ours = [float(limits(program, v)[side]) for v in range(program.system.variables)]
        assert ours == pytest.approx(theirs, rel=1e-14, abs=1e-14)
    matrix = model.a_matrix_
    starts, rows, values = matrix.start_, matrix.index_, matrix.value_
    assert {(i, j): float(a) for i, row in enumerate(program.system.rows) for j, a in row} == {
        (rows[k], j): values[k] for j in range(model.num_col_) for k in range(*starts[j : j + 2])
    }


def test_random_programs_and_what_highs_writes_of_them(tmp_path):
    ours, theirs = tmp_path / "ours.mps", tmp_path / "theirs.mps"
    for seed in range(100):
        ours.write_text(random_mps(seed))
        assert_read_as_by_highs(ours)
        highs_model(ours).writeModel(str(theirs))
        assert_read_as_by_highs(theirs)


def test_the_corpus(corpus):
    paths = sorted((corpus / "lp").glob("*.mps"))
    assert paths
    for path in paths:
        assert_read_as_by_highs(path)
