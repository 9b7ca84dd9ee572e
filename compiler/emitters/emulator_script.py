"""emulator.py: the modules of `templates/emulator`, in one script with a build's circuit."""

import re
from collections import defaultdict
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from satc.compiler.build import SOURCE_FILES, Build
from satc.compiler.deadline import paced
from satc.compiler.emitters.python_code import one_lane_code
from satc.compiler.emulation import (
    IDLE_BUS,
    SharedPrograms,
    Variant,
    first_cycle,
    shared_programs,
    single_program,
    word_circuit,
)
from satc.compiler.registers import Command, Region, Register
from satc.compiler.rendering import TEMPLATES, render

_MODULES = ("status", "answer", "digest", "command")
_GATES = ("program", "numpy_kernel")
_IMPORT = re.compile(r"^(?:from (\S+) )?import (.+)\n", re.MULTILINE)


def render_emulator(build: Build, programs: SharedPrograms | None = None) -> str:
    if build.source or build.array:
        file = SOURCE_FILES[build.source.language] if build.source else "formula.cnf"
        return render("emulator/by_satc.py", build=build, file=file)
    program: object
    constants = {each.name: int(each) for each in (*Register, Region.MODEL, Command.START)}
    if build.design:
        imports, sections = _code("bus", "python_machine")
        program = one_lane_code(word_circuit(build, Variant()), IDLE_BUS)
    elif build.ring:
        imports, sections = _code(*_GATES, "bus", "gate_machine")
        program = single_program(build, Variant(), every_signal=False)
    else:
        imports, sections = _code(*_GATES, "splitter", "shared_search", build.arch)
        programs = programs or shared_programs(build, Variant())
        program, constants = programs.lane, first_cycle(programs)
    return render(
        "emulator/emulator.py",
        imports=imports,
        sections=sections,
        build=build,
        program=program,
        constants=constants,
        clauses=[literal for clause in paced(build.formula.clauses) for literal in (*clause, 0)],
        sources=build.written,
        table=_table,
    )


def _table(values: ArrayLike, per_line: int = 16) -> str:
    flat = np.ravel(values).tolist()
    starts = paced(range(0, len(flat), per_line))
    lines = [" ".join(map(str, flat[start : start + per_line])) for start in starts]
    return "".join(lines) if len(lines) < 2 else "\n" + "\n".join(lines)


@cache
def _code(*search_modules: str) -> tuple[str, list[str]]:
    """The imports of all the modules, and each module's text under its docstring as a comment."""
    imported: dict[str, set[str]] = defaultdict(set)
    sections = []
    for module in (*_MODULES, *search_modules):
        text = (
            TEMPLATES.parent
            / "compiler"
            / (
                f"architectures/{module}/splitter.py"
                if module in ("chain", "zhong")
                else f"emulator/{module}.py"
            )
        ).read_text(encoding="utf-8")
        _, docstring, code = text.split('"""', 2)
        for package, names in _IMPORT.findall(code):
            if not package.startswith("satc."):
                imported[package].update(names.split(", "))
        comment = "\n".join(f"# {line}".rstrip() for line in docstring.strip().splitlines())
        sections.append(f"{comment}\n\n{_IMPORT.sub('', code).strip()}")
    lines = [f"import {name}" for name in sorted(imported.pop(""))]
    lines += (
        f"from {name} import {', '.join(sorted(imported[name]))}" for name in sorted(imported)
    )
    return "\n".join(lines), sections
