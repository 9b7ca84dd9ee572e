"""The checkers of DRAT. Each returns if the proof refutes the formula, or raises `Rejected`."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from satc.compiler.errors import EngineError
from satc.compiler.formula import Formula
from satc.runtime.output_files import blaming
from satc.runtime.processes import Job, quoted, run_tools
from satc.runtime.verify.answer_text import Rejected, shown_clause
from satc.runtime.verify.proof_formats import Proof

_NO_EMPTY_CLAUSE = "the proof ends before the empty clause follows (it may be cut short)"
_NEITHER = "does not follow (it is neither RUP nor RAT)"


def best_checker() -> tuple[str, Callable[[Formula, Proof], None]]:
    if program := shutil.which("drat-trim"):
        return "drat-trim", partial(_drat_trim, Path(program).absolute())
    return "dratify", _dratify


def _drat_trim(program: Path, formula: Formula, proof: Proof) -> None:
    """It gets clean copies, since it skips what it cannot read, and guesses what is binary."""
    lines: list[str] = []
    with TemporaryDirectory(prefix="satc-") as name:
        folder = Path(name)
        with blaming(folder), (folder / "proof.drat").open("w") as file:
            # It takes "p cnf 0 0" for no header.
            clean = Formula(formula.variables or 1, formula.clauses)
            (folder / "formula.cnf").write_text(clean.to_dimacs())
            for _, kind, clause in proof.steps:
                if clause or kind == "a":
                    print(*["d"] * (kind == "d"), *clause, 0, file=file)
                if not clause and kind == "a":
                    break
        # Its exit status is 1 for some proofs that it verifies, and 0 when it gives up.
        command = [str(program), "formula.cnf", "proof.drat", "-w"]
        run_tools(
            [Job("drat-trim", command, lambda line: lines.append(line.strip()), lambda: True)],
            folder,
        )
    if "s NOT VERIFIED" in lines:
        is_short = "c ERROR: no conflict" in lines
        raise Rejected(f"{proof.name}: {_NO_EMPTY_CLAUSE if is_short else f'a lemma {_NEITHER}'}")
    if "s VERIFIED" not in lines:
        raise EngineError(f"drat-trim ended without a verdict{quoted(lines[-3:])}")


def _dratify(formula: Formula, proof: Proof) -> None:
    from dratify import CNF, DRATChecker, from_dimacs

    clauses = CNF(formula.variables)
    for premise in formula.clauses:
        clauses.add_dimacs(premise)
    checker = DRATChecker(clauses)
    for where, kind, clause in proof.steps:
        lemma = list(map(from_dimacs, clause))
        if kind == "d" and _is_unit(lemma, checker.prop.val):
            continue
        if not checker.check_step(kind, lemma):
            raise Rejected(f"{where}: '{shown_clause(clause)}' {_NEITHER}")
        if checker.result.reached_empty:
            return
    if not checker.check_step("a", []):
        raise Rejected(f"{proof.name}: {_NO_EMPTY_CLAUSE}")


def _is_unit(clause: list[int], values: bytearray) -> bool:
    """Whether at most one literal is not false. Such a clause must outlive its deletion.

    dratify keeps the literal that a deleted clause implied, and then accepts its opposite as RAT,
    which would refute a satisfiable formula.
    """
    from dratify.lits import F

    return len({each for each in clause if each >= len(values) or values[each] != F}) <= 1
