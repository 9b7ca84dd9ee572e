"""emulator.py: the modules of `templates/emulator`, joined into one script with a build's gates."""

import re
from collections import defaultdict
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from satc.compiler.build import Build
from satc.compiler.deadline import paced
from satc.compiler.emulation import SharedPrograms, first_cycle
from satc.compiler.rendering import TEMPLATES, render

_MODULES = ("status", "program", "kernel", "tasks", "search", "answer", "digest", "command")
_IMPORT = re.compile(r"^(?:from (\S+) )?import (.+)\n", re.MULTILINE)


def render_emulator(build: Build, programs: SharedPrograms) -> str:
    imports, sections = _code(build.arch)
    return render(
        "emulator/emulator.py",
        imports=imports,
        sections=sections,
        build=build,
        program=programs.lane,
        start=first_cycle(programs),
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
def _code(arch: str) -> tuple[str, list[str]]:
    """The imports of all the modules, and each module's text under its docstring as a comment."""
    imported: dict[str, set[str]] = defaultdict(set)
    sections = []
    for module in (*_MODULES, arch):
        text = (TEMPLATES / "emulator" / f"{module}.py").read_text(encoding="utf-8")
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
