"""A block's answers, in a simulator beside the user's checker, and against brute force."""

import random
import re
from collections import Counter
from dataclasses import replace

import networkx
import pytest

import satc
from satc.compiler.constraints import Objective, Sum
from tests.support.block_bench import run_bench
from tests.support.paths import EXAMPLES
from tests.support.rules import random_rules

LONG = pytest.mark.long
GIVEN, FOUND = {"a": 3, "b": 2}, {"x": 3, "y": 3}


def random_checker(seed):
    """Its Verilog, and the same as a function of the four words: whether ok, and the score."""
    generator = random.Random(seed)

    def bit():
        name, width = generator.choice([*GIVEN.items(), *FOUND.items(), *FOUND.items()])
        at = generator.randrange(width)
        return f"{name}[{at}]", f"({name} >> {at} & 1)"

    def number():
        kind = generator.random()
        if kind < 0.4:
            return (generator.choice("abxxyy"),) * 2
        if kind < 0.55:
            return (str(generator.randint(0, 6)),) * 2
        if kind < 0.75:
            bits = [bit() for _ in range(generator.randint(2, 5))]
            return tuple(f"(0 + {' + '.join(each)})" for each in zip(*bits, strict=True))
        operator, sides = generator.choice("+&^|*"), zip(number(), number(), strict=True)
        return tuple(f"(0 + ({left} {operator} {right}))" for left, right in sides)

    def condition(depth):
        if depth and generator.random() < 0.5:
            sides = zip(condition(depth - 1), condition(depth - 1), strict=True)
            operator = generator.choice(("|", "|", "^", "&"))
        else:
            sides = zip(number(), number(), strict=True)
            operator = generator.choice(("<", "<=", "!=", ">=", "!="))
        return tuple(f"({left} {operator} {right})" for left, right in sides)

    rules, score = [condition(2) for _ in range(generator.randint(1, 4))], number()
    verilog = (
        "module rules (input [2:0] a, input [1:0] b, input [2:0] x, y, output ok,"
        " output [4:0] score);\n"
        f"  assign ok = {' && '.join(each for each, _ in rules)};\n"
        f"  assign score = {score[0]};\nendmodule\n"
    )
    holds = " and ".join(each for _, each in rules)
    return verilog, eval(f"lambda a, b, x, y: ({holds}, {score[1]} % 32)")


@pytest.mark.parametrize(
    ("seed", "arch"),
    [
        *((seed, "chain") for seed in range(9)),
        (10, "learn"),
        (12, "zhong"),
        *(pytest.param(seed, "chain", marks=LONG) for seed in range(20, 200)),
        *(pytest.param(seed, "learn", marks=LONG) for seed in range(200, 230)),
    ],
)
def test_random_checkers(tmp_path, seed, arch):
    verilog, function = random_checker(seed)
    (checker := tmp_path / "rules.v").write_text(verilog)
    goal, best = [({}, None), ({"maximize": "score"}, max), ({"minimize": "score"}, min)][seed % 3]
    report = satc.block(checker, tmp_path / "block", given="a,b", find="x,y", arch=arch, **goal)
    seen = run_bench(report, checker, GIVEN, FOUND, range(32))
    for query, each in enumerate(seen):
        outcomes = [function(query % 8, query // 8, both % 8, both // 8) for both in range(64)]
        scores = [score for ok, score in outcomes if ok]
        assert (each.found, each.complete) == (bool(scores), 1)
        assert each.ok if scores else each.answer == 0
        if best and scores:
            assert outcomes[each.answer][1] == best(scores)
    assert report.exhaustive
    assert report.histogram == Counter(each.cycles for each in seen)


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(n, marks=LONG) for n in range(6, 150))])
def test_random_constraints_and_weighted_objectives(tmp_path, seed):
    formula, models = random_rules(seed)
    generator = random.Random(seed)
    total = Sum.of((generator.randint(-9, 9), each) for each in range(1, 10))
    formula = replace(formula, objective=Objective(total)) if seed % 2 else formula
    satc.block(formula, tmp_path / "block", given="low=1-3", find="high=9-5")
    for low in range(8):
        assumed = [each if low >> each - 1 & 1 else -each for each in (1, 2, 3)]
        possible = [each for each in models if each[:3] == assumed]
        result = satc.emulate(tmp_path / "block", assume={"low": low}, engine="numpy")
        assert result.status == (("SAT", "OPTIMAL")[seed % 2] if possible else "UNSAT")
        assert not possible or result.model in possible
        if possible and seed % 2:
            assert result.objective == min(total.value(each) for each in possible)


def largest_matching(requests):
    graph = networkx.Graph((at // 4, 4 + at % 4) for at in range(16) if requests >> at & 1)
    return len(networkx.bipartite.maximum_matching(graph, [n for n in graph if n < 4])) // 2


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=LONG)])
def test_the_crossbar_has_the_largest_matching_and_the_simulators_worst_case(tmp_path, simulator):
    checker = EXAMPLES / "crossbar.v"
    report = satc.block(checker, tmp_path / "sched", given="req", find="gnt", maximize="served")
    queries = [report.worst_input["req"], *range(0, 65_536, 1 if simulator == "verilator" else 331)]
    seen = run_bench(report, checker, {"req": 16}, {"gnt": 16}, queries, simulator)
    assert all(each.found and each.complete and each.ok for each in seen)
    assert [each.answer.bit_count() for each in seen] == list(map(largest_matching, queries))
    assert (report.exhaustive, report.inputs) == (True, 65_536)
    assert report.worst_cycles == seen[0].cycles == max(each.cycles for each in seen)
    if simulator == "verilator":
        assert report.histogram == Counter(each.cycles for each in seen[1:])


def test_a_wrapped_core_gets_few_cells_for_its_bound(tmp_path):
    options = {"given": "req", "find": "gnt", "maximize": "served", "param": {"N": 3}}
    report = satc.block(EXAMPLES / "crossbar.v", tmp_path / "sched", arch="zhong", **options)
    verilog = (report.folder / f"{report.name}.v").read_text()
    assert 18 < int(re.search(r"CELLS += (\d+)", verilog)[1]) < 70


def test_a_deadline_holds_and_keeps_the_best_so_far(tmp_path):
    checker, options = EXAMPLES / "crossbar.v", {"maximize": "served", "deadline": 11}
    report = satc.block(checker, tmp_path / "sched", given="req", find="gnt", **options)
    queries = range(0, 65_536, 331)
    seen = run_bench(report, checker, {"req": 16}, {"gnt": 16}, queries)
    assert max(each.cycles for each in seen) == report.worst_cycles == 11
    assert {(each.found, each.complete) for each in seen} >= {(1, 1), (1, 0)}
    for query, each in zip(queries, seen, strict=True):
        assert each.ok if each.found else each.answer == 0
        assert each.answer.bit_count() == largest_matching(query) or not each.complete
    late = next(query for query, each in zip(queries, seen, strict=True) if not each.complete)
    result = satc.emulate(report.folder, assume=f"req={late}")
    assert (result.cause, result.cycles) == ("deadline", 11)
    assert 0 < report.complete_share < 1


@pytest.mark.parametrize(("size", "cycles"), [(6, 600), pytest.param(8, 10_000, marks=LONG)])
def test_the_hunt_finds_the_pigeonhole_that_random_inputs_miss(tmp_path, size, cycles):
    """Every row with a request must have a grant."""
    bits, clauses = size * size, []
    for at in range(bits):
        grant, row = bits + at + 1, range(at - at % size, at - at % size + size)
        clauses += [at + 1, -grant], [-at - 1, *(bits + each + 1 for each in row)]
        rivals = (each for each in range(at) if each in row or each % size == at % size)
        clauses += ([-grant, -bits - each - 1] for each in rivals)
    ports = {"given": f"req=1-{bits}", "find": f"gnt={bits + 1}-{2 * bits}"}
    report = satc.block(clauses, tmp_path / "block", **ports)
    assert not report.exhaustive and "not a bound" in (report.folder / "README.md").read_text()
    result = satc.emulate(report.folder, assume=report.worst_input)
    assert result.cycles == report.worst_cycles > cycles
