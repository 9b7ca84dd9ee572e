"""The example scripts remake their files, and the formulas mean what they say."""

import runpy
import subprocess
import sys
from itertools import combinations
from math import isqrt

import networkx as nx
import pytest
from pysat.solvers import Solver

from satc.compiler.passes.encode import encode
from satc.compiler.readers import parse_dimacs, read_formula
from tests.support.paths import EXAMPLES

SCRIPTS = {
    "pigeonhole6.cnf": "pigeonhole.py",
    "queens8.cnf": "queens.py",
    "sudoku4.cnf": "sudoku.py",
    "colouring.cnf": "colouring.py",
}


def run(script, *arguments):
    return subprocess.check_output([sys.executable, EXAMPLES / script, *map(str, arguments)])


def load(script):
    return runpy.run_path(str(EXAMPLES / script))


def clauses_in(file):
    return read_formula(EXAMPLES / file).clauses


def clauses_from(script, *arguments):
    formula = parse_dimacs(run(script, *arguments), script)
    assert formula.warnings == ()
    return formula.clauses


def models(clauses, assumptions=()):
    """Every model, as the rising list of its true variables."""
    with Solver(name="minisat22", bootstrap_with=list(clauses)) as solver:
        found = solver.enum_models(assumptions=list(assumptions))
        return [[literal for literal in model if literal > 0] for model in found]


@pytest.mark.parametrize("file", SCRIPTS)
def test_script_remakes_its_file(file):
    assert run(SCRIPTS[file]) == (EXAMPLES / file).read_bytes()
    assert read_formula(EXAMPLES / file).warnings == ()


def test_every_file_is_listed():
    readme = (EXAMPLES / "README.md").read_text()
    assert all(f"({path.name})" in readme for path in EXAMPLES.glob("*.*") if path.suffix != ".md")


@pytest.mark.parametrize("script", SCRIPTS.values())
def test_script_refuses_a_senseless_argument(script):
    result = subprocess.run([sys.executable, EXAMPLES / script, "0"], capture_output=True)
    assert (result.returncode, result.stdout) == (2, b"")


def test_pigeons_fit_only_when_one_stays_out():
    clauses = clauses_in("pigeonhole6.cnf")
    assert models(clauses) == []
    assert len(models(clauses[1:])) == 720  # the other six, in any order


def test_eight_queens_have_92_solutions():
    solutions = models(clauses_in("queens8.cnf"))
    assert len(solutions) == 92
    for solution in solutions:
        squares = [divmod(variable - 1, 8) for variable in solution]
        assert len(squares) == 8
        for (r1, c1), (r2, c2) in combinations(squares, 2):
            assert r1 != r2 and c1 != c2 and abs(r1 - r2) != abs(c1 - c2)


@pytest.mark.parametrize("size, count", [(1, 1), (3, 0), (6, 4)])
def test_queens_on_other_boards(size, count):
    assert len(models(clauses_from("queens.py", size))) == count


@pytest.mark.parametrize("script, size", [("queens.py", 6), ("sudoku.py", 9)])
def test_counts_say_what_the_pairs_do(script, size):
    stated = parse_dimacs(run(script, size, "--knf"), script)
    assert stated.constraints and not stated.warnings
    found = (
        [each for each in model if each <= stated.variables]
        for model in models(encode(stated).clauses)
    )
    assert sorted(found) == sorted(models(clauses_from(script, size)))


def test_sudoku_rules_allow_the_288_grids_of_size_4():
    assert len(models(load("sudoku.py")["rules"](4))) == 288


@pytest.mark.parametrize("size", [4, 9])
def test_sudoku_has_one_solution_with_clues_as_clauses_or_assumptions(size):
    sudoku = load("sudoku.py")
    puzzle = sudoku["PUZZLES"][size]
    (solution,) = models(clauses_from("sudoku.py", size))
    assert models(sudoku["rules"](size), sudoku["clues"](puzzle)) == [solution]

    grid = {divmod((v - 1) // size, size): (v - 1) % size + 1 for v in solution}
    assert len(solution) == len(grid) == size * size
    assert all(puzzle[r][c] in (".", str(digit)) for (r, c), digit in grid.items())
    side = isqrt(size)
    for (r1, c1), (r2, c2) in combinations(grid, 2):
        if r1 == r2 or c1 == c2 or (r1 // side, c1 // side) == (r2 // side, c2 // side):
            assert grid[r1, c1] != grid[r2, c2]


def test_petersen_graph_has_120_colourings_in_three_colours_and_none_in_two():
    solutions = models(clauses_in("colouring.cnf"))
    assert len(solutions) == 120
    for solution in solutions:
        colour = dict(divmod(variable - 1, 3) for variable in solution)
        assert all(colour[one] != colour[other] for one, other in nx.petersen_graph().edges)
    assert models(clauses_from("colouring.py", 2)) == []


def test_the_stuck_at_formula_has_the_patterns_that_ripple_a_carry():
    found = models(clauses_in("stuck_at.cnf"))
    assert {tuple(v in model for v in (1, 2, 3)) for model in found} == {(0, 1, 1), (1, 0, 1)}
