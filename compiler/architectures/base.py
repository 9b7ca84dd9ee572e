"""What an architecture is. Other code asks it for capabilities, never for its name or its type."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, get_origin, get_type_hints

from satc.compiler.constraints import AtMost, Constraint
from satc.compiler.emulator.splitter import Splitter
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.fpga.estimates import TYPICAL_CLOCK
from satc.compiler.option_table import Option
from satc.compiler.passes.encode import estimated_clauses

if TYPE_CHECKING:
    from satc.compiler.block.task import Task
    from satc.compiler.build import Build

MOST_CHIPS = 32
DEFAULT_PINS, MOST_PINS = 16, 256
_LONG_COMPILE_SECONDS = 120
_LITERALS_A_CLAUSE = 3  # Of an encoding
_LITERALS_A_BIT = 2  # Of a weight, in a gate

Image = dict[int, list[int]]
"""What the host loads: runs of words, by the address of their first."""
Records = dict[str, Any]
"""An architecture's entries in manifest.json."""

_Record = TypeVar("_Record")


class Proof(Enum):
    """What the words of `trace_o` report."""

    DECIDED_CELLS = auto()
    DECIDED_VARIABLES = auto()
    LEARNED_CLAUSES = auto()


@dataclass(frozen=True)
class Capabilities:
    complete: bool = True
    """It can say UNSAT."""
    counts: bool = True
    """The command NEXT takes it through every model once."""
    seeded: bool = False
    """It searches at random, and has the registers `SeedRegister`. Lanes take different seeds."""
    proof: Proof | None = None
    splitter: type[Splitter] | None = None
    """Lets lanes share its search. Its `Core` must then have a `lane`."""
    spreads: bool = False
    """It goes on a ring of chips."""
    loads_formula: bool = False
    """It takes any formula that fits, as data."""
    takes_lemmas: bool = False
    learns_into_rows: bool = False
    """It has a use for `--lemma-rows` without a theory, and also works with none."""
    remembers: bool = False
    """It keeps what it has learned, so a search depends on those before it."""
    propagates: bool = False
    """It can stop after unit propagation, and show the values so far."""
    names_failed_assumptions: bool = False
    """After UNSAT, it shows which assumptions the refutation rests on."""
    has_memories: bool = False
    needs_host: bool = False
    """Part of the search runs in a driver of its own, in `runtime/drivers/`."""
    needs_theory: bool = False
    """It only serves a script or a linear program, which its build must then have."""
    many_instances: bool = False
    """It has thousands of copies of a module, which simulators compile slowly."""

    @property
    def relaxes_cores(self) -> bool:
        """The host can raise a bound on an objective by loading a counter for each core."""
        return self.loads_formula and self.names_failed_assumptions


@dataclass(frozen=True)
class Cost:
    """What emulating a circuit takes, in counted seconds: about those of one core of a laptop.

    They are constants and never measured in a run, so all machines make the same choices.
    """

    start: float = 1.0
    """From the clauses to a running emulator."""
    cycle: float = 1e-5
    proof: float = 0.0
    """What writing a proof adds to a cycle."""
    query: float = 1e-3
    """For each query of a batch, besides its cycles."""
    search: float = 1e-2
    """For a search on its own, besides its cycles."""
    model: float = 0.0
    """For each model of a count, if the circuit visits them one by one."""
    gigabytes: float = 0.0
    """The memory for compiling, where it can matter."""

    @property
    def is_excessive(self) -> bool:
        """Such a compile is announced, and `--arch auto` never begins it."""
        return self.start > _LONG_COMPILE_SECONDS or self.gigabytes > 1


@dataclass(frozen=True)
class Core:
    """The Verilog behind the register map, and what the top module must know of it."""

    modules: dict[str, str]
    """By module name."""
    order: tuple[int, ...] = ()
    """The variable of each cell."""
    lane: str = ""
    """The text of `satc_lane`, through which the lanes of an emulator share one search."""
    module: str = "satc_core"
    summary: str = ""
    """For the top module's first line, unless it is a solver for one formula."""
    load_words: int = 0
    """The size of the memory that the host loads."""
    loading_keeps_answer: bool = False
    """The search can go on with NEXT after words have been loaded."""
    waits_while: str = ""
    """What holds up the bus, if the core has the ports `read_i` and `clearing_o`."""
    pauses: bool = False
    """It has the port `pause_o`, which holds up the search and its counters."""


@dataclass(frozen=True)
class Ring:
    """Several chips, each of which passes words on to the next."""

    chips: int
    width: int
    """The data pins from one chip to the next."""
    clocks: int = field(default=1, compare=False)
    """How many clocks one cycle of the search takes."""

    @property
    def pins(self) -> int:
        """Each chip has the clock, and in each direction a sync pin and the data."""
        return 3 + 2 * self.width


class LemmaLoader(ABC):
    """Turns lemmas into words for a circuit that is loaded already, and knows the room left."""

    resumes = False
    """The search can go on from its last model, and need not start again."""

    def reset(self) -> Image:
        """What to load before the first search."""
        return {}

    @abstractmethod
    def add(self, lemmas: Sequence[Clause]) -> Image | None:
        """None if there is no room."""

    def extend(self, clauses: Sequence[Clause], variables: int) -> Image | None:
        """If the circuit loads its formula: like `add`, and it then has so many variables."""
        raise NotImplementedError


class DamagedRecord(Exception):
    def __init__(self, key: str, complaint: str = '"{}" is missing or malformed') -> None:
        super().__init__(complaint.format(key))


class Architecture(ABC):
    """A subclass is an architecture. It is a frozen dataclass, whose fields configure a circuit."""

    name: str
    code: int
    """What the KIND register says. A code is never reused."""
    capabilities = Capabilities()
    options: ClassVar[Mapping[str, Option]] = {}
    orders: tuple[str, ...] = ()
    """The orders of the variables that are worth a trial, best first. Empty if it takes none."""
    record_names: ClassVar[tuple[str, ...]] = ("configuration",)
    """Its keys in the manifest."""
    clock = TYPICAL_CLOCK
    area_is_rough = False
    """If so, the estimate is no reason to refuse a board."""
    room_advice = "compile it with more room"
    """What to do when its memory is full."""
    ring: Ring | None = None

    @classmethod
    def configure(
        cls, formula: Formula, options: Mapping[str, Any], lemma_literals: tuple[int, ...] = ()
    ) -> "Architecture":
        """`options` has those that were given. Lemmas will consist of `lemma_literals`."""
        return cls()

    @classmethod
    def has_gate(cls, constraint: Constraint, options: Mapping[str, Any]) -> bool:
        """Whether it wires the constraint directly. Otherwise it gets clauses for it."""
        return False

    @abstractmethod
    def make_core(self, formula: Formula, order: str) -> Core: ...

    @property
    def can(self) -> Capabilities:
        """A configuration may be able to do less than its architecture."""
        return self.capabilities

    def default_order(self) -> str:
        return self.orders[0] if self.orders else ""

    def notes(self) -> list[str]:
        """What the output says of this configuration."""
        return []

    # ---- What `--arch auto` goes by

    @classmethod
    def size_of(cls, formula: Formula) -> int:
        """Its literals, where a constraint counts for those of clauses that would cost as much."""
        size = formula.literals + _LITERALS_A_CLAUSE * cls.clauses_to_encode(formula)
        for constraint, times in formula.shapes.items():
            if isinstance(constraint, AtMost) and cls.has_gate(constraint, {}):
                size += times * (
                    _LITERALS_A_BIT * constraint.weight_bits - len(constraint.literals)
                )
        if (objective := formula.objective) and not objective.margin:  # Its bound is yet to come.
            size += _LITERALS_A_BIT * objective.costs.at_most(0).weight_bits
        return size

    @classmethod
    def clauses_to_encode(cls, formula: Formula) -> int:
        """An estimate, for the constraints that it has no gate for."""
        return estimated_clauses(formula, lambda each: cls.has_gate(each, {}))

    @classmethod
    def emulation_cost(cls, formula: Formula) -> Cost:
        return Cost()

    @classmethod
    def share_of_work(cls, formula: Formula) -> float:
        """1 if the formula is of the kind that it is good for, and 0 if it should get no turn."""
        return 0.0

    # ---- The manifest

    def records(self) -> Records:
        return {self.record_names[0]: asdict(self)}  # type: ignore[call-overload]

    @classmethod
    def from_records(cls, records: Records) -> "Architecture":
        return read_record(cls, records, cls.record_names[0])

    def parameters(self) -> dict[str, dict[str, int]]:
        """By module, the `localparam`s that a stored build's Verilog must still have."""
        return {}

    # ---- Estimates for an ECP5

    @abstractmethod
    def estimated_luts(self, formula: Formula) -> int:
        """With the register map and a front end."""

    def estimated_mhz(self, luts: int, ram_blocks: int) -> float:
        return self.clock.at(luts)

    def size_advice(self) -> str:
        """Ends the message that the circuit does not fit a board."""
        return ""

    # ---- The host's side

    def ack_timeout(self, cells: int) -> int:
        """Clocks after which a missing `ack_o` is a fault. 0 if it comes in the very next one."""
        return 0

    def variable_room(self, formula: Formula) -> int:
        """What the VARIABLES register says."""
        return formula.variables

    def image(self, formula: Formula, order: str) -> Image:
        return {}

    def check_fit(self, formula: Formula, place: str = "") -> None:  # noqa: B027
        """Raise `InputError` if the circuit has no room to load the formula."""

    def has_room_of(self, other: "Architecture") -> bool:
        """Whether it can be loaded with all that the other configuration can."""
        return False

    def lemma_loader(self, formula: Formula) -> LemmaLoader | None:
        """Without one, lemmas take a whole new image, or a new circuit."""
        return None

    def options_to_rebuild(self) -> dict[str, Any]:
        """Those that give a circuit like this one for another formula."""
        return {}

    def spread(self, build: "Build", ring: Ring) -> "tuple[Architecture, dict[str, str]]":
        """If it `spreads`: its configuration on that ring, and the Verilog by file name."""
        raise NotImplementedError

    @classmethod
    def block_search(cls, task: "Task", options: Mapping[str, Any]) -> list[str]:
        """The Verilog of a block's `satc_search`, which extends `block/search.v`, and all below."""
        from satc.compiler.block.wrapped_core import wrapped_core

        if cls.capabilities.loads_formula:
            raise InputError(
                f"a block has its rules in its wiring, and {cls.name} loads them as data"
            )
        return wrapped_core(task, cls, options)

    def testbench_context(self, build: "Build") -> dict[str, object]:
        """Variables for `common/satc_tb.v`. `template` names one that extends it."""
        return {}

    def header_context(self) -> dict[str, object]:
        """Variables for `front_ends/satc.h`."""
        return {}


def read_record(kind: type[_Record], records: Records, key: str) -> _Record:
    """A dataclass from the manifest. Types are checked strictly: the values go into code."""
    record, hints = records.get(key), get_type_hints(kind)
    names = (each.name for each in fields(kind))  # type: ignore[arg-type]
    types = {name: get_origin(hints[name]) or hints[name] for name in names}
    if not isinstance(record, dict):
        raise DamagedRecord(key)
    record = {name: tuple(each) if type(each) is list else each for name, each in record.items()}
    if {name: type(each) for name, each in record.items()} != types:
        raise DamagedRecord(key)
    return kind(**record)
