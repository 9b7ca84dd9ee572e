"""A core with its clauses in block RAM and its whole search in hardware, and its capacities."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from satc.compiler.architectures.base import Core, DamagedRecord, Proof, Records, read_record
from satc.compiler.architectures.loadable import (
    FEWEST_VARIABLE_BITS,
    GROUP,
    MOST,
    PRESET,
    ROOM_OPTIONS,
    Loadable,
    Sizes,
    is_depth,
)
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.option_table import Content, Option
from satc.compiler.option_values import OneOf
from satc.compiler.rendering import render

SEARCHES = ("improved", "published")

_SEARCH = Option(
    OneOf(SEARCHES), "satc's search, or the paper's. Default: improved.", GROUP, Content.CLAUSES
)
_COMMON = ("loadable/satc_ram", "loadable/satc_assumptions", "loadable/satc_model")
_TYPICAL_LUTS = 3000
_NANOSECONDS_A_RAM_BLOCK = 0.131


@dataclass(frozen=True)
class MemoryCore(Loadable):
    search: str
    variables: int
    clauses: int
    rows: int
    """The depth of the memory whose size follows from the number of literals."""

    paper: ClassVar[Sizes]
    rows_are: ClassVar[str]
    """What `rows` counts, for messages."""
    row_parameter: ClassVar[str]
    most_published_variables = MOST.variables
    options: ClassVar = {"preset": PRESET, "search": _SEARCH, **ROOM_OPTIONS}
    record_names = ("design",)
    area_is_rough = True
    room_advice = (
        "--max-clauses and --max-literals give more room to learn; the published search can also"
        " run out of levels, where --search improved has more"
    )

    @classmethod
    @abstractmethod
    def needs(cls, formula: Formula, search: str) -> tuple[Sizes, int]:
        """The formula's sizes as it is loaded, and its rows."""

    @classmethod
    @abstractmethod
    def rows_for(cls, sizes: Sizes) -> int:
        """Enough rows for any formula of these sizes."""

    @classmethod
    def room_to_learn(cls, needed: Sizes, search: str) -> tuple[int, int]:
        """By default: for how many learned clauses, and how much longer than the formula's."""
        return 0, 0

    @classmethod
    def configure(
        cls, formula: Formula, options: Mapping[str, Any], lemma_literals: tuple[int, ...] = ()
    ) -> "MemoryCore":
        """Memories have a power of two of rows, so capacities are rounded up."""
        search = options.get("search", "published" if "preset" in options else "improved")
        asked = Sizes(*(options.get(name, 0) for name in ROOM_OPTIONS))
        needed, rows = cls.needs(formula, search)
        for name, count, most in zip(Sizes._fields, needed, MOST, strict=True):
            if count > most:
                raise InputError(
                    f"the formula has {count:,} {name}, and no core takes over {most:,}"
                )
        most = cls.most_published_variables
        if search == "published" and max(needed.variables, asked.variables) > most:
            raise InputError(
                f"the published search has bits for {most:,} variables (--search improved takes"
                " more)"
            )
        if "preset" in options:
            paper = cls.paper
            clauses = asked.clauses or paper.clauses
            literals = min(clauses * paper.literals // paper.clauses, MOST.literals)
            sizes = Sizes(asked.variables or paper.variables, clauses, asked.literals or literals)
        else:
            sizes = cls._with_room(needed, asked, search)
        rows = rows if sizes == needed and not any(asked) else cls.rows_for(sizes)
        variable_bits = max(sizes.variables.bit_length(), FEWEST_VARIABLE_BITS)
        core = cls(
            search,
            2**variable_bits - 1,
            2 ** max(sizes.clauses.bit_length(), 2) - 1,
            2 ** max((rows - 1).bit_length(), variable_bits),
        )
        core.check_fit(formula)
        return core

    @property
    @abstractmethod
    def nanoseconds(self) -> float:
        """The clock's period, without the wires to its memories."""

    @property
    def room(self) -> tuple[int, int, int]:
        return self.variables, self.clauses, self.rows

    @property
    def clause_bits(self) -> int:
        return self.clauses.bit_length()

    @property
    def row_bits(self) -> int:
        return (self.rows - 1).bit_length()

    def render_core(
        self, template: str, own_modules: Sequence[str], load_words: int, **context: object
    ) -> Core:
        paths = (*_COMMON, *own_modules)
        modules = {path.partition("/")[2]: render(f"{path}.v") for path in paths}
        context |= {"registers": [], "memories": [], "state_names": []}
        context["learns"] = self.can.proof is Proof.LEARNED_CLAUSES
        widths = self.parameters()["satc_core"]
        modules["satc_core"] = render(f"{template}.v", prefix="satc", parameters=widths, **context)
        return Core(modules, load_words=load_words, **self.top_module())

    def notes(self) -> list[str]:
        return [
            f"the {self.search} search, with room for {self.variables:,} variables,"
            f" {self.clauses:,} clauses and {self.rows:,} {self.rows_are}"
        ]

    @classmethod
    def from_records(cls, records: Records) -> "MemoryCore":
        core = read_record(cls, records, "design")
        depths = core.variables + 1, core.clauses + 1, core.rows
        if core.search not in SEARCHES or not all(map(is_depth, depths)):
            raise DamagedRecord("design")
        return core

    def parameters(self) -> dict[str, dict[str, int]]:
        widths = {"VARIABLE_BITS": self.variable_bits, "CLAUSE_BITS": self.clause_bits}
        return {"satc_core": widths | {self.row_parameter: self.row_bits}}

    def estimated_luts(self, formula: Formula) -> int:
        return _TYPICAL_LUTS

    def estimated_mhz(self, luts: int, ram_blocks: int) -> float:
        """The logic hardly grows with the capacity, but its wires reach ever more distant RAMs."""
        return 1e3 / (self.nanoseconds + _NANOSECONDS_A_RAM_BLOCK * ram_blocks)

    def check_fit(self, formula: Formula, place: str = "") -> None:
        needed, rows = self.needs(formula, self.search)
        counts = needed.variables, needed.clauses, rows
        limits = zip(counts, self.room, ("variables", "clauses", self.rows_are), strict=True)
        causes = [f"{n:,} {what} where it has {room:,}" for n, room, what in limits if n > room]
        if causes:
            enough = self._with_room(needed, Sizes(0, 0, 0), self.search)._asdict()
            options = (f"--max-{name} {max(count, 1)}" for name, count in enough.items())
            raise InputError(
                f"{place and place + ': '}the formula does not fit this {self.name} core: it"
                f" needs {', and '.join(causes)} (compile with {' '.join(options)})"
            )

    def options_to_rebuild(self) -> dict[str, Any]:
        return {"search": self.search}

    def header_context(self) -> dict[str, object]:
        return {"room": self}

    @classmethod
    def _with_room(cls, needed: Sizes, asked: Sizes, search: str) -> Sizes:
        """Room for more clauses than the formula has brings room for their literals."""
        variables = asked.variables or needed.variables
        learned, longer = cls.room_to_learn(needed._replace(variables=variables), search)
        clauses = asked.clauses or min(needed.clauses + learned, MOST.clauses)
        more = max(clauses - needed.clauses, 0)
        length = max(-(-needed.literals // max(needed.clauses, 1)), 3)
        literals = needed.literals + more * length
        if learned:  # The reasons of a whole trail must fit too.
            literals += min(more, learned) * longer + 8 * variables
        return Sizes(variables, clauses, asked.literals or min(literals, MOST.literals))
