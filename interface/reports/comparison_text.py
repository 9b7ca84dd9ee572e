"""A comparison for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from satc.compiler.readers.messages import counted
from satc.reports import comparison_tables as cells
from satc.reports.comparison_summary import summarise
from satc.runtime.compare.comparison import Comparison

_WIDTH = 100


def as_text(comparison: Comparison) -> str:
    lines = [*_files(comparison), *_wrapped(" ".join((cells.conditions(comparison), *cells.KEY)))]
    summary = summarise(comparison)
    if summary.files > 1:
        table = [cells.STANDING_HEADS, *map(cells.standing_cells, summary.standings)]
        lines += "", f"Over {counted(summary.files, 'formula')}", *_aligned(table, words=1)
        lines += _wrapped(cells.standings_key(summary))
    if summary.advice:
        lines += "", *(line for each in summary.advice for line in _wrapped(each, "  "))
    return "\n".join(lines) + "\n"


def _files(comparison: Comparison) -> Iterator[str]:
    """All files have the same columns, so that the eye can run down them."""
    rows = [cells.row_cells(row, file.rows) for file in comparison.files for row in file.rows]
    lines = iter(_aligned([cells.ROW_HEADS, *rows], words=2))
    heads = next(lines)
    for file in comparison.files:
        yield ": ".join(filter(None, (cells.plain(file.name), cells.sizes(file))))
        if file.error:
            yield f"  ERROR: {cells.plain(file.error)}"
        if file.rows:
            yield heads
        for row in file.rows:
            yield next(lines)
            if note := cells.row_note(row):
                yield from _wrapped(f"    {note}", "    ")
        yield ""


def _aligned(table: Sequence[Sequence[str]], words: int) -> list[str]:
    """The first columns are words, and the others numbers. Empty columns are left out."""
    columns = []
    for place, column in enumerate(zip(*table, strict=True)):
        if place < words or any(column[1:]):
            pad, width = str.ljust if place < words else str.rjust, max(map(len, column))
            columns.append([pad(cell, width) for cell in column])
    return [f"  {'  '.join(row)}".rstrip() for row in zip(*columns, strict=True)]


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
