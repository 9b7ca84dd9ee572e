"""Finds the open tools: on PATH if they are new enough, or else as PyPI has them."""

import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.runtime.processes import Job, run_tools

_OLDEST = {"yosys": (0, 36), "nextpnr": (0, 7)}
_VERSION = re.compile(r"(?:Yosys |Version (?:nextpnr-)?)(\d+)\.(\d+)")


def find_programs(tool: str, *companions: str) -> dict[str, list[str]]:
    """The command for each program. Companions share the tool's database, and so its source."""
    names, oldest = (tool, *companions), _OLDEST[tool.partition("-")[0]]
    if all(map(shutil.which, names)) and _version(tool) >= oldest:
        return {name: [str(Path(shutil.which(name) or name).absolute())] for name in names}
    module = f"yowasp_{tool.replace('-', '_')}"
    if find_spec(module) is None:
        wanted = " with ".join([f"{tool} {oldest[0]}.{oldest[1]} or later", *companions])
        raise EngineError(f'this board needs {wanted}; pip install "satc[fpga]"')
    # They run as modules, since their scripts are not on PATH outside an active venv.
    program = "import sys, {0}; sys.exit({0}.run_{1}(sys.argv[1:]))"
    return {
        name: [sys.executable, "-c", program.format(module, name.replace("-", "_"))]
        for name in names
    }


def _version(tool: str) -> tuple[int, ...]:
    lines: list[str] = []
    try:
        run_tools([Job(tool, [tool, "-V"], lines.append)], Path())
    except EngineError:
        return ()
    match = _VERSION.search("\n".join(lines))
    return tuple(map(int, match.groups())) if match else ()
