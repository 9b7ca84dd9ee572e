"""The capacities of a loadable circuit: choosing them, and whether a formula is within them."""

from dataclasses import dataclass
from numbers import Integral

from satc.compiler.architectures.base import SEARCHES, Design, InMemories, Loadable, Sizes
from satc.compiler.architectures.satin import (
    ARRAY_LIMITS,
    array_design,
    check_array_fit,
    choose_array,
)
from satc.compiler.architectures.satin.network import TOPOLOGIES
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.readers.limits import MAX_VARIABLES

PRESETS = ("paper",)
MOST = Sizes(variables=MAX_VARIABLES, clauses=2**22 - 1, literals=2**24)

_FEWEST_BITS = 6  # Two words of variables
_FEWEST_LEARNED = 500
_LEARNED_LENGTH = 16


@dataclass(frozen=True)
class DesignWishes:
    """What is None follows from the preset, or else from the formula."""

    preset: str | None = None
    search: str | None = None
    max_variables: int | None = None
    max_clauses: int | None = None
    max_literals: int | None = None
    unit_literals: int | None = None
    bank_units: int | None = None
    banks: int | None = None
    contexts: int | None = None
    buffer_flits: int | None = None
    topology: str | None = None

    def __post_init__(self) -> None:
        for name, known in (("preset", PRESETS), ("search", SEARCHES), ("topology", TOPOLOGIES)):
            if (value := getattr(self, name)) not in (None, *known):
                raise ValueError(f"{name} must be {' or '.join(known)}, not {value!r}")
        for name, value, most in zip(Sizes._fields, self.sizes, MOST, strict=True):
            if value is not None and not (isinstance(value, Integral) and 1 <= value <= most):
                raise ValueError(f"max_{name} must be an int from 1 to {most}, not {value!r}")
        for name, (least, most) in ARRAY_LIMITS.items():
            value = getattr(self, name)
            if value is not None and not (
                isinstance(value, Integral) and least <= int(value) <= most
            ):
                raise ValueError(f"{name} must be an int from {least} to {most}, not {value!r}")

    @property
    def sizes(self) -> tuple[int | None, ...]:
        return self.max_variables, self.max_clauses, self.max_literals


def takes_wish(architecture: Loadable, name: str) -> bool:
    """`name` is a field of `DesignWishes`."""
    if isinstance(architecture, InMemories):
        return name not in (*ARRAY_LIMITS, "topology")
    return name not in ("search", "max_literals")


def choose_design(architecture: Loadable, formula: Formula, wishes: DesignWishes) -> Design:
    """Memories have a power of two of rows, so capacities are rounded up."""
    given = {name: value for name, value in vars(wishes).items() if value is not None}
    for name in given:
        if not takes_wish(architecture, name):
            raise InputError(f"--{name.replace('_', '-')} is not for {architecture.name}")
    if not isinstance(architecture, InMemories):
        array = choose_array(formula, given, paper=bool(wishes.preset))
        count = wishes.max_variables or (MOST.variables if wishes.preset else formula.variables)
        variables = 2 ** max(int(count).bit_length(), _FEWEST_BITS) - 1
        design = array_design(array, variables)
        check_array_fit(formula, design, "")
        return design
    search = wishes.search or ("published" if wishes.preset else "improved")
    needed, rows = architecture.needs(formula, search)
    most_variables = architecture.most_variables(search)
    for name, count, most in zip(Sizes._fields, needed, MOST, strict=True):
        if count > most:
            raise InputError(f"the formula has {count:,} {name}, and no core takes over {most:,}")
    if max(needed.variables, wishes.max_variables or 0) > most_variables:
        raise InputError(
            f"the published search has bits for {most_variables:,} variables (--search improved"
            " takes more)"
        )
    wished = Sizes(*(int(each or 0) for each in wishes.sizes))
    if wishes.preset:
        paper = architecture.paper
        clauses = wished.clauses or paper.clauses
        literals = min(clauses * paper.literals // paper.clauses, MOST.literals)
        sizes = Sizes(wished.variables or paper.variables, clauses, wished.literals or literals)
    else:
        sizes = _around(needed, wished, architecture.learns)
    rows = rows if sizes == needed and not any(wished) else architecture.rows_for(sizes)
    variable_bits = max(sizes.variables.bit_length(), _FEWEST_BITS)
    design = Design(
        search,
        2**variable_bits - 1,
        2 ** max(sizes.clauses.bit_length(), 2) - 1,
        2 ** max((rows - 1).bit_length(), variable_bits),
    )
    check_fit(architecture, formula, design)
    return design


def check_fit(architecture: Loadable, formula: Formula, design: Design, place: str = "") -> None:
    if not isinstance(architecture, InMemories):
        check_array_fit(formula, design, place)
        return
    needed, rows = architecture.needs(formula, design.search)
    limits = (
        (needed.variables, design.variables, "variables"),
        (needed.clauses, design.clauses, "clauses"),
        (rows, design.rows, architecture.rows_are),
    )
    if causes := [f"{n:,} {what} where it has {room:,}" for n, room, what in limits if n > room]:
        enough = _around(needed, Sizes(0, 0, 0), architecture.learns)._asdict()
        options = (f"--max-{name} {max(count, 1)}" for name, count in enough.items())
        raise InputError(
            f"{place and place + ': '}the formula does not fit this {architecture.name} core: it"
            f" needs {', and '.join(causes)} (compile with {' '.join(options)})"
        )


def _around(needed: Sizes, wished: Sizes, learns: bool) -> Sizes:
    """Room for more clauses than the formula has brings room for their literals."""
    variables = wished.variables or needed.variables
    learned = max(needed.clauses // 4, variables, _FEWEST_LEARNED) if learns else 0
    clauses = wished.clauses or min(needed.clauses + learned, MOST.clauses)
    more = max(clauses - needed.clauses, 0)
    length = max(-(-needed.literals // max(needed.clauses, 1)), 3)
    literals = needed.literals + more * length
    if learns:  # The reasons of a whole trail must fit too.
        literals += min(more, learned) * _LEARNED_LENGTH + 8 * variables
    return Sizes(variables, clauses, wished.literals or min(literals, MOST.literals))
