"""Lay out text and tables for a terminal, without breaking a number or a term across lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

from pairfn_cli.reporting.text.formatting import printable

GAP = "  "
_MAX_WHOLE_WORD = 30  # a longer one may be folded in a table
_MAX_WHOLE_CELL = 24  # a longer cell wraps before the table is split
# The spaces inside 'p = 0.05', 'drug - placebo', '1 to 2', '95% CI' and 'SD 1.2' are no breaks.
_BREAK = re.compile(r"(?<![=<>/+*×±-])(?<!\bSD)(?<!\d to) +(?![=<>/+*×±-] )(?!CI\b)(?!to [-+]?\d)")


class Column(NamedTuple):
    title: str
    numeric: bool = True
    wraps: bool = False  # only columns of users' text give way when the terminal is narrow


def wrap(text: str, width: int) -> list[str]:
    """Break the text into lines of at most this width."""
    lines: list[str] = []
    for word in _words(printable(text), width):
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines or [""]


def _words(text: str, width: int) -> Iterator[str]:
    for phrase in _BREAK.split(text):
        if cell_len(phrase) <= width:
            yield phrase
        else:
            yield from (piece for word in phrase.split() for piece in chop_cells(word, width))


class Table(NamedTuple):
    """The lines of a table. `sections` are groups of rows, with a rule above each."""

    heading: list[str]
    sections: list[list[str]]
    width: int


def fitted_tables(
    columns: Sequence[Column], sections: Sequence[Sequence[Sequence[str]]], width: int
) -> Iterator[Table]:
    """Yield the table or, if it is too wide, several that each repeat the first column."""
    cells = [
        [printable(row[at]) for rows in sections for row in rows] for at in range(len(columns))
    ]
    least = [_least_width(*pair) for pair in zip(columns, cells, strict=True)]
    parts = [[0]]
    for at in range(1, len(columns)):
        if len(parts[-1]) > 1 and _total([least[other] for other in (*parts[-1], at)]) > width:
            parts.append([0])
        parts[-1].append(at)
    for part in parts:
        widths = _shrunk([columns[at] for at in part], [cells[at] for at in part], width)

        def lines(
            row: Sequence[str], part: list[int] = part, widths: list[int] = widths
        ) -> list[str]:
            return _row([row[at] for at in part], [columns[at] for at in part], widths)

        yield Table(
            lines([column.title for column in columns]),
            [[line for row in rows for line in lines(row)] for rows in sections],
            _total(widths),
        )


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(GAP) * (len(widths) - 1)


def _least_width(column: Column, cells: Sequence[str]) -> int:
    """Return the width below which the column would be hard to read."""
    widest = max(map(cell_len, cells), default=0)
    if column.wraps and widest > _MAX_WHOLE_CELL:
        longest = max(cell_len(word) for cell in cells for word in _BREAK.split(cell))
        widest = min(max(longest, _MAX_WHOLE_CELL), _MAX_WHOLE_WORD)
    return max(widest, *map(cell_len, _BREAK.split(column.title)))


def _shrunk(columns: Sequence[Column], cells: Sequence[Sequence[str]], width: int) -> list[int]:
    """Return the widths, with the room to spare taken from the columns that have most."""
    pairs = list(zip(columns, cells, strict=True))
    widths = [max(map(cell_len, [column.title, *texts])) for column, texts in pairs]
    least = [_least_width(*pair) for pair in pairs]
    for _ in range(_total(widths) - width):
        at = max(range(len(widths)), key=lambda at: widths[at] - least[at])
        if widths[at] > least[at]:
            widths[at] -= 1
    return widths


def _row(cells: Sequence[str], columns: Sequence[Column], widths: Sequence[int]) -> list[str]:
    def padded(text: str, column: Column, width: int) -> str:
        padding = " " * (width - cell_len(text))
        return padding + text if column.numeric else text + padding

    wrapped = (wrap(cell, width) for cell, width in zip(cells, widths, strict=True))
    return [
        GAP.join(map(padded, line, columns, widths)).rstrip()
        for line in zip_longest(*wrapped, fillvalue="")
    ]
