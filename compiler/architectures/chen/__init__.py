"""The pipelined SAT solver of Chen et al., and the tables that it is loaded with."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from satc.compiler.architectures.base import Capabilities, Core, Image
from satc.compiler.architectures.loadable import Sizes, encoded
from satc.compiler.architectures.loadable.memory_core import MemoryCore
from satc.compiler.deadline import paced
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.passes.orders import ORDERS, literal_weights

_LONGEST_CLAUSE = 5
_EVALUATORS = 8
_NOT_X0 = 1  # The circuit's own first literal, which is always true


class _Table(NamedTuple):
    name: str
    start: int
    address_bits: int
    width: int

    @property
    def part_bits(self) -> int:
        """A row is loaded as 2**part_bits words."""
        return ((self.width - 1) // 32).bit_length()

    def words(self, rows: Sequence[int]) -> list[int]:
        shifts = range(0, 32 << self.part_bits, 32)[::-1]
        return [row >> shift & 0xFFFF_FFFF for row in paced(rows) for shift in shifts]


class Chen(MemoryCore):
    name, code = "chen", 5
    # It does not report why it jumps back, so its trace is no proof.
    capabilities = Capabilities(loads_formula=True, takes_lemmas=True, has_memories=True)
    orders = ("weight",)
    nanoseconds = 5.672
    paper = Sizes(511, 1023, _LONGEST_CLAUSE * 1023)
    rows_are = "rows of its clause table"
    row_parameter = "ROW_BITS"

    @classmethod
    def needs(cls, formula: Formula, search: str) -> tuple[Sizes, int]:
        variables, clauses = _split(formula)
        _, rows = _clause_table(variables, clauses, search)
        return Sizes(variables, len(clauses), sum(map(len, clauses))), len(rows)

    @classmethod
    def rows_for(cls, sizes: Sizes) -> int:
        # Each literal's last row may be nearly empty. A unit or empty clause is listed twice.
        return (sizes.literals + sizes.clauses) // _EVALUATORS + 2 * sizes.variables + 2

    def default_order(self) -> str:
        return "number" if self.search == "published" else "weight"

    def make_core(self, formula: Formula, order: str) -> Core:
        tables = _tables(self)
        return self.render_core(
            "chen/satc_core",
            ("chen/chen_evaluator", "common/satc_path"),
            load_words=tables[0].start + tables[-1].start,
            second_word={"name": "decisions_q", "bits": "[VARIABLE_BITS-1:0]"},
            tables=tables,
            widest=max(table.width for table in tables),
            cause_bits=max(self.variable_bits, self.clause_bits),
        )

    def image(self, formula: Formula, order: str) -> Image:
        # Only the formula's own variables are decided, so no model is found twice.
        whole = essential_clauses(formula).values()
        weights = literal_weights(whole if self.search == "improved" else ())
        decisions = [max(each, -each, key=weights.__getitem__) for each in ORDERS[order](whole)]
        variables, clauses = _split(formula)
        ranges, rows = _clause_table(variables, clauses, self.search)
        literal_bits = self.variable_bits + 1
        contents = (
            list(map(encoded, decisions)),
            [_packed(each, self.row_bits) for each in ranges],
            [_packed(row, self.clause_bits) for row in paced(rows)],
            [_NOT_X0, *(_packed(list(map(encoded, c)), literal_bits) for c in paced(clauses))],
        )
        tables = zip(_tables(self), contents, strict=True)
        return {0: [variables, len(decisions)]} | {t.start: t.words(rows) for t, rows in tables}


def _tables(core: Chen) -> list[_Table]:
    literal_bits = core.variable_bits + 1
    tables = [
        _Table("order", 0, core.variable_bits, literal_bits),
        _Table("ranges", 0, literal_bits, 2 * core.row_bits),
        _Table("rows", 0, core.row_bits, _EVALUATORS * core.clause_bits),
        _Table("clauses", 0, core.clause_bits, _LONGEST_CLAUSE * literal_bits),
    ]
    span = 1 << max(table.address_bits + table.part_bits for table in tables)
    return [table._replace(start=span * number) for number, table in enumerate(tables, 1)]


def _split(formula: Formula) -> tuple[int, list[Clause]]:
    """A long clause becomes a chain, linked by new variables. It propagates as the whole would."""
    variables, clauses = max(formula.variables, 1), []
    for clause in paced(essential_clauses(formula).values()):
        link: Clause = ()
        done = 0
        while len(link) + len(clause) - done > _LONGEST_CLAUSE:
            part = clause[done : done + _LONGEST_CLAUSE - 1 - len(link)]
            variables, done = variables + 1, done + len(part)
            clauses.append((*link, *part, variables))
            link = (-variables,)
        clauses.append((*link, *clause[done:]))
    return variables, clauses


def _clause_table(
    variables: int, clauses: list[Clause], search: str
) -> tuple[list[tuple[int, int]], list[list[int]]]:
    """The first and last row to visit when each literal becomes true, and the rows.

    The paper lists a variable's clauses of both signs. Only those that lose a literal can imply.
    """
    both_signs = search == "published"
    visits: dict[int, list[int]] = defaultdict(list)
    for number, clause in enumerate(paced(clauses), 1):
        for literal in clause:
            visits[encoded(-literal) | both_signs].append(number)
        if len(clause) < 2:
            visits[_NOT_X0].append(number)
    rows: list[list[int]] = [[]]
    ranges = {}
    for literal, numbers in sorted(visits.items()):
        first = len(rows)
        rows += (numbers[at : at + _EVALUATORS] for at in range(0, len(numbers), _EVALUATORS))
        ranges[literal] = first, len(rows) - 1
    return [ranges.get(each | both_signs, (0, 0)) for each in range(2 * variables + 2)], rows


def _packed(fields: Sequence[int], width: int) -> int:
    return sum(field << place * width for place, field in enumerate(fields))
