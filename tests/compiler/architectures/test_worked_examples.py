"""The examples in the papers of SAT-Lancer and SAT-Hard, on the circuits as published."""

import re
from itertools import pairwise

import pytest

import satc
from tests.support.tools import ENGINES, require_engine
from tests.support.waveforms import before_each_rising_edge

LANCER_FORMULA = [[-1, 4, 5], [1, -2, 3], [1, -2, -3], [1, 2, -3], [1, 2, 3]]
# After each sweep: its state, the values with their levels, each clause's free literals or T if it
# is true, and how many are true. The paper's Table 1 leaves out the sweep that undoes nothing, and
# gives the last decision level 3, though only two decisions stand.
LANCER_STEPS = [
    ("READ_DATA", "", "3 3 3 3 3", 0),
    ("PROPAGATE", "x1=0@1", "T 2 2 2 2", 1),
    ("PROPAGATE", "x1=0@1 x2=0@2", "T T T 1 1", 3),
    ("PROPAGATE", "x1=0@1 x2=0@2 x3=0@2", "T T T T 0", 4),
    ("RESOLVE", "x1=0@1 x2=0@2", "T T T 1 1", 3),
    ("POST_PROPAGATE", "x1=0@1 x2=1@2", "T 1 1 T T", 3),
    ("PROPAGATE", "x1=0@1 x2=1@2 x3=1@2", "T T 0 T T", 4),
    ("RESOLVE", "x1=0@1 x2=1@2", "T 1 1 T T", 3),
    ("POST_PROPAGATE", "x1=0@1", "T 2 2 2 2", 1),
    ("RESOLVE", "x1=0@1", "T 2 2 2 2", 1),
    ("POST_PROPAGATE", "x1=1@1", "2 T T T T", 4),
    ("PROPAGATE", "x1=1@1 x4=1@2", "T T T T T", 5),
]

# The clauses w1, w2, w3 and w5 of SAT-Hard's Example 2. Its text does not give w4, which has no
# part in the conflict. The first four make the decisions those of the example: x1 to x4, all 0.
HARD_FORMULA = [[-1, 11], [-2, 12], [-3, 13], [-4, 14], [1, 4, 5], [4, 6], [-5, -6, -7], [2, 7]]


def clocks_of(build, engine, folder):
    """For each clock of the run, the state's name and the core's signals."""
    require_engine(engine)
    names = re.findall(r"localparam \[5:0\] (\w+)", build.rtl["satc_core.v"])
    result = satc.emulate(build, engine=engine, vcd=folder / "run.vcd")
    clocks = []
    for values in before_each_rising_edge(folder / "run.vcd"):
        known = {n: v for n, v in values.items() if n.startswith("u_core.") and set(v) <= set("01")}
        signals = {
            name.removeprefix("u_core."): int(bits or "0", 2) for name, bits in known.items()
        }
        if values["run"] == "1":
            clocks.append((names[signals["state_q"]], signals))
    return result, clocks


def written(signals, memory):
    write = signals[f"{memory}_write"]
    return {signals[f"{memory}_waddr"]: signals[f"{memory}_wdata"]} if write else {}


@pytest.mark.parametrize("engine", ENGINES[:3])
def test_lancer_takes_the_papers_steps(engine, tmp_path):
    build = satc.compile(LANCER_FORMULA, arch="lancer", preset="paper")
    result, clocks = clocks_of(build, engine, tmp_path)
    cnf, cpm, steps = {}, {}, []
    for (state, signals), (next_state, after) in pairwise(clocks):
        cnf |= written(signals, "cnf")
        cpm |= written(signals, "cpm")
        if state != next_state and state in {step[0] for step in LANCER_STEPS}:
            marked = [word for word in cnf.values() if word & 0x3FFF and word >> 15 & 3]
            values = {f"x{word & 0x3FFF}={word >> 15 & 1}@{word >> 19}" for word in marked}
            rows = (cpm[clause] for clause in range(1, 6))
            free = ["T" if row >> 31 else str(cnf[row % 2**18] >> 15) for row in rows]
            steps.append((state, " ".join(sorted(values)), " ".join(free), after["satisfied_q"]))
    assert steps == LANCER_STEPS
    assert result.model == [1, -2, -3, 4, -5]


def test_hard_learns_the_papers_clause(tmp_path):
    build = satc.compile(HARD_FORMULA, arch="hard", search="published")
    result, clocks = clocks_of(build, "native", tmp_path)
    storing = [signals for state, signals in clocks if state == "STORE"]
    words = [signals["cnf_wdata"] for signals in storing[:-1]]
    learned = [(word & 0x3FFF) * (-1 if word >> 14 & 1 else 1) for word in words]
    assert sorted(learned) == [-7, 1, 4]
    (at_conflict,) = (signals["level_q"] for _, signals in clocks if signals["conflict_o"])
    assert (at_conflict, storing[0]["level_q"]) == (4, 2)
    assert result.model[:4] == [-1, -2, -3, 4]
