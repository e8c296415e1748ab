"""Excel and OpenDocument workbooks."""

from datetime import date, time, timedelta

from python_calamine import CalamineError, CalamineWorkbook

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, quoted, quoted_listing
from pairfn_cli.common.settings import InputSettings
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.reading.formats.header import (
    SEARCHED_ROWS,
    find_header,
    note_rows_above,
    tidy_names,
)
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import RowSheet, Sheet

_DURATIONS = TimeScale("duration")


def read_spreadsheet(source: Source, settings: InputSettings, log: Log) -> Sheet:
    sheets = _read_sheets(source, settings.sheet)
    headers = {name: find_header(rows[:SEARCHED_ROWS], settings) for name, rows in sheets.items()}
    filled = [name for name, header in headers.items() if header.width]
    if not filled:
        raise DataError(f"there is nothing in {quoted_listing(sheets)}. Check --sheet.")
    most_roles = max(header.roles for header in headers.values())
    tables = [name for name in filled if headers[name].roles >= min(most_roles, 3)]
    if len(tables) > 1:
        raise DataError(
            f"several sheets could hold the data: {quoted_listing(tables)}. Choose with --sheet."
        )
    if len(filled) > 1:
        log.note(f"Read sheet {quoted(tables[0])}, the only one with such columns.")
    rows, position = sheets[tables[0]], headers[tables[0]].position
    note_rows_above(rows[:position], log)
    return RowSheet(tidy_names(rows[position]), rows[position + 1 :], position + 2)


def _read_sheets(source: Source, wanted: str | None) -> dict[str, list[list[str]]]:
    try:
        with source.open() as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        names = workbook.sheet_names if wanted is None else [_choose(workbook.sheet_names, wanted)]
        cells = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in names
        }
    except CalamineError as error:
        raise DataError(
            f"cannot be read as a workbook ({error}). Unpack it if it is a zip archive, "
            "or save it again as .xlsx or CSV, without a password."
        ) from None
    return {name: [list(map(_text, row)) for row in rows] for name, rows in cells.items()}


def _choose(names: list[str], wanted: str) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise DataError(
        f"no sheet {quoted(wanted)} for --sheet. The sheets are {quoted_listing(names)}."
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return _DURATIONS.label(cell.total_seconds())
    return str(cell)
