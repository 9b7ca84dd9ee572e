"""The tables and notes as the terminal and the page both show them."""

from collections.abc import Iterator, Sequence

from satc.compiler.architectures import names_with
from satc.compiler.readers.messages import counted, printable
from satc.reports.comparison_summary import Standing, Summary
from satc.reports.figures import duration, number, queries
from satc.runtime.compare.comparison import Comparison
from satc.runtime.compare.rows import FileRows, Hardware, Row, against_a_core, against_software

ROW_HEADS = (
    *("solver", "verdict", "cycles", "LUTs", "RAMs", "MHz"),
    *("time", "first answer", "pays off after", "vs a core"),
)
STANDING_HEADS = ("solver", "answers", "fit", "fastest on", "most LUTs", "time", "first answers")
_LONGEST_TEXT = 5000


def plain(text: str) -> str:
    """One line, with escapes for whatever is not printable."""
    return printable(text, _LONGEST_TEXT)


def sizes(file: FileRows) -> str:
    if file.variables is None or file.clauses is None:
        return ""
    return f"{counted(file.variables, 'variable')}, {counted(file.clauses, 'clause')}"


def row_cells(row: Row, rows: Sequence[Row]) -> list[str]:
    hardware, guessed = row.hardware or Hardware(), row.estimated
    unfinished = row.status == "UNKNOWN"
    return [
        row.solver,
        row.status,
        "" if row.cycles is None else f"{'>' * unfinished}{row.cycles:,}",
        number(hardware.luts, guessed),
        number(hardware.ram_blocks or None, guessed),
        number(hardware.mhz, guessed),
        duration(row.seconds, guessed, unfinished),
        duration(row.first_answer_seconds, guessed, unfinished),
        queries(against_software(row, rows)),
        queries(against_a_core(row, rows)),
    ]


def row_note(row: Row) -> str:
    problem = row.hardware.problem if row.hardware else None
    uses_host = row.seconds and row.solver in names_with("needs_host")
    partial = "the host's share is not in its time" if uses_host else None
    # A tool's error goes on for some lines.
    return plain("; ".join(filter(None, (row.cause, problem, partial))).replace("\n ", ""))


def standing_cells(standing: Standing) -> list[str]:
    guessed = standing.estimated
    return [
        standing.solver,
        str(standing.answered),
        "" if standing.kind == "software" else str(standing.timed),
        str(standing.fastest),
        number(standing.luts, guessed),
        duration(standing.seconds, guessed),
        duration(standing.first_answers_seconds, guessed),
    ]


def complaints(comparison: Comparison) -> Iterator[str]:
    """Lines for the standard error, with the most serious last."""
    if comparison.interrupted:
        yield "interrupted: these are the rows so far"
    for file in comparison.files:
        name = plain(file.name)
        if file.error:
            yield f"error: {plain(file.error)}"
        yield from (
            f"error: {name}, {row.solver}: {row_note(row)}" for row in file.rows if row.failed
        )
    for file, row in comparison.wrong:
        yield f"WRONG VERDICT: {plain(file.name)}, {row.solver}: {row.cause}"


def conditions(comparison: Comparison) -> str:
    limits = comparison.limits
    within = [duration(limits.time_limit)] if limits.time_limit else []
    within += [f"{limits.max_cycles:,} cycles"] if limits.max_cycles else []
    board = comparison.target.name
    source = f"placed and routed for {board}" if comparison.board else f"estimated for {board}"
    return f"Each run had {' and '.join(within) or 'no limit'}. Hardware is {source}."


KEY = (
    "~ marks an estimate, and > a run that a limit stopped.",
    "A design's time is its cycles over its clock, without the link to the host. Its first answer"
    " includes compiling and synthesis.",
    "It pays off after so many queries like this one: against the quickest software, and against"
    " the quickest core if that is built already.",
)


def standings_key(summary: Summary) -> str:
    return (
        "Times are sums over the formulas that a solver answers, and that fit the board. A core is"
        " built once, for the largest."
    ) + " What fits, and what is fastest, goes by the estimates." * summary.estimated
