"""Test patterns for all single stuck-at faults of a circuit in ISCAS's .bench format.

One formula has a good and a faulty copy of the circuit, and the faulty one can be cut at any line.
A fault is a query of three literals. A model is its test, and UNSAT says that it is redundant.

Usage: python stuck_at.py CIRCUIT.bench [--random N]
"""

import argparse
import operator
import random
import re
import sys
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from graphlib import TopologicalSorter
from itertools import count, pairwise, product
from math import prod
from pathlib import Path
from typing import NamedTuple

import satc

# A gate's operation, and whether it inverts the result
AND, OR, XOR = operator.and_, operator.or_, operator.xor
GATES = {"AND": (AND, 0), "OR": (OR, 0), "XOR": (XOR, 0), "BUF": (AND, 0), "BUFF": (AND, 0)}
GATES |= {"NAND": (AND, 1), "NOR": (OR, 1), "XNOR": (XOR, 1), "NOT": (AND, 1)}
BATCH = 16  # Queries between two rounds of dropping the faults that are detected by then


class Fault(NamedTuple):
    line: str
    value: int


class Circuit(NamedTuple):
    inputs: list[str]
    outputs: list[str]
    gates: dict[str, tuple[str, list[str]]]
    """The kind and the operands that drive each other line, in topological order."""


def read_bench(path: Path) -> Circuit:
    """Each branch of a fanout is a line of its own, with a buffer, since it can be stuck alone."""
    inputs, outputs, gates = list[str](), list[str](), {}
    for number, text in enumerate(path.read_text("utf-8-sig", "replace").splitlines(), 1):
        if not (text := "".join(text.partition("#")[0].split())):
            continue
        found = re.fullmatch(r"(?:([^=]+)=)?(\w+)\((.+)\)", text)
        net, kind, nets = (
            (found[1], found[2].upper(), found[3].split(",")) if found else ("", "", [])
        )
        if not net and kind in ("INPUT", "OUTPUT"):
            (inputs if kind == "INPUT" else outputs).extend(nets)
        elif net and net not in gates and kind in GATES:
            gates[net] = kind, nets
        else:
            raise ValueError(
                f"line {number} is no INPUT, OUTPUT or combinational gate for a new net"
            )
    fanout = Counter([*outputs, *(net for _, nets in gates.values() for net in nets)])
    drivers = Counter([*inputs, *gates])
    if wrong := [net for net in fanout + drivers if drivers[net] != 1]:
        raise ValueError(f"{wrong[0]} has {drivers[wrong[0]]} drivers")
    for reader, (_, nets) in [*gates.items(), ("OUTPUT", ("", outputs))]:
        for pin, net in enumerate(nets):
            if fanout[net] > 1:
                nets[pin] = f"{net} at {reader}.{pin}"
                gates[nets[pin]] = "BRANCH", [net]
    order = TopologicalSorter({line: nets for line, (_, nets) in gates.items()}).static_order()
    return Circuit(inputs, outputs, {line: gates[line] for line in order if line in gates})


def collapsed_faults(circuit: Circuit) -> list[Fault]:
    """Without those at a gate's input that are equivalent to one at its output."""
    equivalent = set()
    for kind, operands in circuit.gates.values():
        if kind in GATES:
            controlling = {AND: [0], OR: [1], XOR: []}[GATES[kind][0]]
            equivalent |= set(product(operands, controlling if operands[1:] else (0, 1)))
    every = product([*circuit.inputs, *circuit.gates], (0, 1))
    return [Fault(*each) for each in every if each not in equivalent]


def detected(circuit: Circuit, pattern: list[int], faults: list[Fault]) -> set[Fault]:
    """Simulates all faults at once: bit 0 of a value is the good circuit, and bit n has fault n."""
    bit_of, values = {fault: 2 << at for at, fault in enumerate(faults)}, {}

    def drive(line: str, value: int) -> None:
        values[line] = value & ~bit_of.get(Fault(line, 0), 0) | bit_of.get(Fault(line, 1), 0)

    for line, bit in zip(circuit.inputs, pattern, strict=True):
        drive(line, -bit)
    for line, (kind, operands) in circuit.gates.items():
        operation, inverts = GATES.get(kind, GATES["BUF"])
        drive(line, reduce(operation, (values[each] for each in operands)) ^ -inverts)
    differing = reduce(OR, (values[each] ^ -(values[each] & 1) for each in circuit.outputs), 0)
    return {fault for fault, bit in bit_of.items() if differing & bit}


def gate_clauses(kind: str, output: int, operands: list[int]) -> Iterator[list[int]]:
    operation, inverts = GATES.get(kind, GATES["BUF"])
    output = -output if inverts else output
    if operation is XOR:
        for signs in product((1, -1), repeat=len(operands)):
            yield [*map(operator.mul, signs, operands), -prod(signs) * output]
    else:
        sign = 1 if operation is AND else -1
        yield [sign * output, *(-sign * each for each in operands)]
        yield from ([-sign * output, sign * each] for each in operands)


class Miter:
    """Six variables for each line. The good values come first, and the inputs first of those."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.lines, numbers = circuit, [*circuit.inputs, *circuit.gates], count(1)
        self.good, self.faulty, self.differs, self.on_path, self.cut, self.cut_before = (
            {line: next(numbers) for line in self.lines} for _ in range(6)
        )

    def query(self, fault: Fault) -> list[int]:
        line, value = fault
        return [self.cut[line], self.on_path[line], self.good[line] * (-1) ** value]

    def clauses(self) -> Iterator[list[int]]:
        good, faulty, differs, on_path = self.good, self.faulty, self.differs, self.on_path
        readers: dict[str, list[str]] = {line: [] for line in self.lines}
        for line in self.lines:
            kind, operands = self.circuit.gates.get(line, ("", []))
            if operands:
                yield from gate_clauses(kind, good[line], [good[each] for each in operands])
                for clause in gate_clauses(kind, faulty[line], [faulty[each] for each in operands]):
                    yield [*clause, self.cut[line]]
            yield from gate_clauses("XOR", differs[line], [good[line], faulty[line]])
            # With this, propagation alone shows that the copies agree outside the fault's cone.
            yield [-differs[line], self.cut[line], *(differs[each] for each in operands)]
            for each in operands:
                readers[each].append(line)
        # A path of lines that differ leads from the fault to an output.
        for line in self.lines:
            yield [-on_path[line], differs[line]]
            if line not in self.circuit.outputs:
                yield [-on_path[line], *(on_path[each] for each in readers[line])]
        # At most one line is cut.
        for line, following in pairwise(self.lines):
            yield [-self.cut[line], self.cut_before[following]]
            yield [-self.cut_before[line], self.cut_before[following]]
            yield [-self.cut[following], -self.cut_before[following]]


def generate(circuit: Circuit, random_patterns: int) -> tuple[list[list[int]], list[Fault]]:
    """The patterns, and the redundant faults. A fault is done only once simulation detects it."""
    rng, miter, patterns, redundant = random.Random(0), Miter(circuit), [], []
    left = collapsed_faults(circuit)
    rng.shuffle(left)  # Neighbours would get much the same pattern.

    def apply(pattern: list[int]) -> None:
        if left and (found := detected(circuit, pattern, left)):
            patterns.append(pattern)
            left[:] = (each for each in left if each not in found)

    for _ in range(random_patterns):
        apply([rng.getrandbits(1) for _ in circuit.inputs])
    # Showing that a fault is redundant takes clause learning.
    with satc.Solver(bootstrap_with=miter.clauses(), arch="hard") as solver:
        while batch := left[:BATCH]:
            answers = solver.solve_many([miter.query(each) for each in batch])
            for fault, status, model in zip(batch, answers.status, answers.models, strict=True):
                if status == "SAT":
                    apply([int(each) for each in model[: len(circuit.inputs)]])
                elif status == "UNSAT":
                    left.remove(fault)
                    redundant.append(fault)
            if undecided := set(batch) & set(left):
                raise RuntimeError(f"neither tested nor shown redundant: {undecided}")
    return patterns, sorted(redundant)


def main() -> None:
    parser = argparse.ArgumentParser(description="Print test patterns for all stuck-at faults.")
    parser.add_argument("bench", type=Path)
    parser.add_argument("--random", type=int, default=100, help="patterns to try before any query")
    options = parser.parse_args()
    try:
        circuit = read_bench(options.bench)
    except (OSError, ValueError) as error:
        sys.exit(f"{options.bench}: {error}")

    patterns, redundant = generate(circuit, options.random)
    faults = len(collapsed_faults(circuit))
    print(f"# {faults} collapsed faults, {len(redundant)} redundant, {len(patterns)} patterns")
    for line, value in redundant:
        print(f"# redundant: {line} stuck at {value}")
    print("#", *circuit.inputs)
    for pattern in patterns:
        print(*pattern, sep="")


if __name__ == "__main__":
    main()
