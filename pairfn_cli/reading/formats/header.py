"""Find the header among the titles and comments at the top of a file."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.common.wording import counted, quoted_listing
from pairfn_cli.reading.cells import TYPED
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.numbers import looks_missing, looks_numeric, missing_words
from pairfn_cli.reading.roles import count_roles
from pairfn_cli.reading.values import is_censored, replacements
from pairfn_cli.settings.reading import InputSettings

SEARCHED_ROWS = 200
_COMPARED_ROWS = 30
_FEWEST_HEADINGS = 4  # for their likeness to the data to count


class Header(NamedTuple):
    """A candidate. Among readings of one file, the one with more roles is the better."""

    roles: int
    width: int
    position: int


def find_header(rows: Sequence[Sequence[str]], settings: InputSettings) -> Header:
    """Find the row that names most roles or, failing that, the first as wide as the data."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = Counter(filter(None, filled)).most_common(1)
    if not usual:
        return Header(0, 0, 0)
    width = usual[0][0]
    if settings.header_rows == 0:
        return Header(0, width, _first_of_data(rows, filled, width, settings))
    first_full = next(i for i, count in enumerate(filled) if count >= width)
    first_full = _climb_to_header(rows, first_full, settings)
    best = Header(min(count_roles(rows[first_full], settings), 1), width, first_full)
    best_rank = (1, True)
    for position, row in enumerate(rows):
        # A header may lack the name of R's row-name column, but a title lacks more.
        if filled[position] >= max(2, min(width - 1, 4)):
            roles = count_roles(row, settings)
            rank = (roles, not row[0].lstrip().startswith("#")) if row else (0, False)
            if rank > best_rank:
                best = Header(roles, width, position)
                best_rank = rank
            if best_rank == (4, True):
                break
    return best


def _first_of_data(
    rows: Sequence[Sequence[str]], filled: Sequence[int], width: int, settings: InputSettings
) -> int:
    """Return the first row of data in a file with no header, judging by where its numbers stand."""
    full = [position for position, count in enumerate(filled) if count >= width]
    typical_row = rows[full[len(full) // 2]]
    known = {*replacements(settings), *map(fold, missing_words(settings.na))}

    def is_value(cell: str) -> bool:
        """Whether a cell is a value, or a mistyped one that will be refused later."""
        starts_with_digit = re.match(r"\W*\d", cell) is not None
        return starts_with_digit or is_censored(cell) or fold(cell) in known

    holds_value = [looks_numeric(cell) or looks_missing(cell) for cell in typical_row]
    n_labels = [*holds_value, True].index(True)

    def is_alike(row: Sequence[str]) -> bool:
        if row and row[0].lstrip().startswith("#") != typical_row[0].lstrip().startswith("#"):
            return looks_missing(row[0])
        cells = [cell for cell in compress(row, holds_value) if not looks_missing(cell)]
        if not cells:
            return not any(row) or all(cell.strip() for cell in row[:n_labels])
        share = sum(map(is_value, cells)) / len(cells)
        return share >= (1 / 2 if len(row) == len(typical_row) else 2 / 3)

    def is_title(row: Sequence[str]) -> bool:
        return sum(bool(cell.strip()) for cell in row) == 1 < width and not looks_numeric(row[0])

    start = next(position for position in full if is_alike(rows[position]) or position == full[-1])
    while start and is_alike(rows[start - 1]) and not is_title(rows[start - 1]):
        start -= 1
    while start and not filled[start]:  # the space under a title
        start += 1
    return start


def _climb_to_header(rows: Sequence[Sequence[str]], position: int, settings: InputSettings) -> int:
    """Move up to a header that has blank names, and so looks narrower than its data."""
    while position and not count_roles(rows[position], settings):
        above = rows[position - 1]
        of_numbers = all(looks_numeric(cell) for cell in rows[position][1:] if cell.strip())
        if sum(bool(cell.strip()) for cell in above) < 2 or (above[0].strip() and not of_numbers):
            break
        position -= 1
    return position


class Headings(NamedTuple):
    names: list[str]
    start: int  # the rows that hold them
    stop: int


def note_header(
    rows: Sequence[Sequence[str]],
    headings: Headings,
    row_number: int,
    settings: InputSettings,
    log: Log,
) -> None:
    """Note any rows above the header, and warn if the header could be a curve."""
    if settings.header_rows is None and _is_like_curves(headings.names, rows[headings.stop :]):
        log.warn("header-like-data", row=row_number)
    if skipped := sum(any(cell.strip() for cell in row) for row in rows[: headings.start]):
        what = "header is" if headings.stop > headings.start else "data start at"
        log.note(f"The {what} row {row_number}; skipped {counted(skipped, 'row')} above it.")


def read_header(rows: Sequence[Sequence[str]], position: int, settings: InputSettings) -> Headings:
    """Return the headings at the likeliest header's `position`, joining several rows with _."""
    if (count := settings.header_rows) is None:
        _require_one_row(rows, position, settings)
    if count is None or count == 1:
        return Headings(list(rows[position]), position, position + 1)
    if count == 0:
        # Curves may differ in length.
        lengths = (len(row) for row in rows[position:] if any(map(looks_numeric, row[-2:])))
        width = max(len(rows[position]), *lengths, 1)
        return Headings([str(place + 1) for place in range(width)], position, position)
    start = position
    while start > max(position - count + 1, 0) and any(
        cell.strip() for cell in rows[start - 1][1:]
    ):
        start -= 1
    *uppers, lowest = rows[start : start + count]
    width = max(map(len, rows[start : start + count]))
    levels = [
        *(_fill_right(row, width) for row in uppers),
        [*lowest, *[""] * (width - len(lowest))],
    ]
    parts = (
        dict.fromkeys(cell.strip().removeprefix(TYPED) for cell in headings)
        for headings in zip(*levels, strict=True)
    )
    return Headings(
        ["_".join(filter(None, column_parts)) for column_parts in parts], start, start + count
    )


def _fill_right(row: Sequence[str], width: int) -> list[str]:
    """Fill each blank heading with the one to its left."""
    cells = [*map(str.strip, row), *[""] * (width - len(row))]
    for place in range(1, len(cells)):
        cells[place] = cells[place] or cells[place - 1]
    return cells


def _require_one_row(rows: Sequence[Sequence[str]], position: int, settings: InputSettings) -> None:
    """Refuse a header that seems to take two rows, or that looks like data."""
    header = rows[position]
    below = [row for row in rows[position + 1 :] if any(row)]
    above_too = position > 0 and _heads_blocks(rows[position - 1], header)
    if above_too or (below and not below[0][0].strip() and _heads_blocks(header, below[0])):
        raise DataError(
            "the headings take two rows, the upper naming blocks of columns. Join them with "
            "--header-rows 2, and say what they hold with --names, as in '{condition}_{time}'."
        )
    if below and _is_like_data(header, below, unfolded=settings.wide or bool(settings.names)):
        raise DataError(
            "the first row looks like data, and not like a header: "
            f"{quoted_listing((cell.removeprefix(TYPED) for cell in header), 4)}. If there is no "
            "header, give --header-rows 0, and the columns are called 1, 2, 3 and so on. If that "
            "is the header, give --header-rows 1."
        ).with_remedies({"header_rows": 0})


def _heads_blocks(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the same lower headings come again under several upper ones."""
    blocks: dict[str, list[str]] = {}
    for name, cell in zip(_fill_right(upper, len(lower)), lower, strict=False):
        if name and cell.strip():
            blocks.setdefault(name, []).append(cell.strip())
    alike = Counter(tuple(block) for block in blocks.values() if len(set(block)) == len(block) > 1)
    return max(alike.values(), default=0) > 1


def _is_like_data(header: Sequence[str], below: Sequence[Sequence[str]], unfolded: bool) -> bool:
    """Whether the supposed header looks like the rows below it."""
    numeric = [place for place, cell in enumerate(header) if looks_numeric(cell)]
    words = [i for i, cell in enumerate(header) if i not in numeric and not looks_missing(cell)]
    if not numeric or len(below[0]) < len(header) or count_roles(header, InputSettings()) > 1:
        return False
    if any(looks_numeric(below[0][place]) for place in words):
        return False
    if any(
        row[place] == header[place]
        for row in below
        for place in words
        if place < len(row) and row != header
    ):
        return True
    if count_roles(header, InputSettings()):
        return False
    numbers = [_number(header[place]) or 0 for place in numeric]
    if not unfolded:  # a program may number the columns, and a wide file has its times there
        is_irregular = not _is_monotonic(numbers) or len(numbers) < 3
        return len(header) > 2 and (is_irregular or _is_like_curves(header, below))
    return (
        len(numbers) > 4
        and not _is_monotonic(numbers[2:])
        and any(number % 1 for number in numbers)
    )


def _is_like_curves(header: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a header of numbers looks like one more of the rows, as a growth curve would.

    Such a row rises as times do. But it does not start at 0, its steps are uneven, it is no rounder
    than the other rows, and each of its numbers lies among theirs, which rise too.
    """
    if len(header) < _FEWEST_HEADINGS or not all(re.search(r"\d", cell) for cell in header[:2]):
        return False
    places = range(0, len(header), max(len(header) // 50, 1))
    table = np.array(
        [
            [_number(row[at]) if at < len(row) else None for at in places]
            for row in (header, *below[:_COMPARED_ROWS])
        ],
        dtype=np.float64,
    )
    is_filled = ~np.isnan(table)
    table = table[:, is_filled[0] & (is_filled.sum(axis=0) > 2)]
    if table.shape[1] < _FEWEST_HEADINGS:
        return False
    own, others = table[0], table[1:]
    steps = np.diff(own)
    low, high = np.nanmin(others, axis=0), np.nanmax(others, axis=0)
    is_uneven = np.ptp(steps) > 0.02 * abs(steps[0])
    is_rounder = any(
        not (own % unit).any() and np.nan_to_num(others % unit).any() for unit in (0.25, 1, 5)
    )
    lies_among = np.mean(np.abs(own - (low + high) / 2) <= high - low) >= 0.9
    moves_alike = np.mean(np.diff(np.nanmedian(others, axis=0)) * steps > 0) >= 0.75
    return bool(own[0] != 0 and is_uneven and not is_rounder and lies_among and moves_alike)


def _number(cell: str) -> float | None:
    return parse_number(cell.removeprefix(TYPED).replace(",", "."))


def _is_monotonic(numbers: Sequence[float]) -> bool:
    """Whether the numbers only rise, or only fall as wavenumbers do."""
    steps = [after - before for before, after in pairwise(numbers)]
    return all(step > 0 for step in steps) or all(step < 0 for step in steps)
