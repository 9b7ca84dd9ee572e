"""Assumptions and batches of them, from text, lists and arrays."""

import gzip
import io
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satc.compiler.errors import InputError
from satc.compiler.readers import queries as reader
from satc.compiler.readers.queries import (
    check_assumptions,
    parse_assumptions,
    queries_from,
    read_queries,
)


def as_lists(queries):
    assert (queries.literals.dtype, queries.starts.dtype) == (np.int32, np.int64)
    assert (queries.starts[0], queries.starts[-1]) == (0, len(queries.literals))
    return [queries.literals[start:end].tolist() for start, end in pairwise(queries.starts)]


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "q.txt").write_bytes(data)
        return as_lists(read_queries(tmp_path / "q.txt", 99))

    return read


@pytest.mark.parametrize("text", ["3 -7", "3,-7", " 3, -7, 0 ", "+3\t-07 0"])
def test_assumptions(text):
    assert parse_assumptions(text, 7) == (3, -7)


@pytest.mark.parametrize("word", ["8", "-8", "x", "1.0", "1_0", "-0", "-", "9" * 5000])
def test_a_bad_assumption_is_named(word):
    with pytest.raises(InputError, match=f"--assume: '{word[:9]}"):
        parse_assumptions(f"1 {word}", 7)


def test_python_assumptions_become_plain_integers():
    checked = check_assumptions(np.array([3, -7, -3]), 7, "assumptions")
    assert checked == (3, -7, -3)
    assert {type(each) for each in checked} == {int}


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"", []),
        (b"\n", [[]]),
        (b"c only this", []),
        (b"1 -2\n3", [[1, -2], [3]]),
        (b"1 -2 0\n\n0\n  \n99 0\n", [[1, -2], [], [], [], [99]]),
        (b"c one\nc two\na 1 0\n c three\na 0\na\n2 c why\n", [[1], [], [], [2]]),
        (b"c +\n+1 -0000000000002 00\n\n", [[1, -2], []]),
        (b"\xef\xbb\xbf1\t2\r\n\r\n3\r\n", [[1, 2], [], [3]]),
        ("1 2\n3\n".encode("utf-16"), [[1, 2], [3]]),
        (gzip.compress(b"1 2\n3\n", mtime=0), [[1, 2], [3]]),
    ],
)
def test_files(read, data, expected):
    assert read(data) == expected


@pytest.mark.parametrize("before", [0, 40_000])
@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b"1 100", "'100' names an unknown variable"),
        (b"-4294967297", "'-4294967297' names an unknown variable"),
        (b"1 0 2 0", "'2' follows the closing 0"),
        (b"1 0 0", "'0' follows the closing 0"),
        (b"1 a 2", "'a' is not a literal"),
        (b"1 2c", "'2c' is not a literal"),
        (b"1-2", "'1-2' is not a literal"),
        (b"1 - 2", "'-' is not a literal"),
        (b"1 -0", "'-0' is not a literal"),
        (b"1,2", "'1,2' is not a literal"),
    ],
)
def test_a_bad_line_is_named(read, before, line, message):
    with pytest.raises(InputError, match=f"q.txt:{before + 3}: {message}"):
        read(b"1 2 0\n" * before + b"c comment\n\n" + line + b"\n1\n")


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("1 2\n-1\n"))
    assert as_lists(read_queries("-", 2)) == [[1, 2], [-1]]


@given(st.lists(st.sampled_from([*"0123-\n\n\n    \t", " 0\n", "-1 ", "21 "]), max_size=14))
def test_the_bulk_reader_agrees_with_the_plain_one(pieces):
    lines = "".join([*pieces, "\n"]).encode()
    bulk = reader._read_in_bulk(lines, 999)
    try:
        plain = reader._read_lines(lines, 999, "q", 1)
    except InputError:
        assert bulk is None
    else:
        assert [each.tolist() for each in bulk] == [each.tolist() for each in plain]


def test_every_form_of_a_large_batch_gives_the_same_queries(read):
    rows = np.random.default_rng(0).integers(-9, 10, (20_000, 4))
    lists = [row[row != 0].tolist() for row in rows]
    assert as_lists(queries_from(rows, 9)) == lists
    assert as_lists(queries_from(lists, 9)) == lists
    assert as_lists(queries_from((row[row != 0] for row in rows), 9)) == lists
    assert read("".join(" ".join(map(str, query)) + "\n" for query in lists).encode()) == lists


def test_empty_batches_and_queries():
    assert as_lists(queries_from([], 0)) == []
    assert as_lists(queries_from([[], ()], 0)) == [[], []]
    assert as_lists(queries_from(np.zeros((2, 0), np.uint8), 0)) == [[], []]


@pytest.mark.parametrize("value", [0, 8, -8, True, np.True_, 2.0, "2", None, [2], -(2**31), 2**70])
def test_a_bad_literal_in_a_batch_is_named(value):
    with pytest.raises(InputError, match=r"^query 20001: ") as error:
        queries_from([[1, 2]] * 20_000 + [[1, value]], 7)
    assert str(value) in str(error.value)


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        (5, "not a list of queries"),
        ([1, 2], "query 1: 1 .* not a list of literals"),
        ([[1], b"\1"], "query 2: .* not a list of literals"),
        (np.array([1, 2]), "a 1-D array"),
        (np.ones((1, 1)), "array of float64"),
        (np.ones((1, 1), bool), "array of bool"),
        (np.array([[1, 0], [0, -128]], np.int8), "query 2: -128 names an unknown"),
        (np.array([[2**32 + 1]]), "query 1: 4294967297 names an unknown"),
    ],
)
def test_a_bad_batch(batch, message):
    with pytest.raises(InputError, match=message):
        queries_from(batch, 7)
