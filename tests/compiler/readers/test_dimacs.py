"""The readers: DIMACS in all its forms, and formulas given as Python objects."""

import bz2
import csv
import gzip
import io
import itertools
import lzma
import os
import re
import subprocess
import sys
import tarfile
import tracemalloc
import zipfile
from functools import partial
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF, CNFPlus
from pysat.solvers import Solver

from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.readers import clauses, dimacs, parse_dimacs, read_formula, text_encoding
from satc.compiler.readers.limits import MAX_BYTES, MAX_VARIABLES

CLEAN = b"p cnf 3 2\n1 -2 0\n2 3 0\n"
FORMULA = Formula(3, ((1, -2), (2, 3)))
COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": partial(lzma.compress, preset=0)}
WIDE_ENCODINGS = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX devices and pipes")


def cases(names, table):
    return pytest.mark.parametrize(names, list(table.values()), ids=list(table))


def parse(data, **options):
    return parse_dimacs(data, "f.cnf", **options)


def refusal(read, source):
    with pytest.raises(InputError) as caught:
        read(source)
    message = str(caught.value)
    assert message.isprintable()
    assert len(message) < 500
    return message


# Forms that give the clean file's result

SAME_AS_CLEAN = {
    "clean": CLEAN,
    "no-final-newline": CLEAN.rstrip(),
    "satlib-trailer": CLEAN + b"%\n0\n\n",
    "comment-after-trailer": CLEAN + b"%\n0\nc the end\n",
    "clauses-share-a-line": b"p cnf 3 2\n1 -2 0 2 3 0\n",
    "clauses-span-lines": b"p cnf 3 2\n1\n-2\n0 2\n\n3\n0\n",
    "tabs": CLEAN.replace(b" ", b"\t"),
    "indented": b"  p  cnf  3  2  \n  1 -2 0\n\f\n  2 3 0\n",
    "crlf": CLEAN.replace(b"\n", b"\r\n"),
    "lone-cr": b"c old Mac\r" + CLEAN.replace(b"\n", b"\r"),
    "ctrl-z": CLEAN + b"\x1a",
    "ctrl-z-padding": CLEAN.rstrip() + b"\x1a\x1a\x1a\r\n",
    "utf-8-bom": b"\xef\xbb\xbf" + CLEAN,
    "upper-case": b"C note\n" + CLEAN.upper(),
    "plus-and-leading-zeros": b"p cnf 03 02\n+1 -02 0\n002 3 00\n",
    "comments-anywhere": b"c\np cnf 3 2 c 9\n1 c 7 0\n-2 0c 8 0\ncomment\n2 3 0\nc 5 0",
    "comment-like-a-header": b"c p cnf 9 9\n" + CLEAN,
    "comment-like-a-projection": b"c ind is short for index\nc p shows\nc see c ind 1 0\n" + CLEAN,
    "comment-in-latin-1": b"c caf\xe9\n" + CLEAN,
    "comment-starts-with-nul": b"c \0\0\0\n" + CLEAN,
    "comment-with-every-byte": b"c " + bytes(range(256)).translate(None, b"\r\n") + b"\n" + CLEAN,
    "comment-with-other-line-breaks": CLEAN + "c \x85 1 0\x0c 1 0\x0b 1 0\u2028 1 0\n".encode(),
    "comment-with-latin-1-next-line": CLEAN + b"c \x85 1 0\n",
    "comment-longer-than-a-block": b"c" + b" 1 0" * 50_000 + b"\n" + CLEAN,
    "long-comment-after-header": CLEAN.replace(b"\n", b" c" + b" 1 0" * 50_000 + b"\n", 1),
    "lzma": lzma.compress(CLEAN, lzma.FORMAT_ALONE, preset=0),
    "gzip-twice": gzip.compress(gzip.compress(CLEAN)),
    "gzip-of-utf-16": gzip.compress(CLEAN.decode().encode("utf-16")),
}


@cases("data", SAME_AS_CLEAN)
def test_form_reads_like_the_clean_file(data):
    formula = parse(data)
    assert (formula, formula.warnings) == (FORMULA, ())


@pytest.mark.parametrize("codec", WIDE_ENCODINGS)
@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["no-bom", "bom"])
@pytest.mark.parametrize("comment", ["", "c\u4e0a\u2028 1 0\r\n"], ids=["bare", "comment"])
def test_wide_encoding(codec, mark, comment):
    assert parse((mark + comment + CLEAN.decode()).encode(codec)) == FORMULA


@cases(
    "data, expected",
    {
        "empty-formula": (b"p cnf 0 0\n", Formula(0, ())),
        "empty-clause": (b"p cnf 0 1\n0\n", Formula(0, ((),))),
        "empty-clause-last": (b"p cnf 1 2\n1 0\n0\n", Formula(1, ((1,), ()))),
        "unused-variables": (b"p cnf 9 1\n1 0\n", Formula(9, ((1,),))),
        "tautology-and-repeat": (b"p cnf 1 1\n1 -1 1 0\n", Formula(1, ((1, -1, 1),))),
        "most-variables": (b"p cnf 1000000 1\n-1000000 0\n", Formula(10**6, ((-(10**6),),))),
        "show": (b"p cnf 3 0\nc p show 3 1 0\n", Formula(3, (), (1, 3))),
        "ind-twice": (b"c ind 2 0\np cnf 3 0\nc ind 1 2\n", Formula(3, (), (1, 2))),
        "show-nothing": (b"p cnf 3 0\nc p show 0\n", Formula(3, (), ())),
    },
)
def test_formula_is_kept_as_written(data, expected):
    formula = parse(data)
    assert (formula, formula.warnings) == (expected, ())


def test_clause_and_projection_longer_than_a_block():
    everything = tuple(range(1, 30_001))
    formula = Formula(30_000, (everything, (-1,)), everything)
    assert parse(formula.to_dimacs().encode()) == formula


# Warnings

WARNINGS = {
    "no-header": (b"c\n1 -2 0\n2 3 0\n", FORMULA, "2: no 'p cnf' header"),
    "more-clauses": (b"p cnf 3 0\n1 -2 0\n2 3 0\n", FORMULA, "2: 2 clauses, but the header"),
    "higher-variables": (b"p cnf 1 2\n1 -2 0\n2 3 0\n", FORMULA, "2: variable 2 is above the 1"),
    "no-last-zero": (b"p cnf 3 2\n1 -2 0\n2 3\n\n", FORMULA, "3: the last clause has no closing"),
    "no-zero-before-trailer": (b"p cnf 3 2\n1 -2 0\n2 3\n%\n0\n", FORMULA, "3: the last clause"),
    "stray-zeros": (CLEAN + b"0\n0\n", FORMULA, "4: a stray 0"),
    "bad-projection": (CLEAN + b"c p show 1 two 0\n", FORMULA, "4: this projection is not"),
    "high-projection": (b"c ind 2 0\np cnf 1 0\n", Formula(2, (), (2,)), "1: variable 2 is above"),
}


@cases("data, expected, warning", WARNINGS)
def test_suspect_form_reads_with_one_warning(data, expected, warning):
    formula = parse(data)
    assert formula == expected
    assert len(formula.warnings) == 1
    assert formula.warnings[0].startswith(f"f.cnf:{warning}")


@pytest.mark.parametrize("first_line", [b"c no header", b"p cnf 1 2"])
def test_empty_clause_that_the_header_does_not_confirm_is_pointed_out(first_line):
    formula = parse(first_line + b"\n1 0\n0\n-1 0\n")
    assert formula.clauses == ((1,), (), (-1,))
    assert any(text.startswith("f.cnf:3: a lone 0") for text in formula.warnings)


def test_relaxed_reads_fewer_clauses_than_declared():
    formula = parse(CLEAN.replace(b"3 2", b"3 5"), relaxed=True)
    assert formula == FORMULA
    assert formula.warnings == ("f.cnf:3: the file ends after 2 of 5 clauses",)


# Errors

ERRORS = {
    "empty-file": (b"", 1, "no header and no clauses"),
    "only-comments": (b"c one\nc two\n", 1, "no header and no clauses"),
    "fewer-clauses": (b"p cnf 3 3\n1 0\n2 0\n\n", 3, "ends after 2 of 3 clauses.*--relaxed"),
    "header-alone": (b"c\np cnf 3 3\n", 2, "ends after 0 of 3"),
    "header-cut-short": (b"p cnf 3", 1, "not a header"),
    "header-negative": (b"p cnf -3 1\n", 1, "not a header"),
    "header-with-third-number": (b"p cnf 3 1 7\n1 0\n", 1, "not a header"),
    "second-header": (CLEAN + CLEAN, 4, "second header; the first is on line 1"),
    "header-after-clauses": (b"1 0\np cnf 1 1\n", 2, "header follows clauses"),
    "clause-after-trailer": (CLEAN + b"%\n0\n-1 0\n", 6, "follows the '%' on line 4"),
    "percent-comment": (b"% note\n" + CLEAN, 1, "a comment starts with 'c'"),
    "line-number-with-crlf": (b"p cnf 1 1\r\n\r\nz 0\r\n", 3, "'z' is not a literal"),
    "line-number-with-cr": (b"p cnf 1 1\r\rz 0\r", 3, "'z' is not a literal"),
    "line-number-in-a-later-block": (b"c\n1 0\n" * 30_000 + b"-\n", 60_001, "not a literal"),
    "line-number-after-huge-comment": (b"c" * 200_000 + b"\n-\n", 2, "not a literal"),
    "nul-as-second-byte-means-a-wide-encoding": (b"c\0\0\0\n" + CLEAN, 1, "no header"),
    "utf-16-cut-mid-character": (CLEAN.decode().encode("utf-16")[:-1], 3, "not a literal"),
    "too-many-variables": (b"p cnf 1000001 0\n", 1, "more than 1,000,000 variables"),
    "too-many-clauses": (b"p cnf 1 1000001\n", 1, "more than 1,000,000 clauses"),
    "huge-header": (b"p cnf 1 " + b"9" * 10_000, 1, "more than 1,000,000 clauses"),
    "high-literal": (b"1 0\n-1000001 0\n", 2, "more than 1,000,000 variables"),
    "huge-literal": (b"1 0\n" + b"9" * 200_000 + b" 0\n", 2, "more than 1,000,000 variables"),
    "huge-projection": (b"c ind " + b"9" * 10_000, 1, "more than 1,000,000 variables"),
    "wcnf": (b"p wcnf 2 1 9\n9 1 2 0\n", 1, "WCNF"),
    "wcnf-2022": (b"3 1 0\nh 1 2 0\n", 2, "WCNF"),
    "qdimacs-exists": (b"p cnf 1 1\ne 1 0\n1 0\n", 2, "QDIMACS"),
    "qdimacs-forall": (b"p cnf 1 1\na 1 0\n1 0\n", 2, "QDIMACS"),
    "open-xor": (b"p cnf 2 2\nx1 -2\nx 1 0\n", 2, "no closing 0"),
    "open-cardinality": (b"p knf 2 1\nk 1 1 2\n", 2, "no closing 0"),
    "incremental": (b"p inccnf\n", 1, "incremental"),
    "smt-lib": (b"(set-logic QF_LRA)\n", 1, "SMT-LIB"),
    "smt-lib-after-comments": (b"; note\n\n(declare-fun x () Real)\n", 1, "SMT-LIB"),
    "mps-after-comments": (b"* note\n*\nNAME plan\nROWS\n", 1, "--format mps"),
    "mps-without-name": (b"OBJSENSE MAX\nROWS\n", 1, "--format mps"),
    "lp": (b"\\* plan *\\\nMaximize\n", 1, "the LP format.*written as MPS"),
    "lp-without-comment": (b"Minimize\n obj: x\n", 1, "the LP format"),
    "nl": (b"g3 1 1 0\t# problem plan\n", 1, "NL format"),
    "opb": (b"* note\n+1 x1 +2 ~x2 >= 1;\n", 1, "OPB"),
    "btor2": (b"; by Yosys\n1 sort bitvec 1\n", 1, "BTOR.*boolector"),
    "btor": (b"1 var 8\n", 1, "BTOR"),
    "blif": (b"# by Yosys\n\n.model top\n", 1, "BLIF.*write_aiger"),
    "bench": (b"# c17\nINPUT(1)\n", 1, "bench.*write_aiger"),
    "weight-lines": (b"p cnf 1 1\nw 1 0.5\n1 0\n", 2, "weights"),
    "projection-of-2020": (b"p pcnf 2 1 1\nvp 1 0\n", 1, "c p show"),
    "stochastic": (b"p cnf 1 1\nr 0.5 1 0\n1 0\n", 2, "stochastic"),
    "web-page": (b"<!DOCTYPE html>\n", 1, "web page"),
    "terminal-escape": (b"1 \x1b[2J 0\n", 1, r"'\\x1b\[2J' is not a literal"),
}


@cases("data, line, cause", ERRORS)
def test_error_names_line_and_cause(data, line, cause):
    assert re.match(rf"f\.cnf:{line}: .*{cause}", refusal(parse, data))


@pytest.mark.parametrize(
    "word", ["-", "-0", "+0", "--1", "1-2", "1_0", "1.0", "1e3", "0x1", "1,", "\u0661", "\u22121"]
)
def test_word_that_is_no_literal(word):
    message = refusal(parse, f"p cnf 20 1\n2\n3 {word} 0\n".encode())
    assert message.startswith(f"f.cnf:3: {repr(word.encode())[1:]} is not a literal")


@pytest.mark.parametrize(
    "limit, things", [("MAX_CLAUSES", "clauses"), ("MAX_LITERALS", "literals")]
)
def test_count_limit_is_exact_and_stops_endless_input(monkeypatch, limit, things):
    monkeypatch.setattr(dimacs, limit, 3)
    monkeypatch.setattr(clauses, limit, 3)
    assert parse(b"1 0\n" * 3) == read_formula([[1]] * 3)
    for last in (b"1 0\n", b"1"):
        assert refusal(parse, b"1 0\n" * 3 + last).startswith(f"f.cnf:4: more than 3 {things}")
    message = refusal(read_formula, itertools.repeat([1]))
    assert message.startswith(f"clause 4: more than 3 {things}")


# Compression


@pytest.mark.parametrize("method", COMPRESSORS)
class TestCompressed:
    def test_is_known_by_content(self, method, tmp_path):
        (tmp_path / "plain.cnf").write_bytes(COMPRESSORS[method](CLEAN))
        assert read_formula(tmp_path / "plain.cnf") == FORMULA

    def test_several_streams_and_padding(self, method):
        compress = COMPRESSORS[method]
        assert parse(compress(CLEAN[:12]) + compress(CLEAN[12:]) + bytes(8)) == FORMULA

    def test_more_than_one_chunk(self, method):
        padding = b"c" + b"-" * 3_000_000 + b"\n"
        assert parse(COMPRESSORS[method](padding + CLEAN)) == FORMULA

    def test_cut_anywhere(self, method):
        data = COMPRESSORS[method](CLEAN)
        for length in range(6, len(data)):
            assert f"the {method} data is cut short" in refusal(parse, data[:length])

    @pytest.mark.parametrize("sound_streams", [0, 1])
    def test_corrupt(self, method, sound_streams):
        data = COMPRESSORS[method](CLEAN)
        damaged = data[:-8] + bytes([data[-8] ^ 0xFF]) + data[-7:]
        assert f"the {method} data is corrupt" in refusal(parse, data * sound_streams + damaged)

    def test_bomb_is_refused_in_little_memory(self, method):
        bomb = COMPRESSORS[method](bytes(4 << 20)) * 1000
        tracemalloc.start()
        try:
            message = refusal(parse, bomb)
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
        assert message.startswith("f.cnf (decompressed): more than 128 MiB")
        assert peak < 16 << 20


def test_other_archives_are_refused_by_name():
    as_zip, as_tar = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(as_zip, "w") as archive:
        archive.writestr("f.cnf", CLEAN)
    with tarfile.open(fileobj=as_tar, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("comment.cnf"))
    assert "a zip file" in refusal(parse, as_zip.getvalue())
    assert "a tar file" in refusal(parse, as_tar.getvalue())
    assert "a zstd file" in refusal(parse, b"\x28\xb5\x2f\xfd\0\0")


# Files and standard input


def test_path_as_string_or_object_whatever_its_suffix(tmp_path):
    path = tmp_path / "not compressed.gz"
    path.write_bytes(CLEAN)
    assert read_formula(path) == read_formula(str(path)) == FORMULA


def test_path_that_is_no_file(tmp_path):
    assert "no such file" in refusal(read_formula, tmp_path / "missing.cnf")
    assert "is a directory" in refusal(read_formula, tmp_path)
    assert "name is empty" in refusal(read_formula, "")
    assert "null byte" in refusal(read_formula, "a\0b")
    assert "a string is a path" in refusal(read_formula, CLEAN.decode())


def test_control_characters_in_a_name_are_escaped():
    (warning,) = parse_dimacs(b"1 0\n", "caf\xe9\n\x1b\u2028\udcff.cnf").warnings
    assert warning.startswith("caf\xe9\\n\\x1b\\u2028\\udcff.cnf:1: ")


def test_oversized_file(tmp_path):
    with (tmp_path / "big.cnf").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "more than 128 MiB" in refusal(read_formula, tmp_path / "big.cnf")


@posix_only
def test_endless_file():
    assert "more than 128 MiB" in refusal(read_formula, "/dev/zero")


def test_stdin_stand_ins(monkeypatch):
    for stdin in (io.TextIOWrapper(io.BytesIO(CLEAN)), io.StringIO(CLEAN.decode())):
        monkeypatch.setattr(sys, "stdin", stdin)
        assert read_formula("-") == FORMULA
    monkeypatch.setattr(sys, "stdin", None)
    assert refusal(read_formula, "-").startswith("<stdin>: standard input is closed")


def test_compressed_pipe():
    code = "from satc.compiler.readers import read_formula; print(read_formula('-').clauses)"
    output = subprocess.check_output([sys.executable, "-c", code], input=gzip.compress(CLEAN))
    assert output.decode().strip() == str(FORMULA.clauses)


@posix_only
def test_time_limit_ends_the_wait_for_stdin(monkeypatch):
    read_end, write_end = os.pipe()
    with os.fdopen(read_end) as stdin, os.fdopen(write_end, "w"):
        monkeypatch.setattr(sys, "stdin", stdin)
        with time_limit(0.05), pytest.raises(OutOfTime):
            read_formula("-")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, open() waits for a writer")
def test_time_limit_ends_the_wait_for_a_named_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with time_limit(0.05), pytest.raises(OutOfTime):
        read_formula(tmp_path / "pipe")


@pytest.mark.parametrize("read, source", [(parse, CLEAN), (read_formula, [[1]])])
def test_readers_heed_the_time_limit(read, source):
    with time_limit(-1), pytest.raises(OutOfTime):
        read(source)


# Python objects


@cases(
    "source",
    {
        "lists": [[1, -2], [2, 3]],
        "array": np.array([[1, -2], [2, 3]], dtype=np.int8),
        "pysat": CNF(from_clauses=[[1, -2], [2, 3]]),
        "pysat-plus": CNFPlus(from_string=CLEAN.decode()),
        "formula": FORMULA,
    },
)
def test_python_object(source):
    formula = read_formula(source)
    assert formula == FORMULA
    assert {type(literal) for clause in formula.clauses for literal in clause} == {int}


def test_generators_and_empty_lists():
    assert read_formula(iter(clause) for clause in FORMULA.clauses) == FORMULA
    assert read_formula([]) == Formula(0, ())
    assert read_formula([[]]) == Formula(0, ((),))


def test_pysat_keeps_its_unused_variables():
    cnf = CNF(from_clauses=[[1]])
    cnf.nv = 7
    assert read_formula(cnf) == Formula(7, ((1,),))


@cases(
    "source, start",
    {
        "bool": ([[1], [True]], "clause 2: True (bool) is not a literal"),
        "numpy-bool": (np.ones((1, 1), dtype=bool), "clause 1: "),
        "float": ([[1.0]], "clause 1: 1.0 (float) is not a literal"),
        "zero": ([[1, 0]], "clause 1: 0 is not a literal"),
        "string-literal": ([["1"]], "clause 1: '1' (str) is not a literal"),
        "string-clause": (["1 2 0"], "clause 1: '1 2 0' (str) is not a clause"),
        "flat-list": ([1, 2], "clause 1: 1 (int) is not a clause"),
        "mapping-clause": ([{1: False}], "clause 1: {1: False} (dict) is not a clause"),
        "high-literal": ([[-MAX_VARIABLES - 1]], "clause 1: a literal needs more than"),
        "huge-integer": ([10**5000], "clause 1: "),
        "bytes": (b"1 0", "b'1 0' (bytes) is not a formula"),
        "none": (None, "None (NoneType) is not a formula"),
        "formula-miscounted": (Formula(1, ((2,),)), "the formula uses variable 2"),
        "formula-too-large": (Formula(MAX_VARIABLES + 1, ()), "the formula declares more than"),
        "formula-bad-projection": (Formula(1, (), (2,)), "the formula's projection"),
    },
)
def test_bad_python_object(source, start):
    assert refusal(read_formula, source).startswith(start)


def test_import_brings_in_no_heavy_library():
    code = "import sys, satc.compiler.readers; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"numpy", "pysat"}.isdisjoint(modules)


# Random input


@st.composite
def formulas(draw):
    variables = draw(st.integers(1, 300))
    variable = st.integers(1, variables)
    clause = st.lists(variable | variable.map(int.__neg__), max_size=5).map(tuple)
    projection = st.none() | st.sets(variable, max_size=5).map(sorted).map(tuple)
    return Formula(variables, tuple(draw(st.lists(clause, max_size=15))), draw(projection))


@seeded
@given(formulas())
def test_round_trip(formula):
    again = parse(formula.to_dimacs().encode())
    assert (again, again.warnings) == (formula, ())


@seeded
@given(formulas(), st.data())
def test_layout_and_block_size_change_nothing(formula, data):
    gaps = st.sampled_from([" ", "\t", "\n", "\r\n", "\r", " \n\n ", " c 1 0 \x85\u2028 %\n"])
    text = f"p cnf {formula.variables} {len(formula.clauses)}\n"
    for clause in formula.clauses:
        text += "".join(f"{number}{data.draw(gaps)}" for number in (*clause, 0))
    codec = data.draw(st.sampled_from(["utf-8", *WIDE_ENCODINGS]))
    lines = len(re.findall(r"\r\n|\r|\n", text))
    with (
        mock.patch.object(dimacs, "_BLOCK", data.draw(st.integers(16, 64))),
        mock.patch.object(text_encoding, "_CHUNK", data.draw(st.integers(1, 8))),
    ):
        assert parse(text.encode(codec)) == Formula(formula.variables, formula.clauses)
        assert refusal(parse, f"{text}?".encode(codec)).startswith(f"f.cnf:{lines + 1}: ")


FRAGMENTS = [b"p cnf 2 1\n", b"c ind ", b"\x1f\x8b", b"\xff\xfe", *map(str.encode, "012-+ \n\rcp%")]


@settings(seeded, max_examples=500)
@given(st.lists(st.sampled_from(FRAGMENTS) | st.binary(max_size=2), max_size=20).map(b"".join))
def test_any_bytes_give_a_sound_formula_or_a_message(data):
    try:
        formula = parse(data, relaxed=True)
    except InputError as error:
        assert str(error).startswith("f.cnf:") and str(error).isprintable()
    else:
        assert parse(formula.to_dimacs().encode()) == read_formula(formula)


# Public files


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert rows
    return rows


def test_forms_do_what_their_table_says(corpus):
    for row in table(corpus / "dimacs-forms" / "forms.tsv"):
        path = corpus / "dimacs-forms" / row["file"]
        if path.suffix == ".wcnf" or "xor" in path.name:  # The table is for a reader of plain CNF.
            formula = read_formula(path)
            assert formula.objective or formula.constraints
            continue
        if row["expected"] == "error":
            assert re.search(rf"{re.escape(path.name)}:\d+: ", refusal(read_formula, path))
            continue
        formula = read_formula(path)
        with Solver(name="minisat22", bootstrap_with=formula.clauses) as solver:
            outcome = "SAT" if solver.solve() else "UNSAT"
        # The table asks only for a verdict on its one published file with a stray 0.
        if formula.warnings and "stray" not in row["what it shows"]:
            outcome += " with a warning"
        assert outcome == row["expected"], path.name


def test_benchmarks_have_the_counts_of_their_manifest(corpus):
    for row in table(corpus / "cnf" / "manifest.tsv"):
        path = corpus / "cnf" / row["file"]
        if path.name == "dubois100.cnf":
            assert "598 of 800 clauses" in refusal(read_formula, path)
            continue
        formula = read_formula(path)
        counts = (formula.variables, len(formula.clauses))
        assert counts == (int(row["variables"]), int(row["clauses"])), path.name
