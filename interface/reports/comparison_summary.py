"""Over all files: how each solver stands, and which design is worth building."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from satc.compiler.readers.messages import counted
from satc.reports.figures import duration, number
from satc.runtime.compare.comparison import Comparison
from satc.runtime.compare.rows import Kind, Row, queries_to_repay, quickest

Table = list[dict[str, Row]]
"""For each file, its rows by solver."""
Contests = list[tuple[Row, Row]]
"""A design's rows, each with that of the quickest software on the same file."""

_LINK_SECONDS = 1e-3  # A dozen words on the boards' serial lines


class Standing(NamedTuple):
    solver: str
    kind: Kind
    answered: int
    timed: int
    """The answers that have a time, as the design fits the board. Later fields cover only these."""
    fastest: int
    luts: int | None
    """The LUTs of the largest circuit."""
    seconds: float | None
    first_answers_seconds: float | None
    estimated: bool
    """Whether this solver's own figures are estimates. `fastest` rests on every solver's."""


class Summary(NamedTuple):
    files: int
    """The number of files that every solver has run on."""
    standings: list[Standing]
    build: str | None
    """The design to build for many queries, if any is worth it."""
    advice: list[str]
    estimated: bool = False


def summarise(comparison: Comparison) -> Summary:
    whole = (file.rows for file in comparison.files if file.finished)
    table = _with_one_core_for_all([{row.solver: row for row in rows} for rows in whole])
    if not table:
        return Summary(0, [], None, [])
    standings = [_standing(solver, table) for solver in comparison.everyone]
    standings.sort(key=lambda each: (-each.timed, each.seconds or 0))
    estimated = any(each.estimated for each in standings)
    if comparison.wrong:
        return Summary(len(table), standings, None, ["No advice: a verdict is wrong."], estimated)
    build, for_many = _for_many_queries(standings, table)
    advice = [*_for_one_answer(standings, table), *for_many, *_cautions(standings, table)]
    return Summary(len(table), standings, build, advice, estimated)


def _with_one_core_for_all(table: Table) -> Table:
    """Each row has a core that suits its formula, but one would build only the largest."""
    for solver in {name for rows in table for name, row in rows.items() if row.kind == "core"}:
        having = [rows for rows in table if rows[solver].counts]
        cores = [core for rows in having if (core := rows[solver].hardware)]
        if len(set(cores)) > 1:
            largest = max(cores, key=lambda core: (core.ram_blocks or 0, core.luts or 0))
            for rows in having:
                if rows[solver].hardware != largest:
                    rows[solver] = replace(rows[solver], hardware=replace(largest, routed=False))
    return table


def _setup_seconds(rows: Sequence[Row]) -> float:
    """The total time to build: once for a core, and once a formula for any other design."""
    each = [row.setup_seconds for row in rows]
    return max(each) if rows[0].kind == "core" else sum(each)


def _standing(solver: str, table: Table) -> Standing:
    rows = [each[solver] for each in table]
    timed = [row for row in rows if row.counts]
    winners = (
        min((row for row in each.values() if row.counts), key=_seconds, default=None)
        for each in table
    )
    seconds = sum(map(_seconds, timed))
    return Standing(
        solver,
        rows[0].kind,
        answered=sum(row.answered for row in rows),
        timed=len(timed),
        fastest=sum(row.solver == solver for row in winners if row),
        luts=max((row.hardware.luts or 0 for row in timed if row.hardware), default=None),
        seconds=seconds if timed else None,
        first_answers_seconds=seconds + _setup_seconds(timed) if timed else None,
        estimated=any(row.estimated for row in timed),
    )


def _contests(solver: str, table: Table) -> Contests:
    rivals = (quickest(list(rows.values()), "software") for rows in table)
    return [(rows[solver], rival) for rows, rival in zip(table, rivals, strict=True) if rival]


def _won(contests: Contests) -> Contests:
    return [
        (row, rival) for row, rival in contests if row.counts and _seconds(row) < _seconds(rival)
    ]


def _all_or_none(contests: Contests) -> Contests:
    """For a user who cannot pick the formulas that suit the design."""
    if any(rival.answered and not row.counts for row, rival in contests):
        return []
    return [(row, rival) for row, rival in contests if row.counts]


def _saved(contests: Contests) -> float:
    return sum(_seconds(rival) - _seconds(row) for row, rival in contests)


def _for_one_answer(standings: Sequence[Standing], table: Table) -> Iterator[str]:
    best = min(standings, key=lambda each: (-each.timed, each.first_answers_seconds or 0))
    if not best.timed:
        yield "Nothing has both an answer within the limits, and room on the board."
        return
    time = duration(best.first_answers_seconds, best.estimated)
    answers = f"answers {_share(best.timed, table)} in {time}"
    if best.kind == "software":
        yield f"For one answer to each formula, build nothing: {best.solver} {answers}."
    else:
        yield f"For one answer to each formula, {best.solver} {answers}, synthesis included."


def _for_many_queries(standings: Sequence[Standing], table: Table) -> tuple[str | None, list[str]]:
    designs = [each for each in standings if each.kind != "software" and each.timed]
    if not designs:
        some = any(each.timed for each in standings)
        return None, ["No design has both an answer within the limits, and a clock."] * some
    if not any(quickest(list(rows.values()), "software") for rows in table):
        best = designs[0]
        return best.solver, [
            f"For many queries, build {best.solver}: it answers {_share(best.timed, table)} in"
            f" {duration(best.seconds, best.estimated)}. No software has a time to compare with."
        ]
    by_estimates = ", by the estimates" * any(each.estimated for each in designs)
    won = max((_won(_contests(each.solver, table)) for each in designs), key=_saved)
    if not won:
        advice = f"For many queries, use software: no design beats it on any formula{by_estimates}."
        return None, [advice]
    build = won[0][0].solver
    lines = [
        f"For many queries, build {build}. It beats all the software on"
        f" {_share(len(won), table)}, where {_argument(won)}"
    ]
    if cores := [each.solver for each in designs if each.kind == "core"]:
        changing = "If the formulas change, and one bitstream must take them all,"
        overall = max((_all_or_none(_contests(each, table)) for each in cores), key=_saved)
        if _saved(overall) <= 0:
            lines.append(f"{changing} use software: no core beats it overall{by_estimates}.")
        elif overall != won:
            core, share = overall[0][0].solver, _share(len(overall), table)
            lines.append(f"{changing} build {core}. On {share}, {_argument(overall)}")
    return build, lines


def _argument(contests: Contests) -> str:
    ours, rivals = zip(*contests, strict=True)
    estimated, stopped = any(row.estimated for row in ours), not all(row.answered for row in rivals)
    each, in_all = (" to each", " in all") if len(ours) > 1 else ("", "")
    theirs = "over " * stopped + duration(sum(map(_seconds, rivals)))
    synthesis, saved = _setup_seconds(ours), _saved(contests)
    queries = queries_to_repay(synthesis, saved)
    repaid = f"{number(queries, estimated)} {'query' if queries == 1 else 'queries'}"
    return (
        f"one query{each} takes {duration(sum(map(_seconds, ours)), estimated)}{in_all}, against"
        f" {theirs}. That repays {duration(synthesis, estimated)} of synthesis after"
        f" {'at most ' * stopped}{repaid}{each}."
    ) + " A serial link to the host could undo that gain." * (saved < len(ours) * _LINK_SECONDS)


def _cautions(standings: Sequence[Standing], table: Table) -> Iterator[str]:
    """Warn where a limit, and not the solvers, may have decided the ranking."""
    stopped = sum(_might_win(row, list(rows.values())) for rows in table for row in rows.values())
    if stopped and any(each.timed for each in standings):
        yield f"Higher limits may change this: {counted(stopped, 'run')} stopped while still ahead."


def _might_win(row: Row, rows: Sequence[Row]) -> bool:
    """Whether a stopped run was still ahead: on query time, or for software, on first answer."""
    misfit = row.hardware and row.hardware.problem
    if row.status != "UNKNOWN" or row.cause == "memory full" or misfit:
        return False
    others = [each for each in rows if each.counts]
    if row.kind == "software":
        spent = row.first_answer_seconds or 0
        return all(spent < (each.first_answer_seconds or 0) for each in others)
    return all(_seconds(row) < _seconds(each) for each in others)


def _share(count: int, table: Table) -> str:
    if count < len(table):
        return f"{count} of the {len(table)} formulas"
    return {1: "the formula", 2: "both formulas"}.get(count, f"all {count} formulas")


def _seconds(row: Row) -> float:
    return row.seconds or 0.0
