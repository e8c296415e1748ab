"""Excel and OpenDocument workbooks."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_duration
from pairfn_cli.reading.cells import cell_text
from pairfn_cli.reading.formats.columnar import duration_text
from pairfn_cli.reading.formats.header import (
    SEARCHED_ROWS,
    find_header,
    note_header,
    read_header,
)
from pairfn_cli.reading.formats.packing import check_cells
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.formats.workbook_xml import Area, Markup, read_markup
from pairfn_cli.reading.numbers import looks_numeric
from pairfn_cli.reading.sheet import Page, RowSheet, Sheet, Storage
from pairfn_cli.settings.reading import InputSettings

# A clock time past 24:00 comes as a date just after the day from which the workbook counts.
_EPOCHS = (datetime(1904, 1, 1), datetime(1899, 12, 31))
_LONGEST_RECORDING = timedelta(days=59)
_ODS_DURATION = re.compile(r"-?PT\d+H\d+M[\d.]+S")
_KEPT_BLANKS = 10
_MIDNIGHT = "00:00:00"

Grid = dict[int, list[str]]  # the rows that hold anything, by their position


class _Worksheet(RowSheet):
    def __init__(
        self,
        header: list[str],
        rows: list[list[str]],
        numbers: Sequence[int],
        source: CalamineSheet,
    ) -> None:
        super().__init__(header, rows, 0)
        self._numbers = numbers
        self._source = source

    def stored_as(self, column: int) -> Storage | None:
        place = column - (self._source.start or (0, 0))[1]
        cells = (row[place] for row in self._source.iter_rows())
        return "text" if all(isinstance(cell, str) for cell in cells) else None

    def row_number(self, row: int) -> int:
        return self._numbers[row]


def workbook_pages(source: Source, settings: InputSettings) -> list[Page]:
    with _reading():
        content, markups = read_markup(source.read())
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Page(
            sheet.name,
            partial(_open, workbook, sheet.name, markups.get(sheet.name, Markup()), settings)
            if sheet.typ == SheetTypeEnum.WorkSheet
            else lambda _: RowSheet([], [], 1),
            hidden=sheet.visible != SheetVisibleEnum.Visible,
            takes=("header_rows",),
        )
        for sheet in workbook.sheets_metadata
    ]


def _open(
    workbook: CalamineWorkbook, name: str, markup: Markup, settings: InputSettings, log: Log
) -> Sheet:
    with _reading():
        sheet = workbook.get_sheet_by_name(name)
        if sheet.start is None:
            return RowSheet([], [], 1)
        margin = [""] * sheet.start[1]
        grid = {
            markup.rows.get(position, position): margin + list(map(_text, row))
            for position, row in enumerate(sheet.iter_rows())
            if row.count("") < len(row)
        }
        merged = sheet.merged_cell_ranges or markup.merged
    width = max(map(len, grid.values()), default=0)
    for row, column in markup.unsaved:
        if row in grid and column < width:
            grid[row][column] = ""
    _fill_merged(grid, merged)
    if not grid:
        return RowSheet([], [], 1)

    # A blank row keeps its place, for pairing by position; a long run of them is cut short.
    filled = {*grid, *(row for row, _ in markup.unsaved)}
    positions = sorted({max(row - step, 0) for row in filled for step in range(_KEPT_BLANKS + 1)})
    if settings.counts_rows:  # then each is a time
        check_cells(positions[-1] + 1, width)
        positions = list(range(positions[-1] + 1))
    rows = [grid.get(position) or [""] * width for position in positions]
    _carry_midnights(rows)
    top = rows[:SEARCHED_ROWS]
    header = read_header(top, find_header(top, settings).position, settings)
    start = header.stop
    note_header(rows, header, positions[header.start] + 1, settings, log)
    table = _Worksheet(header.names, rows[start:], [row + 1 for row in positions[start:]], sheet)
    place = {position: row for row, position in enumerate(positions[start:])}
    unsaved: dict[int, list[int]] = {}
    for row, column in markup.unsaved:
        if row in place:
            unsaved.setdefault(column, []).append(place[row])
    table.unsaved = unsaved
    return table


def _fill_merged(grid: Grid, areas: Sequence[Area]) -> None:
    """Copy each merged cell down its area. Only a number is also copied across, unlike a title."""
    for (top, left), (bottom, right) in areas:
        text = "".join(grid.get(top, [])[left : left + 1])
        right = right if looks_numeric(text) else left
        rows = range(top, bottom + 1) if bottom - top < len(grid) else grid
        for row in rows if text else ():
            if top <= row <= bottom and row in grid:
                cells = grid[row][left : right + 1]
                grid[row][left : right + 1] = [text] * len(cells)


def _carry_midnights(rows: list[list[str]]) -> None:
    """Restore a 24:00 that round-off in a filled-down series turned into the midnight before."""
    for row, cells in enumerate(rows):
        for column in (i for i, cell in enumerate(cells) if cell == _MIDNIGHT):
            below = rows[row + 1][column] if row + 1 < len(rows) else ""
            if "1 day" in below[:5] + "".join(cells[column + 1 : column + 2])[:5]:
                before = (rows[row - 1][column], cells[column - 1])
                if any(re.fullmatch(r"(1[2-9]|2\d):[\d:.]+", text) for text in before):
                    cells[column] = f"1 day {_MIDNIGHT}"


def _text(cell: object) -> str:
    """Return a workbook's cell as text, with dates and durations in forms that read as times."""
    if isinstance(cell, str):
        elapsed = parse_duration(cell) if _ODS_DURATION.fullmatch(cell) else None
        return cell if elapsed is None else duration_text(elapsed)
    if isinstance(cell, timedelta):
        return duration_text(cell.total_seconds())
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        for epoch in _EPOCHS:
            if timedelta(days=1) <= moment - epoch < _LONGEST_RECORDING:
                return f"{(moment - epoch).days} day {moment.time().isoformat()}"
    return cell.isoformat() if isinstance(cell, date | time) else cell_text(cell)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except CalamineError as error:
        raise DataError(
            f"cannot be read as a workbook ({error}). Save it again as .xlsx or CSV, without a "
            "password."
        ) from None
