"""Modules by name, each parsed when it is first needed."""

from collections.abc import Mapping
from pathlib import PurePath

from satc.compiler.deadline import check_time
from satc.compiler.verilog.parser import Node, Refusal, parse

_LARGE = 2000


class Library:
    def __init__(self, files: Mapping[str, str]) -> None:
        self._files = files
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

    def release(self, name: str) -> None:
        """Free a large module's syntax tree. It is parsed again, should it be needed."""
        module, file = self._modules[name]
        alone = [each for _, each in self._modules.values()].count(file) == 1
        if alone and len(module.items) > _LARGE:
            while module.items:  # In steps: at one go, it would hold up Ctrl-C for seconds.
                del module.items[-_LARGE:]
                check_time()
            del self._modules[name]
            self._unparsed[file] = self._files[file]

    def _parse(self, file: str) -> None:
        for module in parse(self._unparsed.pop(file), file):
            if module.name in self._modules:
                cause = f"module {module.name} is defined in {self._modules[module.name][1]} too"
                raise Refusal(module, cause).in_file(file)
            self._modules[module.name] = module, file
