"""Find the header among the titles and comments at the top of a file."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pairfn_cli.common.notices import Log, counted
from pairfn_cli.common.settings import InputSettings
from pairfn_cli.reading.columns import count_roles

SEARCHED_ROWS = 200
_SEARCHED_CELLS = 60


class Header(NamedTuple):
    """A candidate. Among readings of one file, the larger (roles, width) is the better."""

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
    best = Header(0, width, next(i for i, count in enumerate(filled) if count >= width))
    best_rank = (1, True)
    for position, row in enumerate(rows):
        # A header may lack the name of R's row-name column, but a title lacks more.
        if filled[position] >= max(2, min(width - 1, 4)) or width > _SEARCHED_CELLS:
            roles = count_roles(row[:_SEARCHED_CELLS], settings)
            rank = (roles, not row[0].lstrip().startswith("#")) if row else (0, False)
            if rank > best_rank:
                best, best_rank = Header(roles, width, position), rank
            if best_rank == (4, True):
                break
    return best


def tidy_names(row: Sequence[str]) -> list[str]:
    names = [cell.replace("\ufeff", "").strip() for cell in row]
    if names and names[0].startswith("# "):
        names[0] = names[0][2:]
    return names


def note_rows_above(rows: Sequence[Sequence[str]], log: Log) -> None:
    skipped = sum(any(cell.strip() for cell in row) for row in rows)
    if skipped:
        log.note(f"The header is row {len(rows) + 1}; skipped {counted(skipped, 'row')} above it.")
