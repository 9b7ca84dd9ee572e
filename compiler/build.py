"""A formula together with the Verilog of its circuit."""

from dataclasses import dataclass, field, replace
from typing import Any

from satc.compiler.architectures import names_with
from satc.compiler.architectures.base import Architecture, Capabilities, Image
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.garbage import without_collector
from satc.compiler.passes.bound import with_bound
from satc.compiler.passes.encode import encode
from satc.compiler.passes.essential_clauses import used_variables
from satc.compiler.readers.formats import Text
from satc.compiler.readers.messages import printable
from satc.compiler.rendering import render

TOP = "satc_top"
LANE = "satc_lane"
LANE_FILE = f"emulation/{LANE}.v"


@dataclass(frozen=True)
class Choice:
    """The order of the variables, and the trial that chose it, if there was one."""

    order: str
    """Empty if the circuit finds its own."""
    trial_budget: int = 0
    """The most cycles that one candidate was given."""
    trial: dict[str, str] = field(default_factory=dict)
    """How each candidate did."""


@dataclass(frozen=True)
class Build:
    """A compiled formula. `arch`, `build_id` and `rtl` are public."""

    arch: str = field(init=False)
    configuration: Architecture = field(repr=False)
    build_id: str
    """Sixteen hexadecimal digits, which the circuit's BUILD_ID register repeats."""
    formula: Formula = field(repr=False)
    rtl: dict[str, str] = field(repr=False)
    """The Verilog, by file name."""
    lane: str = field(repr=False)
    order: tuple[int, ...] = field(repr=False)
    """The variable of each cell."""
    choice: Choice = field(repr=False)
    written: dict[str, str] = field(default_factory=dict, repr=False)
    """The digest of each of `verilog_files` as satc wrote it."""
    original: Formula | None = field(default=None, repr=False)
    """If `formula` is the result of preprocessing, what it was made from."""
    source: Text | None = field(default=None, repr=False)
    """If it was compiled from a script or a linear program, that text."""
    origin: str = field(default="", compare=False)
    """The folder that it was read from, as messages should name it."""
    emulations: dict[bytes, Any] = field(default_factory=dict, repr=False, compare=False)
    """What has been made for the emulators so far, by a digest of all that went into it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "arch", self.configuration.name)

    @property
    def can(self) -> Capabilities:
        return self.configuration.can

    @property
    def is_splittable(self) -> bool:
        """Whether lanes can share its search. That rests on how the unedited circuit backtracks."""
        return bool(self.can.splitter and self.lane) and not self.edited_files()

    @property
    def ack_timeout(self) -> int:
        return self.configuration.ack_timeout(len(self.order))

    def image(self) -> Image:
        return self.configuration.image(self.formula, self.choice.order)

    def notes(self) -> list[str]:
        """What the output says of how the circuit came about."""
        notes = []
        if self.original:
            before, after = len(self.original.clauses), len(self.formula.clauses)
            notes.append(f"preprocessed by pysat, from {before:,} clauses to {after:,}")
            if not any(self.formula.clauses):
                notes.append(
                    "settled by the host: preprocessing left the circuit nothing to search"
                )
        notes += self.configuration.notes()
        if trial := self.choice.trial:
            scores = "; ".join(f"{order}: {score}" for order, score in trial.items())
            budget = self.choice.trial_budget
            notes.append(printable(f"trial of at most {budget:,} cycles each: {scores}"))
        return notes

    def verilog_files(self) -> dict[str, str]:
        """The Verilog, by its paths in a build folder."""
        files = {f"rtl/{name}": text for name, text in self.rtl.items()}
        return files | {LANE_FILE: self.lane} if self.can.splitter else files

    def edited_files(self) -> list[str]:
        now = _digests(self.verilog_files())
        return sorted({name for name, _ in now.items() ^ self.written.items()})

    def circuit_id(self) -> str:
        """`build_id`, or another one if the Verilog has been edited and so is another circuit."""
        if not self.edited_files():
            return self.build_id
        text = "".join(self.rtl.values()).replace(self.build_id, "")
        return _identify(self.configuration, self.formula, text)


def make_build(formula: Formula, configuration: Architecture, order: str | None = None) -> Build:
    """The architecture's core, behind the register map."""
    order = order or configuration.default_order()
    with without_collector():
        core = configuration.make_core(formula, order)
    registers = render(
        "common/satc_registers.v",
        ring=None,
        pauses=core.pauses,
        seeded=configuration.can.seeded,
        loading_keeps_answer=core.loading_keeps_answer,
        names_failed_assumptions=configuration.can.names_failed_assumptions,
    )
    modules = {"satc_registers": registers, **core.modules}
    build_id = _identify(configuration, formula, "".join(modules.values()))
    modules[TOP] = render(
        "common/satc_top.v",
        core=core,
        architecture=configuration,
        build_id=build_id,
        variables=configuration.variable_room(formula),
        clauses=len(formula.clauses),
        constraints=len(formula.constraints),
    )
    rtl = {f"{name}.v": text for name, text in sorted(modules.items())}
    cells = core.order or used_variables(formula)
    return as_written(Build(configuration, build_id, formula, rtl, core.lane, cells, Choice(order)))


def with_formula(build: Build, formula: Formula, place: str = "") -> Build:
    """The same circuit, to be loaded with another formula."""
    check_loadable(build)
    formula = encode(with_bound(formula, build.can))
    build.configuration.check_fit(formula, place)
    return replace(build, formula=formula, order=used_variables(formula), original=None)


def check_loadable(build: Build) -> None:
    if not build.can.loads_formula:
        raise InputError(
            f"a {build.arch} circuit has its formula in its wiring; one of"
            f" {', '.join(names_with('loads_formula'))} takes another with --formula"
        )


def as_written(build: Build) -> Build:
    """The build, with its Verilog noted as satc's own."""
    return replace(build, written=_digests(build.verilog_files()))


def with_own_id(build: Build) -> Build:
    """On a board, an edited circuit must not pass for the one that it was edited from."""
    if (own := build.circuit_id()) == build.build_id:
        return build
    rtl = {name: text.replace(build.build_id, own) for name, text in build.rtl.items()}
    renamed = as_written(replace(build, build_id=own, rtl=rtl))
    return replace(renamed, written=renamed.written | dict.fromkeys(build.edited_files(), ""))


def _identify(configuration: Architecture, formula: Formula, verilog: str) -> str:
    """Equal loadable circuits have one id, whichever formulas they were compiled for."""
    wired = "" if configuration.can.loads_formula else formula.identity()
    return digest((wired + verilog).encode(errors="surrogateescape"))[:16]


def _digests(files: dict[str, str]) -> dict[str, str]:
    return {name: digest(text.encode(errors="surrogateescape")) for name, text in files.items()}
