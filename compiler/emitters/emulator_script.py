"""emulator.py: a build's circuit, in one script with the modules that run it."""

import ast
from collections import defaultdict
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from satc.compiler.build import Build
from satc.compiler.deadline import check_time, paced
from satc.compiler.emitters.python_code import one_lane_code
from satc.compiler.emulation import (
    Variant,
    first_cycle,
    shared_programs,
    single_program,
    word_circuit,
)
from satc.compiler.emulator.bus import IDLE_BUS
from satc.compiler.readers.formats import DIMACS, FORMATS
from satc.compiler.rendering import render

_LIBRARY = "satc.compiler.emulator"


def render_emulator(build: Build) -> str:
    if build.source or build.can.needs_host:
        file = (FORMATS[build.source.format] if build.source else DIMACS).stored_as
        return render("emulator/by_satc.py", build=build, file=file)
    circuit: dict[str, object] = {"code": None, "splitter": None}
    modules: tuple[str, ...]
    if splitter := build.can.splitter:
        programs = shared_programs(build, Variant())
        circuit |= {"program": programs.lane, "start": first_cycle(programs), "splitter": splitter}
        modules = f"{_LIBRARY}.numpy_kernel", f"{_LIBRARY}.shared_search", splitter.__module__
    elif build.can.has_memories:
        circuit["code"] = one_lane_code(word_circuit(build, Variant()), IDLE_BUS)
        modules = f"{_LIBRARY}.python_machine", f"{_LIBRARY}.bus_search"
    else:
        circuit["program"] = single_program(build, Variant(), every_signal=False)
        modules = f"{_LIBRARY}.gate_machine", f"{_LIBRARY}.bus_search"
    imports, sections = _bundle(f"{_LIBRARY}.command", *modules)
    return render(
        "emulator/emulator.py",
        imports=imports,
        sections=sections,
        build=build,
        clauses=[literal for clause in paced(build.formula.clauses) for literal in (*clause, 0)],
        table=_table,
        **circuit,
    )


def _table(values: ArrayLike, per_line: int = 16) -> str:
    flat, parts = np.ravel(values), []
    for start in range(0, len(flat), 1000 * per_line):
        check_time()
        numbers = flat[start : start + 1000 * per_line].tolist()
        lines = ("\n%d" + " %d" * (per_line - 1)) * -(-len(numbers) // per_line)
        parts.append(lines[: 3 * len(numbers)] % tuple(numbers))
    return "".join(parts)[len(flat) <= per_line :]


@cache
def _bundle(*modules: str) -> tuple[str, list[str]]:
    """The imports from outside satc, and the text of these modules and of all that they import."""
    imported: dict[str, set[str]] = defaultdict(set)
    sections: dict[str, str] = {}

    def add(module: str) -> None:
        text = Path(str(import_module(module).__file__)).read_text(encoding="utf-8")
        tree = ast.parse(text)
        statements = [each for each in tree.body if isinstance(each, ast.Import | ast.ImportFrom)]
        for statement in statements:
            package = getattr(statement, "module", "")
            if not package.startswith("satc."):
                imported[package].update(map(ast.unparse, statement.names))
            elif package not in sections:
                add(package)
        comment = (f"# {line}".rstrip() for line in (ast.get_docstring(tree) or "").splitlines())
        code = text.splitlines()[(statements or tree.body[:1])[-1].end_lineno :]
        sections[module] = "\n".join(comment) + "\n\n" + "\n".join(code).strip()

    for module in modules:
        add(module)
    lines = [f"import {name}" for name in sorted(imported.pop(""))]
    lines += (
        f"from {name} import {', '.join(sorted(imported[name]))}" for name in sorted(imported)
    )
    return "\n".join(lines), list(sections.values())
