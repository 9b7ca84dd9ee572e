"""Names in assumptions, queries, answers and generated code. They stay text everywhere."""

import json
import re
import subprocess

import pytest

import satc
from satc.compiler.constraints import Word
from satc.compiler.emitters.front_ends import render_header
from satc.compiler.formula import Formula
from satc.compiler.readers.queries import parse_assumptions, read_queries
from tests.compiler.readers.test_query_files import as_lists
from tests.support.command import satc_command
from tests.support.serial_lines import write_files
from tests.support.tools import require
from tests.templates.test_header import STRICT

NAMES = {
    "req": Word((1, 2, 3)),
    "busy": Word((-4,)),
    "carry": Word((5, 6), is_signed=True),
    "age": Word((7, 8), offset=10),
    "up": Word((1, 2, 3), first_index=3, index_step=-1),
    "req[9]": Word((8,)),
    "a b": Word((7,)),
    "at[0]": Word((2,)),
    "at[1]": Word((-1,)),
}
AWKWARD = [
    "new\nline",
    "*/ int x; /*",
    'quo"te',
    "back\\",
    "%d",
    "a.b",
    "a_b",
    "a b",
    "x=1",
    "é??/",
]


@pytest.mark.parametrize(
    ("text", "literals"),
    [
        ("req=0x5", (1, -2, 3)),
        ("req = 06, 4 0", (-1, 2, 3, 4)),
        ("req=0b1 busy", (1, -2, -3, -4)),
        ("req=3'h2 -busy", (-1, 2, -3, 4)),
        ("req[2] -req[0] req[1]=0 busy=true", (3, -1, -2, -4)),
        ("req[2:1]=2 up[1] up[2:3]=1", (-2, 3, 3, 1, -2)),
        ("at=1", (2, 1)),
        ("carry=-2 carry=0x3", (-5, 6, 5, 6)),
        ('age=12 req[9] -"a b" "a b"=1', (-7, 8, 8, -7, 7)),
    ],
)
def test_assumptions_by_name(text, literals):
    assert parse_assumptions(text, 8, NAMES) == literals


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rqe=1", "no name 'rqe' .did you mean req"),
        ("zzz", "no name 'zzz' .it has req, busy"),
        ("req=8", "8 does not fit req, which is from 0 to 7"),
        ("carry=2", "from -2 to 1"),
        ("age=9", "from 10 to 13"),
        ("req", "req has 3 bits"),
        ("req[3]", r"no part of req\[2:0\]"),
        ("age[0]", "whole value"),
        ("req=1f", "'1f' is not a value"),
        ("req=" + "9" * 5000, "not a value"),
        ("9", "unknown variable"),
        ("0 busy", "only come last"),
    ],
)
def test_bad_assumptions(text, cause):
    with pytest.raises(satc.InputError, match=f"--assume: .*{cause}"):
        parse_assumptions(text, 8, NAMES)


def test_in_query_files_a_name_with_c_is_no_comment(tmp_path):
    path = tmp_path / "queries.txt"
    path.write_text("c note\ncarry=1 4 c note\n\n# note\na busy 0 // note\n")
    assert as_lists(read_queries(path, 8, NAMES)) == [[5, -6, 4], [], [-4]]
    path.write_text("a c\n")
    assert as_lists(read_queries(path, 2, {"a": Word((1,)), "c": Word((2,))})) == [[1, 2]]
    path.write_text("busy\ncary=1\n")
    with pytest.raises(satc.InputError, match=r"queries.txt:2: .*did you mean carry"):
        read_queries(path, 8, NAMES)


@pytest.mark.parametrize("assume", ["req=5 -4", ["req=5", -4], {"req": 5, "busy": True}])
def test_the_api_assumes_by_name(assume):
    values = satc.solve(Formula(8, ((-1, 4, 6),), names=NAMES), assume=assume).values
    assert (values["req"], values["busy"], values["carry"] < 0) == (5, 1, True)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Variable 3 is the AND of the two unknowns, and the name `wide` repeats it."""
    names = {name: Word((1, 2)) for name in AWKWARD} | {"wide": Word((3,) * 70)}
    names["a.b"] = Word((-2,))
    formula = Formula(3, ((-3, 1), (-3, 2), (3, -1, -2)), defined=1, names=names)
    satc.compile(formula, folder := tmp_path_factory.mktemp("names") / "build")
    return folder


def test_streamed_answers_have_values_that_read_back(awkward):
    listed = satc_command("emulate", awkward, "--all").stdout
    queries = "\n".join([*re.findall(r'^c ("new.*)', listed, re.MULTILINE), "wide=1"])
    done = satc_command("emulate", awkward, "--queries", "-", "--json", input=queries)
    *answers, last = map(json.loads, done.stdout.splitlines())
    assert (len(answers), last["status"], last["values"]) == (4, "UNSAT", None)
    for answer in answers:
        number = sum(each for each in answer["model"] if each > 0)
        wide = (2**70 - 1) * (number == 3)
        assert answer["values"] == dict.fromkeys(AWKWARD, number) | {
            "a.b": number < 2,
            "wide": wide,
        }


def test_one_answer_has_a_line_for_each_name(awkward):
    lines = satc_command("emulate", awkward, "--assume", "a_b = 2", "--assume", "a.b = 0").stdout
    assert 'v -1 2 0\nc "new\\nline" = 2\n' in lines
    assert {line[:2] for line in lines.splitlines()} == {"c ", "s ", "v "}


def test_names_do_no_harm_in_verilog_and_c(awkward, tmp_path):
    require("gcc")
    build = satc.load(awkward)
    assert "// x2: new%0aline[1]\n" in build.rtl["satc_implications.v"]
    header = render_header(build)
    assert len(set(re.findall(r"#define SATC_BITS_(\w+)", header))) == len(AWKWARD) + 1
    program = """
    #include "satc.h"
    static uint32_t memory[SATC_MAP_BYTES / 4];
    int main(void) {
        const int32_t bits[] = {SATC_BITS_a_b}, wide[] = {SATC_BITS_wide};
        int32_t literals[SATC_WIDTH_a_b];
        memory[SATC_AT_MODEL / 4] = 6;
        return satc_word_literals(literals, bits, SATC_WIDTH_a_b, 1) != literals + 2
            || literals[0] != 1 || literals[1] != -2
            || satc_word(memory, bits, SATC_WIDTH_a_b) != 2 || satc_word(memory, wide, 3) != 7;
    }
    """
    write_files(tmp_path, {"satc.h": header, "main.c": program})
    subprocess.run(["gcc", "-std=c99", *STRICT, "main.c"], cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "a.out"], check=True)
