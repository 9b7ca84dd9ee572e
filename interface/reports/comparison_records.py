"""A comparison for programs and spreadsheets."""

import csv
import io
import re
from typing import Any

from satc.compiler.version import VERSION
from satc.reports.comparison_summary import Standing, summarise
from satc.reports.comparison_tables import plain
from satc.runtime.compare.comparison import Comparison
from satc.runtime.compare.rows import FileRows, Hardware, Row, against_a_core, against_software

Record = dict[str, Any]

FORMAT_VERSION = 1
"""The version of the JSON and the CSV. A new meaning changes it, and a new field does not."""
FIELDS = (
    *("file", "variables", "clauses", "solver", "kind", "status", "cause", "cycles"),
    *("luts", "ram_blocks", "mhz", "preparing_seconds", "synthesis_seconds"),
    *("seconds", "first_answer_seconds"),
    *("queries_to_beat_software", "software", "queries_to_beat_core", "core"),
    *("estimated", "at_least", "at_most", "hardware_problem"),
)
_OF_HARDWARE = ("luts", "ram_blocks", "mhz", "synthesis_seconds")
_TIMES = ("seconds", "first_answer_seconds")
# Where the separator is a semicolon, one starts a cell even within our quotes. Some spreadsheets
# take the full-width signs too. A tab or a return has become an escape by then.
_BEFORE_A_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')


def as_object(comparison: Comparison) -> Record:
    summary = summarise(comparison)
    return {
        "format_version": FORMAT_VERSION,
        "satc_version": VERSION,
        "board": comparison.target.name,
        "synth": bool(comparison.board),
        "time_limit": comparison.limits.time_limit,
        "max_cycles": comparison.limits.max_cycles,
        "interrupted": comparison.interrupted,
        "wrong": bool(comparison.wrong),
        "failed": comparison.failed,
        "rows": _records(comparison),
        "summary": {
            "files": summary.files,
            "build": summary.build,
            "advice": summary.advice,
            "solvers": [_standing(each, summary.estimated) for each in summary.standings],
        },
        "warnings": [each for file in comparison.files for each in file.warnings],
    }


def as_csv(comparison: Comparison) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow([*FIELDS, "format_version"])
    for record in _records(comparison):
        writer.writerow([*map(_cell, record.values()), FORMAT_VERSION])
    return text.getvalue()


def _records(comparison: Comparison) -> list[Record]:
    records = []
    for file in comparison.files:
        common: Record = dict.fromkeys(FIELDS) | {"estimated": [], "at_least": [], "at_most": []}
        common |= {"file": file.name, "variables": file.variables, "clauses": file.clauses}
        if file.error:
            records.append(common | {"status": "ERROR", "cause": file.error})
        records += (common | _row(row, file) for row in file.rows)
    return records


def _row(row: Row, file: FileRows) -> Record:
    hardware = row.hardware or Hardware()
    names = "solver", "kind", "status", "cause", "cycles", "preparing_seconds", *_TIMES
    record = {name: getattr(row, name) for name in names}
    record |= {name: getattr(hardware, name) for name in _OF_HARDWARE}
    marks: dict[str, list[str]] = {
        "estimated": [*_OF_HARDWARE, *_TIMES] * row.estimated,
        "at_least": ["cycles", *_TIMES] * (row.status == "UNKNOWN"),
        "at_most": [],
    }
    for rival, against in (("software", against_software), ("core", against_a_core)):
        if payoff := against(row, file.rows):
            name = f"queries_to_beat_{rival}"
            record |= {name: payoff.queries or "never", rival: payoff.rival}
            marks["estimated"] += [name] * payoff.estimated
            marks["at_most"] += [name] * payoff.at_most
    return record | _of_figures(marks, record) | {"hardware_problem": hardware.problem}


def _standing(standing: Standing, any_estimated: bool) -> Record:
    record = standing._asdict()
    estimated = ["timed", "luts", "seconds", "first_answers_seconds"] * standing.estimated
    estimated += ["fastest"] * any_estimated
    return record | _of_figures({"estimated": estimated}, record)


def _of_figures(marks: dict[str, list[str]], record: Record) -> Record:
    return {mark: [each for each in marks[mark] if record[each] is not None] for mark in marks}


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(value)
    if isinstance(value, float):
        return float(f"{value:.6g}")
    if not isinstance(value, str):
        return value
    return _BEFORE_A_FORMULA.sub("'", plain(value))
