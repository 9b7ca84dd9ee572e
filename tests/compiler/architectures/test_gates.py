"""chain's gates for constraints: against brute force, the step model and the clauses."""

import json
import random
import re
import subprocess
import sys
from dataclasses import replace
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest

import satc
from satc.compiler.architectures.wired.gates import wire_gate
from satc.compiler.constraints import AtMost, Sum, Xor
from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.splitter import unpacked
from satc.compiler.errors import WrongAnswer
from satc.compiler.folders.build_folder import save_build
from satc.compiler.formula import Formula
from satc.compiler.ir.bits.lower import lower
from satc.compiler.options import CompileOptions
from satc.compiler.passes.encode import encode
from satc.compiler.readers.queries import queries_from
from satc.compiler.verilog.reader import read_netlist
from satc.runtime.options import as_records
from satc.runtime.questions import AllModels, ManyQueries
from satc.runtime.select import Needs, contenders_for
from satc.runtime.solve import solve_build
from satc.runtime.verify.answer_files import check_proof
from satc.runtime.verify.models import Cubes, ModelSpace
from tests.compiler.passes.test_encode import models_of
from tests.support.formulas import pigeonhole, random_3sat
from tests.support.reference import reference_for
from tests.support.rules import random_rules
from tests.support.tools import ENGINES_VERILATOR_LONG, require, require_engine
from tests.templates.test_lint import each_tool, lint


def count(literals, most):
    return Sum.of((1, each) for each in literals).at_most(most)


def random_constraint(generator, variables, size):
    chosen = [each * generator.choice((1, -1)) for each in generator.sample(variables, size)]
    if (kind := generator.randrange(4)) == 0:
        return Xor.of(chosen)
    if kind == 1:
        return count(chosen, generator.choice((1, size - 1, generator.randint(-1, size))))
    top = generator.choice((3, 40, 2**70))
    weights = [generator.randint(1, top) for _ in chosen]
    return AtMost(tuple(chosen), tuple(weights), generator.randint(0, sum(weights)))


def cubes_of(size):
    """Every assignment of false, free and true: as its values, and as all its completions."""
    cubes = np.array(list(product((-1, 0, 1), repeat=size)))
    models = np.array(list(product((-1, 1), repeat=size)))
    return cubes, models, (cubes[:, None] * models >= 0).all(axis=2)


def satisfying(constraint, models):
    literals = (models * np.arange(1, models.shape[1] + 1)).tolist()
    return np.array([constraint.holds(each) for each in literals])


def mixed(seed=2):
    """Every kind of gate, in a search that is long enough for lanes."""
    generator, variables = random.Random(seed), range(1, 25)

    def some(size):
        return [each * generator.choice((1, -1)) for each in generator.sample(variables, size)]

    weighted = Sum.of((generator.randint(1, 1000), each) for each in some(12))
    constraints = (
        *(Xor.of(some(size)) for size in (3, 4, 7)),
        *(count(some(size), most) for size, most in ((5, 1), (7, 6), (14, 6), (9, 6), (8, 2))),
        weighted.at_most(sum(weighted.weights) // 2 + weighted.least),
    )
    return Formula(24, tuple(map(tuple, random_3sat(24, seed, 0.8))), constraints=constraints)


def all_models(build, **options):
    found, (compiling, running) = [], as_records(options)
    numbers = np.arange(1, build.formula.unknowns + 1)
    question = AllModels(
        running, lambda rows: found.extend(np.where(rows, numbers, -numbers).tolist())
    )
    solve_build(build, compiling, question)
    return sorted(found)


def answers_to(queries, build, **options):
    """The status and the cycles of each."""
    parts, (compiling, running) = [], as_records(options)
    question = ManyQueries(running, lambda size, _: queries_from(queries, size), parts.append)
    solve_build(build, compiling, question)
    return [pair for each in parts for pair in zip(each.status, each.cycles, strict=True)]


def by_the_step_model(queries, build):
    return [(each.status, each.cycles) for each in map(partial(reference_for, build), queries)]


@pytest.fixture(scope="module")
def build():
    return satc.compile(mixed(), order="weight")


@pytest.fixture(scope="module")
def models():
    return models_of(encode(mixed()))


def test_a_gate_implies_all_that_follows_and_nothing_else():
    generator, size = random.Random(0), 6
    constraints = [
        random_constraint(generator, range(1, size + 1), generator.randint(1, size))
        for _ in range(150)
    ]
    gates = [wire_gate(f"k{number}", each) for number, each in enumerate(constraints)]
    ports = [f"x{each}_{value}" for each in range(1, size + 1) for value in ("true", "false")]
    body = "".join(f"wire {name} = {value};\n" for gate in gates for name, value in gate.wires)
    text = f"module m({', '.join(f'input wire {each}' for each in ports)});\n{body}endmodule"
    program = lower(read_netlist({"m.v": text}, "m", every_signal=True))

    cubes, models, completes = cubes_of(size)
    state = program.blank_state(-(-len(cubes) // 64))
    for port, (variable, value) in zip(ports, product(range(size), (1, -1)), strict=True):
        bits = np.resize(cubes[:, variable] == value, 64 * state.shape[1])
        state[program.ports[port]] = np.packbits(bits, bitorder="little").view("<u8")
    NumpyKernel(program).run(state, 1)

    def signal(wire):
        if not wire:
            return np.zeros(len(cubes), bool)
        return unpacked(state[program.ports[f"m.{wire}"]].view(np.uint8))[0, : len(cubes)] > 0

    for constraint, gate in zip(constraints, gates, strict=True):
        solutions = completes & satisfying(constraint, models)
        is_possible, conflict = solutions.any(axis=1), signal(gate.conflict)
        for variable, sign in product(range(size), (1, -1)):
            implied = signal(gate.implies.get(sign * (variable + 1)))
            follows = ~solutions[:, models[:, variable] != sign].any(axis=1)
            is_open = is_possible & (cubes[:, variable] == 0)
            assert (implied == follows)[is_open].all(), constraint
            conflict = conflict | implied & (cubes[:, variable] == -sign)
        assert (conflict == ~is_possible).all(), constraint


@pytest.mark.parametrize("most", [1, 2, 7, -2, -1])
def test_a_count_grows_linearly(most):
    def size(literals):
        wires = wire_gate("k", count(range(1, literals + 1), most % literals)).wires
        return sum(len(value.split()) // 2 for _, value in wires)

    assert size(2000) <= 6 * 2000
    assert size(2000) < 2.05 * size(1000)


def test_small_constraints_become_clauses():
    small = count([1, 2, 3, 4], 1), Xor.of([1, 5]), AtMost((1, 2, 6), (2, 3, 3), 4), count([7], 5)
    large = count([1, 2, 3, 4, 5], 1), Xor.of([1, 5, 6]), AtMost((1, 2, 6), (1, 1, 2), 2)
    formula = satc.compile(Formula(7, (), constraints=(*small, *large))).formula
    assert (formula.encoded, formula.constraints, formula.variables) == (small, large, 7)


def check_random_rules(seeds, **options):
    for seed in seeds:
        formula, models = random_rules(seed)
        build = satc.compile(formula, order="weight")
        assert all_models(build, **options) == models, seed
        result, expected = satc.emulate(build, evaluations=True, **options), reference_for(build)
        assert (result.status, result.cycles) == (expected.status, expected.cycles), seed
        assert round(result.evaluations_per_cycle * result.cycles) == expected.evaluations


def test_random_rules():
    check_random_rules(range(3))


@pytest.mark.long
@pytest.mark.parametrize("engine", ["numpy", "native", "icarus", "verilator"])
def test_many_random_rules(engine):
    require_engine(engine)
    check_random_rules(range(3, 9 if engine == "verilator" else 60), engine=engine)


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_the_engines_follow_the_step_model(engine, build, models):
    require_engine(engine)
    generator = random.Random(1)
    queries = [[each * generator.choice((1, -1)) for each in range(1, size)] for size in range(12)]
    answers = answers_to(queries, build, engine=engine)
    assert answers == by_the_step_model(queries, build)
    for query, (status, _) in zip(queries, answers, strict=True):
        assert (status == "SAT") == any(set(query) <= set(model) for model in models)


def test_lanes_share_a_count(build, models):
    alone, shared = (satc.count(build, lanes=lanes) for lanes in (1, 256))
    assert alone.count == shared.count == len(models) > 100
    assert alone.cycles == shared.cycles


@pytest.mark.parametrize("recovers", [False, pytest.param(True, marks=pytest.mark.long)])
def test_chips_take_the_same_cycles(recovers):
    build = satc.compile(spelled_out(0) if recovers else mixed(), order="weight", chips=2, pins=64)
    ring, expected = satc.emulate(build), reference_for(build)
    assert (ring.status, ring.cycles) == ("SAT", expected.cycles)


def test_a_core_needs_each_of_its_assumptions(models):
    def can_hold(literals):
        return any(set(literals) <= set(model) for model in models)

    with satc.Solver(bootstrap_with=mixed(), arch="chain", order="weight") as solver:
        assert not solver.solve(range(1, 25))
        core = solver.get_core()
    assert not can_hold(core)
    assert all(map(can_hold, combinations(core, len(core) - 1)))


def test_auto_judges_a_formula_by_what_its_constraints_take():
    def turns(formula):
        contenders = contenders_for(formula, CompileOptions(arch_is_open=True), Needs())
        return {each.name: each for each in contenders}

    variables = tuple(range(1, 201))
    light, heavy = (AtMost(variables, tuple(range(top, top + 200)), 99 * top) for top in (9, 3**40))
    light, heavy = (turns(Formula(200, (), constraints=(each,))) for each in (light, heavy))
    assert light["chain"].share > light["hard"].share
    assert heavy["chain"].cost.cycle > 5 * light["chain"].cost.cycle

    path = tuple((-each, each + 1, -each - 2) for each in range(1, 199))
    budget = turns(Formula(200, path, constraints=(count(variables, 100),)))
    assert budget["chain"].share < budget["hard"].share

    many = tuple(count(range(first, first + 40), 20) for first in range(1, 500))
    assert list(turns(Formula(540, (), constraints=many))) == ["chain"]


def test_a_cube_must_hold_however_it_is_completed(build):
    generator, (cubes, models, completes) = random.Random(3), cubes_of(4)
    true, false = (np.packbits(cubes == value, axis=1, bitorder="little") for value in (1, -1))
    constraints = (random_constraint(generator, range(1, 5), 4) for _ in range(20))
    for constraint in (count([1, -2, 3, 4], 1), *constraints):
        if getattr(constraint, "bound", 0) < 0:
            continue
        formula = Formula(4, (), constraints=(constraint,))
        space = ModelSpace(replace(build, formula=formula, order=(1, 2, 3, 4)))
        holds = ~(completes & ~satisfying(constraint, models)).any(axis=1)
        space.check(Cubes(true[holds], false[holds]))
        for at in np.flatnonzero(~holds)[::3]:
            with pytest.raises(WrongAnswer):
                space.check(Cubes(true[[at]], false[[at]]))


def test_a_folder_checks_its_model_against_the_constraints(build, tmp_path):
    require("iverilog")
    folder = tmp_path / "build"

    def outputs():
        sources = "tb/satc_tb.v", *(f"rtl/{name}" for name in build.rtl)
        subprocess.run(["iverilog", "-g2001", "-o", "../tb.vvp", *sources], cwd=folder, check=True)
        commands = ["vvp", "../tb.vvp"], [sys.executable, "emulator.py", "--json"]
        return [
            subprocess.run(each, cwd=folder, capture_output=True, text=True) for each in commands
        ]

    save_build(build, folder)
    bench, script = outputs()
    assert "PASS: the model satisfies every clause and constraint" in bench.stdout
    assert json.loads(script.stdout)["cycles"] == reference_for(build).cycles

    xor, *others = build.formula.constraints
    wrong = replace(build.formula, constraints=(xor._replace(is_odd=not xor.is_odd), *others))
    save_build(replace(build, formula=wrong), folder)
    bench, script = outputs()
    assert "does not satisfy constraint 1" in bench.stdout
    assert "breaks a constraint" in script.stderr


def test_a_checkpoint_is_of_the_constraints_too(tmp_path):
    def squeezed(most):
        counts = count(range(1, 17), most), count(range(-16, 0), 9)
        return satc.compile(Formula(16, (), constraints=counts), order="number")

    build, saved = squeezed(6), tmp_path / "saved"
    assert satc.emulate(build, checkpoint=saved, max_cycles=500).status == "UNKNOWN"
    with pytest.raises(satc.SatcError, match="another formula"):
        satc.emulate(squeezed(5), checkpoint=saved)
    resumed = satc.emulate(build, checkpoint=saved)
    assert (resumed.status, resumed.cycles) == ("UNSAT", satc.emulate(build).cycles)


@each_tool
@pytest.mark.parametrize("variables", [24, pytest.param(300, marks=pytest.mark.long)])
def test_lint(tool, variables, tmp_path):
    odd = AtMost((1, 2, 3, 4), (9, 1, 1, 2), 2), AtMost((1, 2, 3), (2**70, 2**70 + 1, 3), 2**70 + 3)
    wide = (count(range(1, variables + 1), variables // 2), Xor.of(range(1, variables + 1)))
    exactly_one = count(range(1, 7), 1), count(range(-6, 0), 5)
    constraints = (*mixed().constraints, *odd, *wide, *exactly_one)
    formula = replace(mixed(), variables=variables, constraints=constraints)
    assert lint(tool, satc.compile(formula, order="number").rtl, tmp_path, extras=1) == (0, "")


# ---- Gates that are recovered from clauses


def spelled_out(seed):
    """Overlapping groups, XORs, near misses of both, and repeats, all shuffled."""
    generator, clauses = random.Random(seed), random_3sat(60, seed, 1)

    def some(size):
        return [each * generator.choice((1, -1)) for each in generator.sample(range(1, 61), size)]

    for size in (5, 6, 7, 6):
        group = some(size)
        pairs = [[-a, -b] for a, b in combinations(group, 2)]
        clauses += [*pairs[generator.random() < 0.25 :], pairs[1], generator.sample(group, size)]
    for size in (3, 3, 3, 4, 4, 4) * 2:
        xor = list(encode(Formula(60, (), constraints=(Xor.of(some(size)),))).clauses)
        clauses += [*xor[generator.random() < 0.25 :], xor[1]]
    generator.shuffle(clauses)
    return clauses


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(each, marks=pytest.mark.long) for each in range(1, 40))]
)
def test_recovered_gates_take_the_cycles_of_their_clauses(seed):
    build = satc.compile(spelled_out(seed), order="weight")
    words = " ".join(build.rtl["satc_implications.v"].replace("//", "").split())
    assert re.search(r"\d: at (most 1|least [456]) of", words) and "number of" in words
    queries = [[], *([sign * each] for each in build.order[::7] for sign in (1, -1))]
    assert answers_to(queries, build) == by_the_step_model(queries, build)


def test_a_stated_group_takes_the_cycles_of_its_pairs():
    clauses = pigeonhole(5)
    holes = tuple(count(range(hole, 31, 5), 1) for hole in range(1, 6))
    stated = Formula(30, tuple(tuple(each) for each in clauses if each[0] > 0), constraints=holes)
    pairs = satc.compile(clauses, order="weight")
    assert satc.solve(stated, arch="chain", order="weight").cycles == reference_for(pairs).cycles


def test_a_proof_with_recovered_gates_holds_for_the_clauses(tmp_path):
    clauses = [*pigeonhole(5), [60, 61]]
    build = satc.compile(clauses, order="weight")
    assert build.rtl["satc_implications.v"].count("at most 1 of") == 5
    assert satc.emulate(build, proof=tmp_path / "proof").cycles == reference_for(build).cycles
    assert check_proof(build.formula, tmp_path / "proof") is None
