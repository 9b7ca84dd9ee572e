"""Yosys's model checker, with satc as its solver."""

import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from satc.runtime.processes import find_program

# It starts only solvers that it knows by name, and passes this one no options of its own.
_KNOWN_SOLVER = "mathsat"


def run_smtbmc(arguments: Sequence[str]) -> int:
    """Its exit status. `--unroll` spares the solver its uninterpreted sorts and functions."""
    program = find_program("yosys-smtbmc", install="install Yosys", user="satc smtbmc")
    solve = shlex.join([sys.executable, "-m", "satc", "solve", "-", "--format", "smt2"])
    with TemporaryDirectory(prefix="satc-") as folder:
        launcher = Path(folder, _KNOWN_SOLVER)
        launcher.write_text(f'#!/bin/sh\nexec {solve} "$@"\n')
        launcher.chmod(0o700)
        environment = os.environ | {"PATH": os.pathsep.join([folder, *os.get_exec_path()])}
        command = [program, "-s", _KNOWN_SOLVER, "--unroll", *arguments]
        # After an error of its own, it signals its whole process group.
        with subprocess.Popen(command, env=environment, start_new_session=True) as checker:
            try:
                return checker.wait()
            finally:
                checker.terminate()  # Unlike a kill, this lets it end its solver.
