"""The command line of a build's emulator.py."""

import argparse
import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from satc.compiler.constraints import Constraint, Sum, Word
from satc.compiler.emulator.answer import EXIT_CODES, answer_lines, never_ends
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import SatcError
from satc.compiler.registers import CAUSES, Status


class Search(Protocol):
    @property
    def busy(self) -> bool: ...

    def run_round(self, kernel: Any, /) -> None: ...

    def ports(self) -> dict[str, int]:
        """`status_o` and `cycles_o`, and with a model `true_o`."""


@dataclass(frozen=True)
class Circuit:
    arch: str
    complete: bool
    """It can say UNSAT."""
    make_kernel: Callable[[int | None], object]
    """Takes the number of lanes, and gives what the search runs on."""
    begin: Callable[[list[int], int], Search]
    """Takes the order, and a limit on the cycles or 0."""
    variables: int
    unknowns: int
    """The first so many variables make an answer. The others follow from them."""
    order: NDArray[np.int32]
    """The variable of each cell."""
    clauses: NDArray[np.int32]
    """Literals, with a 0 after each clause. Only used to check a model."""
    constraints: list[Constraint]
    names: dict[str, Word]
    objective: Sum | None
    sources: dict[str, str]
    """The SHA-256 of each Verilog file that the program was made from."""
    preprocessed: bool
    """The clauses are a simplification, whose models are not those of the user's formula."""


def numbers(text: str) -> NDArray[np.int32]:
    return np.array(text.split(), np.int32)


def main(circuit: Circuit, folder: Path) -> int:
    options = _options()
    for name, written in circuit.sources.items():
        file = folder / name
        if file.is_file() and digest(file.read_bytes()) != written:
            advice = "this script runs the circuit as it was; `satc emulate` reads it anew"
            print(f"warning: {name} has been edited: {advice}", file=sys.stderr)
    if not (circuit.complete or options.max_cycles or options.time_limit < math.inf):
        print(f"warning: {never_ends(circuit.arch, '--time-limit')}", file=sys.stderr)

    started = time.monotonic()
    search = circuit.begin(circuit.order.tolist(), options.max_cycles or 0)
    kernel = circuit.make_kernel(options.lanes)
    cause: str | None = "time limit"
    ports = search.ports()
    try:
        while search.busy and time.monotonic() - started < options.time_limit:
            search.run_round(kernel)
            ports = search.ports()
    except KeyboardInterrupt:
        cause = "interrupt"
    except SatcError as error:
        sys.exit(f"error: {error}")

    status = Status(ports["status_o"])
    cause = cause if status == Status.BUSY else CAUSES.get(status)
    verdict = "UNKNOWN" if cause else status.name
    model = _model(circuit, ports["true_o"]) if status == Status.SAT else None
    if model is not None and circuit.preprocessed:
        model, advice = None, "only `satc emulate` can restore it"
        print(f"warning: no model: the formula was preprocessed, and {advice}", file=sys.stderr)
    true, values, objective = set(model or ()), None, None
    if model is not None:
        model = model[: circuit.unknowns]
        values = {name: word.as_sum().value(true) for name, word in circuit.names.items()}
        if circuit.objective:
            objective, advice = circuit.objective.value(true), "`satc emulate` finds the best"
            print(f"warning: this is only the first model: {advice}", file=sys.stderr)
    cycles = min(ports["cycles_o"], options.max_cycles or ports["cycles_o"])
    if options.json:
        seconds = {"compile": 0.0, "run": time.monotonic() - started}
        answer = {"status": verdict, "cause": cause, "model": model, "cycles": cycles}
        answer |= {"values": values} if circuit.names else {}
        answer |= {"objective": objective} if circuit.objective else {}
        print(json.dumps(answer | {"arch": circuit.arch, "engine": "numpy", "seconds": seconds}))
    else:
        lines = [f"c cycles {cycles}"] + [f"o {objective}"] * (objective is not None)
        lines += answer_lines(verdict, cause, model)
        lines += (f"c {json.dumps(name)} = {value}" for name, value in (values or {}).items())
        print(*lines, sep="\n")
    return EXIT_CODES[verdict]


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Emulate the circuit until it has an answer.")
    parser.add_argument("--lanes", type=int, metavar="N", help="copies that share the search")
    parser.add_argument("--max-cycles", type=int, metavar="N", help="give up after N cycles")
    parser.add_argument("--time-limit", type=float, default=math.inf, metavar="SECONDS")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    options = parser.parse_args()
    for name, most in (("lanes", 2**16), ("max_cycles", 2**48 - 1), ("time_limit", math.inf)):
        value = getattr(options, name)
        if value is not None and not 0 < value <= most:
            parser.error(f"--{name.replace('_', '-')} must be above 0 and at most {most}")
    return options


def _model(circuit: Circuit, true_cells: int) -> list[int]:
    true = {
        variable for cell, variable in enumerate(circuit.order.tolist()) if true_cells >> cell & 1
    }
    model = [each if each in true else -each for each in range(1, circuit.variables + 1)]
    satisfied = False
    for literal in circuit.clauses.tolist():
        if literal == 0 and not satisfied:
            sys.exit("error: the circuit's model does not satisfy the formula")
        satisfied = literal != 0 and (satisfied or model[abs(literal) - 1] == literal)
    literals = set(model)
    if not all(each.holds(literals) for each in circuit.constraints):
        sys.exit("error: the circuit's model breaks a constraint")
    return model
