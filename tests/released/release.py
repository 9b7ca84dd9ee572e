"""What the release left here, and how the same questions are put to today's satc."""

import json
import re
import shlex
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

import satc
from satc.cli.commands import satc as commands
from tests.support.command import SATC
from tests.support.paths import RELEASED

# The other fields depend on the machine, or on how the emulator shares out its work.
_FIXED_FIELDS = (
    *("status", "cause", "model", "count", "cycles", "decisions", "conflicts", "notes"),
    *("arch", "order", "values", "exact_objective", "checks", "responses", "theory"),
)


class Done(NamedTuple):
    status: int
    stdout: str
    stderr: str


def recorded(name):
    return json.loads((RELEASED / f"{name}.json").read_text())


def run(line):
    """Runs a command line in this process: hundreds of new ones would take minutes."""
    try:
        done = CliRunner().invoke(commands, shlex.split(line), catch_exceptions=False)
    except satc.SatcError as error:
        return Done(1, "", f"error: {error}\n")
    return Done(done.exit_code, done.stdout, done.stderr)


def outcome(result):
    """The fields that every machine must agree on, of a `Result` or of its JSON."""
    if isinstance(result, satc.Result):
        result = {name: getattr(result, name, None) for name in _FIXED_FIELDS}
    kept = {name: result[name] for name in _FIXED_FIELDS if result.get(name) is not None}
    return json.loads(json.dumps(kept))


def answer(line):
    """The exit status and the outcome of a command."""
    done = run(f"{line} --json")
    assert done.stdout, done.stderr
    *earlier, last = (outcome(json.loads(each)) for each in done.stdout.splitlines())
    return {"exit": done.status, **last} | ({"earlier_lines": earlier} if earlier else {})


def call(function, arguments, keywords):
    """Calls a public function. JSON has no functions, so `progress` gets one here."""
    if "progress" in keywords:
        keywords = keywords | {"progress": lambda _: None}
    return getattr(satc, function)(*arguments, **keywords)


def outcome_of_call(function, arguments, keywords):
    made = call(function, arguments, keywords)
    if isinstance(made, satc.Solver):
        with made:
            return {"solve": made.solve(), "model": made.get_model(), **made.accum_stats()}
    if isinstance(made, satc.Build):
        return {"arch": made.arch, "verilog": "satc_top.v" in made.rtl}
    return outcome(made)


def own_emulator(folder):
    command = [sys.executable, f"{folder}/emulator.py", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.stdout, done.stderr
    return {"exit": done.returncode, **outcome(json.loads(done.stdout))}


def view(folder):
    """What `satc view` says, and the recording in its page."""
    done = run(f"view {folder} -o page.html")
    assert done.status == 0, done.stderr
    (recording,) = re.findall(r'id="recording"[^>]*>(.*?)</script>', Path("page.html").read_text())
    return {"says": done.stdout, "clauses": len(json.loads(recording)["clauses"])}


@contextmanager
def virtual_board(folder):
    """The serial port of a `satc board`."""
    with subprocess.Popen([*SATC, "board", folder], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def json_fields(line):
    lines = run(f"{line} --json").stdout.splitlines()
    return sorted(_field_names(list(map(json.loads, lines))))


def _field_names(value, prefix=""):
    """All keys of a JSON value, with dots between the levels."""
    if isinstance(value, list):
        return {name for each in value for name in _field_names(each, prefix)}
    if not isinstance(value, dict):
        return set()
    nested = (_field_names(each, f"{prefix}{key}.") for key, each in value.items())
    return {prefix + key for key in value}.union(*nested)
