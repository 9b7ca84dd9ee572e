"""A formula together with the Verilog of its circuit."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from satc.compiler.architectures import ARCHITECTURES, CODES, FORMULA_SPECIFIC, LOADABLE
from satc.compiler.architectures.base import Architecture, Core, Design, Image, Lemmas, Loadable
from satc.compiler.architectures.satin.network import Array
from satc.compiler.architectures.simplex import Shape
from satc.compiler.architectures.sizing import DesignWishes, check_fit, choose_design
from satc.compiler.architectures.wired.layout import used_variables
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.rendering import render

TOP = "satc_top"
LANE = "satc_lane"
LANE_FILE = f"emulation/{LANE}.v"
MOST_CHIPS = 32
SOURCE_FILES = {"smt2": "script.smt2", "mps": "program.mps"}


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
class Ring:
    """Several chips, each of which passes words on to the next."""

    chips: int
    width: int
    """The data pins from one chip to the next."""
    clocks: int = field(default=1, compare=False)
    """How many of them one cycle of the search takes."""

    @property
    def pins(self) -> int:
        """Of each chip: the clock, and in each direction a sync pin and the data."""
        return 3 + 2 * self.width


class Text(NamedTuple):
    """What a build was compiled from, if that was not DIMACS."""

    language: str
    data: bytes
    theory: str | None = None
    """The Simplex that was asked for."""


@dataclass(frozen=True)
class Build:
    """A compiled formula. `arch`, `build_id` and `rtl` are public."""

    arch: str
    build_id: str
    """Sixteen hexadecimal digits, which the circuit's BUILD_ID register repeats."""
    formula: Formula = field(repr=False)
    rtl: dict[str, str] = field(repr=False)
    """The Verilog, by file name."""
    lane: str = field(repr=False)
    order: tuple[int, ...] = field(repr=False)
    written: dict[str, str] = field(repr=False)
    """The digest of each of `verilog_files` as satc wrote it."""
    choice: Choice = field(repr=False)
    original: Formula | None = field(default=None, repr=False)
    """If `formula` is the result of preprocessing, what it was made from."""
    origin: str = field(default="", compare=False)
    """The folder that it was read from, as messages should name it."""
    ring: Ring | None = field(default=None, repr=False)
    """If the circuit is spread over several chips."""
    design: Design | None = field(default=None, repr=False)
    """If the circuit takes its formula as data."""
    shape: Shape | None = field(default=None, repr=False)
    """If it is a Simplex core, or has one."""
    lemmas: Lemmas | None = field(default=None, repr=False)
    source: Text | None = field(default=None, repr=False)

    @property
    def array(self) -> Array | None:
        return self.design.array if self.design else None

    @property
    def has_memories(self) -> bool:
        return bool(self.design or self.shape)

    @property
    def has_lanes(self) -> bool:
        """Whether the lanes of an emulator can share its search."""
        return not (self.has_memories or self.ring or self.lemmas)

    @property
    def loadable(self) -> Loadable | None:
        return LOADABLE.get(self.arch)

    def image(self) -> Image:
        if not (self.loadable and self.design):
            return {}
        return self.loadable.image(self.formula, self.design, self.choice.order)

    @property
    def ack_patience(self) -> int:
        """Clocks after which a missing `ack_o` is a fault. 0 if it comes in the very next one."""
        if self.has_memories:
            clearing = self.design.variables // 32 if self.design else 0
            return 8 + max(clearing, self.shape.wipe_clocks if self.shape else 0)
        if not self.ring:
            return 0
        # A round sends under four bits for each cell and 200 for each chip, at worst one a lap.
        return 8 * (4 * len(self.order) + 200 * self.ring.chips)

    def verilog_files(self) -> dict[str, str]:
        """By their paths in a build folder."""
        files = {f"rtl/{name}": text for name, text in self.rtl.items()}
        return files | {LANE_FILE: self.lane} if self.has_lanes else files

    def edited_files(self) -> list[str]:
        now = _digests(self.verilog_files())
        return sorted({name for name, _ in now.items() ^ self.written.items()})

    def circuit_id(self) -> str:
        """`build_id`, or another one if the Verilog has been edited and so is another circuit."""
        if not self.edited_files():
            return self.build_id
        wired = "" if self.design else self.formula.to_dimacs()
        text = "".join([wired, *self.rtl.values()]).replace(self.build_id, "")
        return digest(text.encode(errors="surrogateescape"))[:16]


def find_architecture(arch: str) -> Architecture:
    if arch not in ARCHITECTURES:
        raise ValueError(f"arch must be one of {', '.join(ARCHITECTURES)}, not {arch!r}")
    return ARCHITECTURES[arch]


def make_build(
    formula: Formula,
    arch: str,
    order: str | None = None,
    wishes: DesignWishes | None = None,
    lemmas: Lemmas | None = None,
) -> Build:
    if loadable := LOADABLE.get(arch):
        design = choose_design(loadable, formula, wishes or DesignWishes())
        core = replace(loadable.make_core(design), order=used_variables(formula))
        return around(core, formula, arch, order or loadable.default_order(design.search), design)
    order = order or FORMULA_SPECIFIC[arch].orders[0]
    core = FORMULA_SPECIFIC[arch].make_core(formula, order, lemmas)
    return around(core, formula, arch, order, lemmas=lemmas)


def around(
    core: Core,
    formula: Formula,
    arch: str,
    order: str,
    design: Design | None = None,
    shape: Shape | None = None,
    lemmas: Lemmas | None = None,
) -> Build:
    """Equal loadable circuits have one id, whichever formulas they were compiled for."""
    registers = render(
        "common/satc_registers.v", ring=None, lemmas=lemmas or (design and design.array)
    )
    modules = {"satc_registers": registers, **core.modules}
    wired = "" if design else formula.to_dimacs()
    build_id = digest("".join([wired, *modules.values()]).encode())[:16]
    modules[TOP] = render(
        "common/satc_top.v",
        arch=arch,
        arch_code=CODES[arch],
        build_id=build_id,
        variables=(design or formula).variables,
        clauses=design.clauses if design else len(formula.clauses),
        load_words=core.load_words,
        waits=bool(design or shape),
        shape=shape,
    )
    rtl = {f"{name}.v": text for name, text in sorted(modules.items())}
    build = Build(arch, build_id, formula, rtl, core.lane, core.order, {}, Choice(order))
    return as_written(replace(build, design=design, shape=shape, lemmas=lemmas))


def with_formula(build: Build, formula: Formula, place: str = "") -> Build:
    """The same circuit, to be loaded with another formula."""
    check_loadable(build)
    assert build.loadable and build.design
    check_fit(build.loadable, formula, build.design, place)
    return replace(build, formula=formula, order=used_variables(formula), original=None)


def check_loadable(build: Build) -> None:
    if not build.design:
        raise InputError(
            f"a {build.arch} circuit has its formula in its wiring; one of {', '.join(LOADABLE)}"
            " takes another with --formula"
        )


def as_written(build: Build) -> Build:
    """With its Verilog noted as satc's own."""
    return replace(build, written=_digests(build.verilog_files()))


def with_own_id(build: Build) -> Build:
    """Before it goes to a board, where it must not pass for the circuit that it was edited from."""
    if (own := build.circuit_id()) == build.build_id:
        return build
    rtl = {name: text.replace(build.build_id, own) for name, text in build.rtl.items()}
    renamed = as_written(replace(build, build_id=own, rtl=rtl))
    return replace(renamed, written=renamed.written | dict.fromkeys(build.edited_files(), ""))


def _digests(files: dict[str, str]) -> dict[str, str]:
    return {name: digest(text.encode(errors="surrogateescape")) for name, text in files.items()}
