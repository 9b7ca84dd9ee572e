"""Modules by name, each parsed when it is first needed."""

from collections.abc import Mapping
from pathlib import PurePath

from pyverilog.vparser import ast

from satc.compiler.verilog.flat_lines import FlatLines, parse_but_flat_lines
from satc.compiler.verilog.refusals import Node, Refusal

_GENERATE_CONSTRUCTS = ast.GenerateStatement, ast.IfStatement, ast.ForStatement, ast.Block


class Library:
    def __init__(self, files: Mapping[str, str]) -> None:
        self._unparsed = dict(files)
        self._modules: dict[str, tuple[Node, str]] = {}

    def find(self, name: str) -> tuple[Node, str] | None:
        """The module and its file. The file that is named after it is tried first."""
        for file in sorted(self._unparsed, key=lambda file: PurePath(file).stem != name):
            if name in self._modules:
                break
            self._parse(file)
        return self._modules.get(name)

    def parse_all(self) -> None:
        for file in list(self._unparsed):
            self._parse(file)

    def uninstantiated(self) -> list[str]:
        """The modules that no other has an instance of."""
        self.parse_all()
        used = set()
        for name, (module, _) in self._modules.items():
            nodes = [item for item in module.items if type(item) is not FlatLines]
            for node in nodes:
                if type(node) is ast.InstanceList:
                    used |= {node.module} - {name}
                elif isinstance(node, _GENERATE_CONSTRUCTS):
                    nodes += node.children()
        return [name for name in self._modules if name not in used]

    def _parse(self, file: str) -> None:
        for module in parse_but_flat_lines(self._unparsed.pop(file), file):
            if module.name in self._modules:
                cause = f"module {module.name} is defined in {self._modules[module.name][1]} too"
                raise Refusal(module, cause).in_file(file)
            self._modules[module.name] = module, file
