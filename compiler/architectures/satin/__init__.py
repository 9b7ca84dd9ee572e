"""SatIn: an array of associative clause units on a network. Its driver is the central unit."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from satc.compiler.architectures.base import (
    Capabilities,
    Core,
    DamagedRecord,
    Proof,
    Records,
    read_record,
)
from satc.compiler.architectures.loadable import (
    FEWEST_VARIABLE_BITS,
    MOST,
    PRESET,
    ROOM_OPTIONS,
    Loadable,
    is_depth,
)
from satc.compiler.architectures.satin.area import ARRAY_LUTS, array_terms_of
from satc.compiler.architectures.satin.network import (
    MAILBOX_BITS,
    TOPOLOGIES,
    Array,
    Flit,
    Message,
    wire_network,
)
from satc.compiler.architectures.satin.sizing import (
    MOST_BANK_UNITS,
    MOST_BANKS,
    MOST_UNIT_LITERALS,
    banks_for,
    choose_array,
    options_that_fit,
)
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.fpga.estimates import weighted_sum
from satc.compiler.option_table import Content, Option
from satc.compiler.option_values import Count, OneOf
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.rendering import render

if TYPE_CHECKING:
    from satc.compiler.build import Build

_MODULES = ("satc_core", "satin_tile", "satin_buffer", "satin_bank", "satin_unit", "satin_context")
_ARRAY_OPTIONS = {
    name: Option(values, meaning, "The array of satin", Content.CLAUSES)
    for name, values, meaning in (
        ("unit_literals", Count(2, MOST_UNIT_LITERALS), "Literals in a clause unit. Default: 8."),
        (
            "bank_units",
            Count(4, MOST_BANK_UNITS),
            "Units in a bank, rounded up. Default: to suit the formula.",
        ),
        ("banks", Count(1, MOST_BANKS), "Banks in the array. Default: to suit the formula."),
        ("contexts", Count(1, 2), "Searches that share the array. Default: 1."),
        ("buffer_flits", Count(1, 16), "Messages in a router's buffer. Default: 4."),
        ("topology", OneOf(TOPOLOGIES), "The network. Default: mesh."),
    )
}


@dataclass(frozen=True)
class Satin(Loadable):
    """Clauses are loaded by messages, so it has no image."""

    array: Array
    variables: int

    name, code = "satin", 7
    capabilities = Capabilities(
        proof=Proof.LEARNED_CLAUSES,
        loads_formula=True,
        takes_lemmas=True,
        has_memories=True,
        needs_host=True,
        many_instances=True,
    )
    options: ClassVar = {
        "preset": PRESET,
        **{name: ROOM_OPTIONS[name] for name in ("max_variables", "max_clauses")},
        **_ARRAY_OPTIONS,
    }
    record_names = ("array",)
    room_advice = f"--banks, up to {MOST_BANKS}, and --bank-units give more room to learn"

    @classmethod
    def configure(
        cls, formula: Formula, options: Mapping[str, Any], lemma_literals: tuple[int, ...] = ()
    ) -> "Satin":
        needed = MOST.variables if "preset" in options else formula.variables
        bits = max(options.get("max_variables", needed).bit_length(), FEWEST_VARIABLE_BITS)
        satin = cls(choose_array(formula, options), 2**bits - 1)
        satin.check_fit(formula)
        return satin

    @property
    def room(self) -> tuple[int, int, int]:
        return self.variables, self.array.units, self.array.units * self.array.unit_literals

    @property
    def flit(self) -> Flit:
        return Flit(self.array, self.variable_bits)

    def make_core(self, formula: Formula, order: str) -> Core:
        ports, links = wire_network(self.array)
        context = {"array": self.array, "flit": self.flit, "Message": Message}
        context |= {"ports": ports, "links": links, "centre": self.array.centre}
        context |= {"mailbox_bits": MAILBOX_BITS, "prefix": "satc"}
        modules = {name: render(f"satin/{name}.v", **context) for name in _MODULES}
        modules["satc_ram"] = render("loadable/satc_ram.v")
        words = 2 << MAILBOX_BITS
        return Core(modules, load_words=words, loading_keeps_answer=True, **self.top_module())

    def notes(self) -> list[str]:
        array = self.array
        return [
            f"banks: {array.width} x {array.height} on a {array.topology}, each of"
            f" {array.bank_units:,} units of {array.unit_literals} literals; contexts:"
            f" {array.contexts}. The host is the central unit, and takes no cycles"
        ]

    def records(self) -> Records:
        return {"array": asdict(self.array) | {"variables": self.variables}}

    @classmethod
    def from_records(cls, records: Records) -> "Satin":
        try:
            record = dict(records["array"])
            variables = Count().checked("variables", record.pop("variables"))
            array = read_record(Array, {"array": record}, "array")
            for name, option in _ARRAY_OPTIONS.items():
                option.values.checked(name, record[name])
        except (KeyError, TypeError, ValueError):
            raise DamagedRecord("array") from None
        if not (is_depth(array.bank_units) and is_depth(variables + 1)):
            raise DamagedRecord("array")
        return cls(array, variables)

    def parameters(self) -> dict[str, dict[str, int]]:
        array = self.array
        sizes = {"BANKS": array.banks, "UNITS": array.bank_units, "SLOTS": array.unit_literals}
        sizes |= {"CONTEXTS": array.contexts}
        return {"satc_core": {"VARIABLE_BITS": self.variable_bits} | sizes}

    def estimated_luts(self, formula: Formula) -> int:
        return weighted_sum(array_terms_of(self.array, self.variable_bits), ARRAY_LUTS)

    def size_advice(self) -> str:
        return f"; its {self.array.units:,} clause units are set by --banks and --bank-units"

    def check_fit(self, formula: Formula, place: str = "") -> None:
        array, variables = self.array, formula.variables
        clauses = essential_clauses(formula).values()
        banks = banks_for(clauses, array.unit_literals, array.bank_units)
        longest, room = max(map(len, clauses), default=0), array.unit_literals * array.bank_units
        advice: dict[str, str | None] = {}
        if variables > self.variables:
            lack = f"{variables:,} variables where it has {self.variables:,}"
            advice[lack] = f"--max-variables {variables}"
        if longest > room:
            lack = f"a clause of {longest:,} literals in one bank, which holds {room:,}"
            advice[lack] = options_that_fit(clauses, array)
        elif banks > array.banks:
            lack = f"{banks:,} banks where it has {array.banks:,}"
            advice[lack] = options_that_fit(clauses, array)
        if not advice:
            return
        remedy = f"compile with {' '.join(filter(None, advice.values()))}"
        if not all(advice.values()):
            remedy = (
                f"that is past the limit of {MOST_BANKS} banks, each of {MOST_BANK_UNITS:,} units"
                f" of {MOST_UNIT_LITERALS} literals; use another --arch"
            )
        raise InputError(
            f"{place and place + ': '}the formula does not fit this satin array: it needs"
            f" {', and '.join(advice)} ({remedy})"
        )

    def testbench_context(self, build: "Build") -> dict[str, object]:
        """Link n is the clause ~xn | xn+1, in the last unit of a bank. Then x1 is decided."""
        array, flit = self.array, self.flit
        links = min(array.banks, 2 ** (flit.literal_bits - 1) - 2)
        loading: list[int] = []
        for link in range(1, links + 1):
            address = flit.address(link * array.bank_units - 1)
            loading += (
                flit.packed(Message.ADD_LITERAL, 0, 0, 2 * link + 1, address, 0b01_000),
                flit.packed(Message.ADD_LITERAL, 0, 0, 2 * link + 2, address, 0b10_000),
                flit.packed(Message.ADD_CLAUSE, 0, 0, 0, address, 0b11_001),
            )
        decision = flit.packed(Message.PROP_LIT, 0, 1, 2, 0, 0)
        context = {"flit": flit, "links": links, "rounds": [loading, [decision]]}
        return {"template": "satin/satc_tb.v", "image": {0: []}, **context}

    def header_context(self) -> dict[str, object]:
        return {"preamble": "satin/header_preamble.h.j2"}
