"""Seeded linear programs in MPS, and HiGHS as their oracle."""

import random

import highspy

from satc.compiler.readers.formats import read_text
from satc.compiler.readers.mps import parse_mps


def random_mps(seed: int) -> str:
    """A small program in free form, built around a point that some seeds then cut off."""
    chance = random.Random(seed)
    point = [chance.randint(-8, 16) / 2 for _ in range(chance.randint(1, 8))]
    spoiled = chance.random() < 0.35
    bounds = [line for j, value in enumerate(point) for line in _bounds(chance, f"x{j}", value)]
    point = [
        value if any(f" x{j}" in line for line in bounds) else abs(value)
        for j, value in enumerate(point)
    ]

    rows, sides, ranges = [" N cost"], [], []
    columns = [[f" x{j} cost {chance.randint(-5, 5)}"] for j in range(len(point))]
    for i in range(chance.randint(1, 8)):
        total = chance.randint(-30, 30) if spoiled else 0
        for j, value in enumerate(point):
            if chance.random() < 0.6:
                coefficient = chance.choice((-3, -2, -1, -0.5, 0.1, 1, 1.25, 2, 7))
                columns[j].append(f" x{j} r{i} {coefficient}")
                total += coefficient * value
        kind, gap = chance.choice("LLGGE"), chance.choice((0, 0, 1, 3))
        rows.append(f" {kind} r{i}")
        sides.append(f" rhs r{i} {total + {'L': gap, 'G': -gap, 'E': 0}[kind]:.4f}")
        if chance.random() < 0.3:
            ranges.append(f" range r{i} {chance.choice((-1, 1)) * (gap + chance.randint(0, 4))}")
    if chance.random() < 0.5:
        sides.append(f" rhs cost {chance.randint(-9, 9)}")

    lines = [f"NAME random{seed}"]
    lines += chance.choice(([], ["OBJSENSE", " MAX"], ["OBJSENSE MAX"], ["OBJSENSE", " MIN"]))
    lines += ["ROWS", *rows, "COLUMNS", *(line for column in columns for line in column)]
    lines += ["RHS", *sides, "RANGES", *ranges, "BOUNDS", *bounds, "ENDATA"]
    return "\n".join(lines) + "\n"


def _bounds(chance: random.Random, column: str, value: float) -> list[str]:
    """Never a negative UP on its own, which solvers read differently."""
    lower = f" LO bound {column} {value - chance.randint(0, 4)}"
    upper = f" UP bound {column} {value + chance.randint(0, 4)}"
    choices = [
        [],
        [lower],
        [lower, upper],
        [lower, f" PL bound {column}"],
        [lower, f" UP bound {column} 1e30"],
        [f" MI bound {column}"],
        [f" MI bound {column}", upper],
        [f" FR bound {column}"],
        [f" FX bound {column} {value}"],
    ]
    return chance.choice([*choices, [upper]] if value >= 0 else choices)


def highs_model(path) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def highs_answer(path) -> tuple[str, float | None]:
    """OPTIMAL with the objective, or INFEASIBLE or UNBOUNDED with None."""
    # Without presolve, HiGHS leaves the odd unbounded program undecided.
    for presolve in ("off", "on"):
        highs = highs_model(path)
        highs.setOptionValue("presolve", presolve)
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus()).upper()
        if status in ("OPTIMAL", "INFEASIBLE", "UNBOUNDED"):
            return status, highs.getObjectiveValue() if status == "OPTIMAL" else None
    raise AssertionError(f"HiGHS answers {status}")


def read_mps(path):
    return parse_mps(*read_text(path))
