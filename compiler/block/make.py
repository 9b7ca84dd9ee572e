"""From rules to a block's Verilog."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from satc.compiler.architectures.base import Architecture
from satc.compiler.block.plain_logic import PlainLogic
from satc.compiler.block.ports import Ports
from satc.compiler.block.task import make_task
from satc.compiler.emitters.module_names import renamer
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.rendering import render

LONGEST_DEADLINE = 2**31 - 1
_TOP = "satc_block"


class Shape(NamedTuple):
    """What the manifest says of a block."""

    name: str
    ports: Ports
    searched: tuple[int, ...]
    """The variable of each bit of the top module's `values_q`."""
    deadline: int | None


@dataclass(frozen=True)
class Block:
    shape: Shape
    arch: str
    formula: Formula = field(repr=False)
    """The rules as they were read, against which answers are checked."""
    verilog: str = field(repr=False)
    origin: str = ""
    """The folder that it was read from, as messages should name it."""
    is_edited: bool = False

    @property
    def file(self) -> str:
        return f"{self.shape.name}.v"


def make_block(
    formula: Formula,
    ports: Ports,
    name: str,
    deadline: int | None,
    architecture: type[Architecture],
    options: dict[str, object],
) -> Block:
    task = make_task(formula, ports)
    logic = PlainLogic(task, ports, formula)
    search_clocks = deadline and deadline - 1 - logic.needs_a_clock
    if search_clocks is not None and search_clocks < 1:
        least = 2 + logic.needs_a_clock
        raise InputError(f"--deadline must be at least {least}: no answer can come sooner")
    top = render(
        "block/satc_block.v",
        ports=ports,
        task=task,
        logic=logic,
        deadline=deadline,
        search_clocks=search_clocks,
    )
    modules = [top, *architecture.block_search(task, options)]
    verilog = renamer(name, modules, _TOP)("\n".join(modules))
    names_a_signal = re.search(rf"^ .*\b(wire|reg)\b[^=/\n]*\b{name}\b", top, re.MULTILINE)
    verilog = render("block/file.v", name=name, verilog=verilog, names_a_signal=names_a_signal)
    return Block(Shape(name, ports, task.searched, deadline), architecture.name, formula, verilog)
