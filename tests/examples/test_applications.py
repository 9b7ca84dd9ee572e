"""The examples of test generation, model checking and equivalence."""

import os
import random
import re
import runpy
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

from tests.support.paths import EXAMPLES
from tests.support.tools import require

STUCK_AT = runpy.run_path(str(EXAMPLES / "stuck_at.py"))
MEANINGS = {"AND": all, "OR": any, "XOR": lambda bits: sum(bits) % 2, "BUF": all, "BRANCH": all}
INVERSES = {"NAND": "AND", "NOR": "OR", "XNOR": "XOR", "NOT": "BUF"}


def run(script, *arguments):
    command = [sys.executable, EXAMPLES / script, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def random_bench(rng):
    nets, lines = ["a", "b", "c", "d"], []
    for number in range(12):
        kind = rng.choice(["AND", "OR", "XOR", "BUF", *INVERSES])
        operands = rng.choices(nets, k=1 if kind in ("BUF", "NOT") else rng.randint(2, 3))
        lines.append(f"n{number} = {kind}({', '.join(operands)})")
        nets.append(f"n{number}")
    lines += (f"OUTPUT({each})" for each in [*nets[-3:], rng.choice(nets[:-3])])
    rng.shuffle(lines)
    return "\n".join([*(f"INPUT({each})" for each in nets[:4]), *lines])


def response(circuit, pattern, fault=None):
    stuck = dict([fault] if fault else [])
    values = dict(zip(circuit.inputs, pattern, strict=True)) | stuck
    for line, (kind, operands) in circuit.gates.items():
        value = MEANINGS[INVERSES.get(kind, kind)](values[each] for each in operands)
        values[line] = stuck.get(line, value ^ (kind in INVERSES))
    return [values[each] for each in circuit.outputs]


def exposes(circuit, patterns, fault):
    return any(response(circuit, each, fault) != response(circuit, each) for each in patterns)


@pytest.mark.parametrize("seed", range(5))
def test_the_patterns_expose_every_fault_that_any_pattern_does(tmp_path, seed):
    (path := tmp_path / "c.bench").write_text(random_bench(random.Random(seed)))
    circuit = STUCK_AT["read_bench"](path)
    patterns, redundant = STUCK_AT["generate"](circuit, random_patterns=0)
    every_pattern = list(product((0, 1), repeat=4))
    collapsed = STUCK_AT["collapsed_faults"](circuit)
    assert set(redundant) == {
        each for each in collapsed if not exposes(circuit, every_pattern, each)
    }
    for fault in product([*circuit.inputs, *circuit.gates], (0, 1)):
        assert exposes(circuit, patterns, fault) == exposes(circuit, every_pattern, fault)


def test_the_term_against_glitches_is_redundant():
    lines = run("stuck_at.py", EXAMPLES / "hazard_free_mux.bench").stdout.splitlines()
    assert lines[0].startswith("# 17 collapsed faults, 1 redundant")
    assert lines[1:3] == ["# redundant: both stuck at 0", "# a b select"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("INPUT(a)\nq = DFF(a)", "line 2 is no INPUT"),
        ("OUTPUT(y)\ny = NOT(a)", "a has 0 drivers"),
        ("x = NOT(y)\ny = NOT(x)", "cycle"),
    ],
)
def test_a_bad_bench_file_is_refused(tmp_path, text, message):
    (path := tmp_path / "c.bench").write_text(text)
    with pytest.raises(ValueError, match=message):
        STUCK_AT["read_bench"](path)


def test_model_checking_finds_the_bug_of_the_fifo():
    require("yosys")
    broken = run("model_check.py", EXAMPLES / "fifo.v", "-DBUG")
    first, *rows = broken.stdout.splitlines()
    assert (broken.returncode, first) == (1, "An assertion fails at step 5.")
    assert ["count_q", *"012345"] in map(str.split, rows)
    sound = run("model_check.py", EXAMPLES / "fifo.v", "--steps", "6")
    assert (sound.returncode, sound.stdout) == (0, "No assertion fails in the steps 0 to 6.\n")


ADDER = "module add (input [3:0] a, b, output [4:0] sum); assign sum = a + b; endmodule"
RIPPLE = """module add (x, y, total); // By the carries' own rule
  input [3:0] x, y; output [4:0] total;
  wire [4:0] carry = {x & y | (x ^ y) & carry[3:0], 1'b0};
  assign total = carry ^ x ^ y;
endmodule"""


def compared(folder, first, second):
    (folder / "first.v").write_text(first)
    (folder / "second.v").write_text(second)
    return run("equivalence.py", folder / "first.v", folder / "second.v").stdout


def test_two_adders_are_equivalent_until_one_is_changed(tmp_path):
    assert compared(tmp_path, ADDER, RIPPLE) == "Equivalent.\n"
    printed = compared(tmp_path, ADDER, RIPPLE.replace("(x ^ y)", "x"))
    a, b, right, wrong = map(int, re.findall(r"=(\d+)", printed))
    assert a + b == right != wrong


def test_netlists_may_have_escaped_names(tmp_path):
    text = (
        r"module m (\a[0] , \1 , y); input \a[0] , \1 ; output y; and (y, \a[0] , \1 ); endmodule"
    )
    printed = compared(tmp_path, text, text.replace("and (y, \\a[0] ,", "buf (y,"))
    assert printed.startswith("They differ at a[0]=0 1=1\n")


@pytest.mark.long
@pytest.mark.skipif("SATC_CORPUS" not in os.environ, reason="needs the corpus")
def test_c499_is_c1355(tmp_path):
    folder = Path(os.environ["SATC_CORPUS"], "circuits", "iscas85")
    c499, published = ((folder / name).read_text() for name in ("c499.v", "c1355.v"))
    # This copy has inverters where c1355.bench has its output buffers.
    c1355, buffers = re.subn(r"not (\w+\(G13\d\d,)", r"buf \1", published)
    assert buffers == 32
    assert compared(tmp_path, c499, c1355).startswith("Equivalent.")
    changed = c1355.replace("nand NAND2_100(", "nor NAND2_100(")
    assert compared(tmp_path, c499, changed).startswith("They differ at N1=")
