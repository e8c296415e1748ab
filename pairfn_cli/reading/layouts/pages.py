"""Which sheets of a workbook, or tables of a workspace, hold the data."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pairfn_cli.common.errors import DataError, LayoutError, require
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import idle_note, quoted, quoted_listing
from pairfn_cli.reading.roles import column_key, count_roles
from pairfn_cli.reading.sheet import TEXT_OPTIONS, Page, Sheet, sheet_called
from pairfn_cli.settings.reading import ORDER, InputSettings

_ENOUGH_ROLES = 3


class Part(NamedTuple):
    """One of the tables to be joined, with the fields of its sheet's or file's name."""

    sheet: Sheet
    fields: Mapping[str, str]


def choose_pages(
    pages: Sequence[Page], settings: InputSettings, log: Log, sought: Sequence[str] = ()
) -> list[Part]:
    """Open the sheets that hold the data. One with the `sought` columns is preferred."""
    require(
        not (settings.wide and settings.time_column) or any("time" in page.takes for page in pages),
        "--time does not go with --wide, which reads the column names as the times. If the "
        f"names are not times, give --time {ORDER}.",
    )
    for name in (*TEXT_OPTIONS, "axes"):
        if name in settings.changed() and not any(name in page.takes for page in pages):
            log.note(idle_note(name, "it does not apply to this file's format"))
    if settings.sheet_names is not None:
        return _all_that_fit(pages, settings, log)
    if len(pages) == 1 and not pages[0].name:
        if settings.sheet is not None:
            log.note(idle_note("sheet", "there is only one table"))
        return [Part(pages[0].open(log), {})]
    if len(pages) == 1 and pages[0].is_chosen:
        return [Part(pages[0].open(log), {})]
    asked = pages if settings.sheet is None else [_named_page(pages, settings.sheet)]
    page, sheet, own_log = _best_page(asked, settings, sought, log)
    log.notes += own_log.notes
    log.concerns += own_log.concerns
    if page.hidden:
        log.warn("hidden-sheet", sheet=page.name)
    if len(pages) > 1:
        sheet.origin = f"sheet {quoted(page.name)}"
    return [Part(sheet, {})]


def _best_page(
    pages: Sequence[Page], settings: InputSettings, sought: Sequence[str], log: Log
) -> tuple[Page, Sheet, Log]:
    """Open the one sheet whose columns fit best, or raise if several fit equally well."""
    opened = [(page, page.open(page_log), page_log) for page in pages for page_log in [Log()]]
    filled = [entry for entry in opened if entry[1].names]
    if not filled:
        names = quoted_listing(page.name for page in pages)
        raise DataError(f"there is nothing in {names}. Check --sheet.")
    merits = {
        page.name: (
            len(set(map(column_key, sought)).intersection(map(column_key, sheet.names))),
            min(count_roles(sheet.names, settings), _ENOUGH_ROLES),
        )
        for page, sheet, _ in filled
    }
    fitting = [entry for entry in filled if merits[entry[0].name] == max(merits.values())]
    tables = [entry for entry in fitting if not entry[0].hidden] or fitting
    found = [page.name for page, *_ in tables]
    if len(tables) > 1:
        raise LayoutError(
            f"several sheets could hold the data: {quoted_listing(found)}.",
            "Choose with --sheet, or join them with --sheet-names.",
            sheets=found,
        )
    if len(filled) > 1:
        which = "visible one" if len(fitting) > 1 else "one"
        log.note(f"Read sheet {quoted(found[0])}, the only {which} with the expected columns.")
    return tables[0]


def _named_page(pages: Sequence[Page], wanted: str) -> Page:
    """Return the sheet that --sheet gives by its name or its number."""
    if (name := sheet_called([page.name for page in pages], wanted)) is not None:
        return next(page for page in pages if page.name == name)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(pages):
        return pages[int(wanted) - 1]
    names = quoted_listing(page.name for page in pages)
    raise DataError(f"no sheet {quoted(wanted)} for --sheet. The sheets are {names}.")


def _all_that_fit(pages: Sequence[Page], settings: InputSettings, log: Log) -> list[Part]:
    """Open the visible sheets whose names fit --sheet-names, and note those left out."""
    pattern = settings.patterns["sheet_names"]
    parts = {}
    left_out: dict[str, list[str]] = {}
    for page in pages:
        if (fields := pattern.parse(page.name)) is None:
            left_out.setdefault("that --sheet-names does not fit", []).append(page.name)
        elif page.hidden:
            left_out.setdefault("that are hidden", []).append(page.name)
        else:
            parts[page.name] = Part(page.open(log), {**fields, **page.fields})
            parts[page.name].sheet.origin = f"sheet {quoted(page.name)}"
    # Any name fits {condition}, even that of a sheet of notes.
    doubtful = [page.name for page in pages if page.name in parts and not page.is_chosen]
    roles = {name: count_roles(parts[name].sheet.names, settings) for name in doubtful}
    for name in roles:
        if not parts[name].sheet.names or (not roles[name] and any(roles.values())):
            left_out.setdefault("that have none of the expected columns", []).append(name)
            del parts[name]
    if not parts:
        names = [page.name for page in pages if page.name]
        held = f"The sheets are {quoted_listing(names)}." if names else "This file has no sheets."
        raise DataError(
            f"no visible sheet fits --sheet-names {quoted(settings.sheet_names or '')}. {held}"
        )
    for why, names in left_out.items():
        log.note(f"Left out the sheets {why}: {quoted_listing(names)}.")
    return list(parts.values())
