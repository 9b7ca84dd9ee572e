"""Why Verilog is refused, and at which line."""

from typing import Any

from satc.compiler.errors import VerilogError

Node = Any
"""A node of pyverilog's syntax tree, which has no type annotations."""


class OutsideSubset(VerilogError):
    """The Verilog may be sound, and another tool may read it."""


class Refusal(Exception):
    """A cause and a line. Whoever knows the file makes a `VerilogError` of it."""

    def __init__(
        self, where: Node | int, cause: str, kind: type[VerilogError] = VerilogError
    ) -> None:
        self.line = where if isinstance(where, int) else line_of(where)
        self.cause, self._kind = cause, kind

    def in_file(self, file: str) -> VerilogError:
        return self._kind(f"{file}:{self.line}: {self.cause}")


def unsupported(where: Node | int, what: str, advice: str = "") -> Refusal:
    cause = f"{what} is outside the Verilog that satc reads"
    return Refusal(where, f"{cause} ({advice})" if advice else cause, OutsideSubset)


def line_of(node: Node) -> int:
    nodes = [node]
    for candidate in nodes:
        if candidate.lineno:
            return int(candidate.lineno)
        nodes += candidate.children()
    return 0
