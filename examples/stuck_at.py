"""A test pattern for a full adder in which one wire is stuck at 0 or 1.

A good and a faulty copy of the circuit share their inputs, and a miter demands that some output
differs. The inputs in any model are then a pattern that exposes the fault.

Usage: python stuck_at.py [WIRE [0|1]]
"""

import argparse
from collections.abc import Iterator

INPUTS = ["a", "b", "carry_in"]
GATES = {
    "propagate": ("xor", "a", "b"),
    "generate": ("and", "a", "b"),
    "ripple": ("and", "propagate", "carry_in"),
    "sum": ("xor", "propagate", "carry_in"),
    "carry_out": ("or", "generate", "ripple"),
}
OUTPUTS = ["sum", "carry_out"]

NAMES = [
    *INPUTS,
    *GATES,
    *(f"faulty {wire}" for wire in [*INPUTS, *GATES]),
    *(f"{output} differs" for output in OUTPUTS),
]
VARIABLE = {name: number for number, name in enumerate(NAMES, 1)}


def gate(kind: str, output: str, left: str, right: str) -> list[list[int]]:
    """Clauses that hold just when the output is what the gate makes of its inputs."""
    y, a, b = VARIABLE[output], VARIABLE[left], VARIABLE[right]
    return {
        "and": [[-y, a], [-y, b], [y, -a, -b]],
        "or": [[y, -a], [y, -b], [-y, a, b]],
        "xor": [[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]],
    }[kind]


def clauses(stuck_wire: str, value: int) -> Iterator[list[int]]:
    for wire, (kind, left, right) in GATES.items():
        yield from gate(kind, wire, left, right)

    for wire in [*INPUTS, *GATES]:
        good, faulty = VARIABLE[wire], VARIABLE[f"faulty {wire}"]
        if wire == stuck_wire:  # it ignores whatever drives it
            yield [faulty if value else -faulty]
        elif wire in INPUTS:
            yield from ([-good, faulty], [good, -faulty])
        else:
            kind, left, right = GATES[wire]
            yield from gate(kind, f"faulty {wire}", f"faulty {left}", f"faulty {right}")

    for output in OUTPUTS:
        yield from gate("xor", f"{output} differs", output, f"faulty {output}")
    yield [VARIABLE[f"{output} differs"] for output in OUTPUTS]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print a test generation problem as DIMACS.")
    parser.add_argument("wire", nargs="?", default="ripple", choices=[*INPUTS, *GATES])
    parser.add_argument("value", type=int, nargs="?", default=0, choices=[0, 1])
    fault = parser.parse_args()

    formula = list(clauses(fault.wire, fault.value))
    print(f"c A test for a full adder whose wire '{fault.wire}' is stuck at {fault.value}.")
    print(f"c Variables 1 to {len(INPUTS)} of a model are the pattern to apply.")
    for name, number in VARIABLE.items():
        print(f"c {number:4}  {name}")
    print("p cnf", len(VARIABLE), len(formula))
    for clause in formula:
        print(*clause, 0)


if __name__ == "__main__":
    main()
