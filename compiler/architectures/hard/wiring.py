"""What the units of the improved search share, and so the ports and wires between them.

One unit works in any clock, and the requests of the others are all 0. So a shared memory or
service takes the OR of its clients' requests, and needs no arbiter.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

VARIABLE = LEVEL = "VARIABLE_BITS"
CLAUSE, ADDRESS = "CLAUSE_BITS", "ADDRESS_BITS"
LITERAL, WATCH = f"{VARIABLE}+1", f"{CLAUSE}+1"
BIT, GLUE, OFFSET = "1", "8", "6"


class Request(NamedTuple):
    """A strobe, and the signals that go with it."""

    widths: dict[str, str]
    """By signal. The strobe is the first."""
    clients: list[str]


class Memory(NamedTuple):
    name: str
    about: str
    address: str
    fields: dict[str, str]
    """Their widths, the highest first."""
    readers: dict[str, str]
    """The fields that each takes. None named means all."""
    writers: str

    @property
    def width(self) -> str:
        return _sum(self.fields.values())

    @property
    def requests(self) -> list[Request]:
        name = self.name
        read = {f"{name}_read": BIT, f"{name}_raddr": self.address}
        write = {f"{name}_write": BIT, f"{name}_waddr": self.address, f"{name}_wdata": self.width}
        return [Request(read, list(self.readers)), Request(write, self.writers.split())]


class Port(NamedTuple):
    is_output: bool
    width: str
    name: str
    wire: str
    """What it is connected to in `satc_core`."""


def _sum(widths: Iterable[str]) -> str:
    terms = [term for width in widths for term in width.split("+")]
    names = Counter(term for term in terms if not term.isdigit())
    parts = [name if count == 1 else f"{count}*{name}" for name, count in names.items()]
    number = sum(int(term) for term in terms if term.isdigit())
    return "+".join([*parts, str(number)] if number else parts)


def _whole(units: str) -> dict[str, str]:
    return dict.fromkeys(units.split(), "")


MEMORIES = (
    Memory(
        "literals",
        "The clauses, each ended by 0: the formula from word 2 up, learned ones from the top down",
        ADDRESS,
        {"row": LITERAL},
        _whole("attach propagate analyse minimise reduce"),
        "database",
    ),
    Memory(
        "clauses",
        "From clause 1: its watched literals, its address, and where to look for the next watch",
        CLAUSE,
        {"first": LITERAL, "second": LITERAL, "start": ADDRESS, "offset": OFFSET},
        {"propagate": "", "analyse": "start", "minimise": "start", "reduce": "first second start"},
        "database propagate",
    ),
    Memory(
        "grades",
        "A clause's glue (LBD) is the number of levels that it was learned from, or 0 if loaded",
        CLAUSE,
        {"binary": BIT, "glue": GLUE},
        _whole("reduce"),
        "database",
    ),
    Memory(
        "used",
        "Whether a clause has been learned or resolved since the last reduction",
        CLAUSE,
        {"row": BIT},
        _whole("reduce"),
        "database analyse",
    ),
    Memory(
        "heads",
        "The first watch of each literal, or 0. Clause c has the watches 2c and 2c + 1",
        LITERAL,
        {"row": WATCH},
        _whole("database propagate"),
        "database attach propagate reduce",
    ),
    Memory(
        "watches",
        "The blocker is another literal of the clause. While it is true, the clause needs no visit",
        WATCH,
        {"binary": BIT, "blocker": LITERAL, "following": WATCH},
        _whole("propagate"),
        "database propagate",
    ),
    Memory(
        "values",
        "A variable that is not assigned keeps its last sign, as its saved phase",
        VARIABLE,
        {"assigned": BIT, "negated": BIT},
        _whole("attach propagate decide order reduce report"),
        "assignment attach",
    ),
    Memory(
        "origins",
        "The reason of an assigned variable is the clause that implied it, or 0 for a decision",
        VARIABLE,
        {"level": LEVEL, "reason": CLAUSE},
        _whole("analyse minimise reduce") | {"report": "level"},
        "assignment reduce",
    ),
    Memory(
        "trail",
        "The true literals, in the order of their assignment",
        VARIABLE,
        {"row": LITERAL},
        _whole("assignment propagate analyse"),
        "assignment",
    ),
    Memory(
        "marks",
        "The variables that the analysis of a conflict has met",
        VARIABLE,
        {"row": BIT},
        _whole("analyse minimise report"),
        "attach analyse minimise learn report",
    ),
    Memory(
        "levels",
        "The earlier levels that occur in the lemma",
        LEVEL,
        {"row": BIT},
        _whole("analyse minimise"),
        "attach analyse learn",
    ),
    Memory(
        "lemma",
        "The marked literals of earlier levels. The learned clause has those that are kept",
        VARIABLE,
        {"kept": BIT, "level": LEVEL, "literal": LITERAL},
        {"minimise": "level literal", "learn": ""},
        "analyse minimise",
    ),
)

SERVICES = {
    "Makes a literal true, in hard_assignment": Request(
        {"push": BIT, "push_literal": LITERAL, "push_reason": CLAUSE},
        ["attach", "propagate", "decide", "learn"],
    ),
    "Undoes the levels above one, in hard_assignment": Request(
        {"backtrack": BIT, "backtrack_level": LEVEL}, ["search", "decide"]
    ),
    "Gives a clause the next number and two watches, in hard_database": Request(
        {"link": BIT, "link_first": LITERAL, "link_second": LITERAL, "link_start": ADDRESS}
        | {"link_binary": BIT, "link_glue": GLUE, "link_used": BIT},
        ["attach", "learn", "reduce"],
    ),
    "Puts a word below the learned clauses, in hard_database": Request(
        {"store": BIT, "store_word": LITERAL}, ["learn", "reduce"]
    ),
}

REQUESTS = (*(each for memory in MEMORIES for each in memory.requests), *SERVICES.values())


def shared_ports(unit: str) -> Iterator[Port]:
    for memory in MEMORIES:
        read, write = memory.requests
        yield from _outputs(read, unit)
        if unit in memory.readers:
            for field in memory.readers[unit].split() or memory.fields:
                wire = f"{memory.name}_{field}"
                yield Port(False, memory.fields[field], f"{wire}_i", wire)
        yield from _outputs(write, unit)
    for service in SERVICES.values():
        yield from _outputs(service, unit)


def _outputs(request: Request, unit: str) -> Iterator[Port]:
    if unit in request.clients:
        for signal, width in request.widths.items():
            yield Port(True, width, f"{signal}_o", f"{unit}_{signal}")
