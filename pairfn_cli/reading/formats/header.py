"""Find the header among the titles and comments at the top of a file."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.notices import Log, counted
from pairfn_cli.reading.numbers import looks_numeric
from pairfn_cli.reading.roles import count_roles

SEARCHED_ROWS = 200


class Header(NamedTuple):
    """A candidate. Among readings of one file, the one with more roles is the better."""

    roles: int
    width: int
    position: int


def find_header(rows: Sequence[Sequence[str]], settings: InputSettings) -> Header:
    """The row that names most of the parts; failing that, the first as wide as the data."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = Counter(filter(None, filled)).most_common(1)
    if not usual:
        return Header(0, 0, 0)
    width = usual[0][0]
    first_full = next(i for i, count in enumerate(filled) if count >= width)
    first_full = _climb(rows, first_full, settings)
    best = Header(min(count_roles(rows[first_full], settings), 1), width, first_full)
    best_rank = (1, True)
    for position, row in enumerate(rows):
        # A header may lack the name of R's row-name column, but a title lacks more.
        if filled[position] >= max(2, min(width - 1, 4)):
            roles = count_roles(row, settings)
            rank = (roles, not row[0].lstrip().startswith("#")) if row else (0, False)
            if rank > best_rank:
                best, best_rank = Header(roles, width, position), rank
            if best_rank == (4, True):
                break
    return best


def _climb(rows: Sequence[Sequence[str]], position: int, settings: InputSettings) -> int:
    """A header with blank names, as above blocks of columns, is narrower than its data."""
    while position and not count_roles(rows[position], settings):
        above = rows[position - 1]
        of_numbers = all(looks_numeric(cell) for cell in rows[position][1:] if cell.strip())
        if sum(bool(cell.strip()) for cell in above) < 2 or (above[0].strip() and not of_numbers):
            break
        position -= 1
    return position


def note_rows_above(rows: Sequence[Sequence[str]], header_row: int, log: Log) -> None:
    skipped = sum(any(cell.strip() for cell in row) for row in rows)
    if skipped:
        log.note(f"The header is row {header_row}; skipped {counted(skipped, 'row')} above it.")
