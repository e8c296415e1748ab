"""What a workbook's XML says and calamine does not pass on."""

import io
import posixpath
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice, product
from xml.etree import ElementTree

Cell = tuple[int, int]  # row, column, from 0
Area = tuple[Cell, Cell]

_REFERENCE = re.compile(rb'(<(?:\w+:)?c\b[^>]*?\br=")([A-Z]{1,3})(\d+)')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b([^>]*?)(?:/>|>[^<]*</[^>]*>)\s*"
    rb"(?:<(?:\w+:)?v>([^<]*)<)?"
)
_SPARSE_AREA = 2_000_000
_LARGE_GAP = 1_000
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


@dataclass
class Markup:
    unsaved: list[Cell] = field(default_factory=list)  # formulas with no saved result
    merged: list[Area] = field(default_factory=list)
    rows: dict[int, int] = field(default_factory=dict)  # where rows that were moved up belong


def read_markup(content: bytes) -> tuple[bytes, dict[str, Markup]]:
    """Return the workbook as calamine should read it, and the markup of each sheet."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if "content.xml" in archive.namelist():
            return content, _open_document(archive.read("content.xml"))
        return _excel(archive, content)
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, ValueError, EOFError):
        return content, {}  # a binary workbook, or a damaged one that calamine will explain


def _excel(archive: zipfile.ZipFile, content: bytes) -> tuple[bytes, dict[str, Markup]]:
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    markups = {}
    rewritten = {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        path = next((paths[link] for key, link in sheet.items() if key.endswith("}id")), "")
        xml = archive.read(path)
        markup = Markup(_unsaved(xml, awaits_calculation=b'fullCalcOnLoad="1"' in book))
        markups[sheet.get("name", "")] = markup
        if (closed := _close_gaps(xml, markup)) is not None:
            rewritten[path] = closed
    if rewritten:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, rewritten.get(name) or archive.read(name))
        content = buffer.getvalue()
    return content, markups


def _unsaved(xml: bytes, awaits_calculation: bool) -> list[Cell]:
    """Return the cells whose formulas have no saved result."""
    formulas = _FORMULA.findall(xml) if re.search(rb"[<:]f[ >/]", xml) else []
    results: dict[Cell, bytes] = {}
    for attributes, formula_text, result in formulas:
        if b't="str"' not in attributes and (place := re.search(rb'\br="([A-Z]+\d+)"', attributes)):
            # Of an array's cells, only the first holds the formula.
            area = (
                re.search(rb'\bref="([A-Z]+\d+):([A-Z]+\d+)"', formula_text)
                if b'"array"' in formula_text
                else None
            )
            (top, left), (bottom, right) = map(_cell, area.groups() if area else [place[1]] * 2)
            cells = product(range(top, bottom + 1), range(left, right + 1))
            results |= dict.fromkeys(islice(cells, _SPARSE_AREA), result)
    # Some writers save 0 for a formula, and leave the sum to the spreadsheet.
    zeros = Counter(column for (_, column), result in results.items() if result == b"0")
    totals = Counter(column for _, column in results)
    placeholders = {
        column for column in zeros if awaits_calculation and 2 * zeros[column] >= totals[column]
    }
    return [
        cell
        for cell, result in results.items()
        if not result or (result == b"0" and cell[1] in placeholders)
    ]


def _cell(reference: bytes) -> Cell:
    """Convert a reference such as B3 to a row and a column, counted from 0."""
    letters = reference.rstrip(b"0123456789")
    return int(reference[len(letters) :]) - 1, _column_number(letters)


def _close_gaps(xml: bytes, markup: Markup) -> bytes | None:
    """Move stray cells near the rest, as calamine fills the whole rectangle that they span."""
    if not re.search(rb'\br="(?:[A-Z]{3}\d|[A-Z]+\d{5})', xml):
        return None
    letters = set()
    digits = set()
    for reference in _REFERENCE.finditer(xml):
        letters.add(reference[2])
        digits.add(reference[3])
    rows = _closed_positions(int(row) - 1 for row in digits)
    columns = _closed_positions(map(_column_number, letters))
    area = (max(rows, default=0) + 1) * (max(columns, default=0) + 1)
    if area < _SPARSE_AREA or all(old == new for old, new in (*rows.items(), *columns.items())):
        return None
    markup.rows = {new: old for old, new in rows.items()}

    def moved(reference: re.Match[bytes]) -> bytes:
        column = _column_letters(columns[_column_number(reference[2])])
        return b"%s%s%d" % (reference[1], column, rows[int(reference[3]) - 1] + 1)

    return _REFERENCE.sub(moved, xml)


def _closed_positions(positions: Iterable[int]) -> dict[int, int]:
    """Return a new position for each row or column, with every very large gap closed."""
    moved = {}
    last = 0
    shift = 0
    for position in sorted(positions):
        shift += position - last - 2 if position - last > _LARGE_GAP else 0
        moved[position] = position - shift
        last = position
    return moved


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _column_letters(number: int) -> bytes:
    quotient, remainder = divmod(number, 26)
    return (_column_letters(quotient - 1) if quotient else b"") + bytes([65 + remainder])


def _open_document(xml: bytes) -> dict[str, Markup]:
    if b"-spanned=" not in xml and b":formula=" not in xml:
        return {}
    markups: dict[str, Markup] = {}
    for table in ElementTree.fromstring(xml).iter(f"{_TABLE}table"):
        markup = markups.setdefault(table.get(f"{_TABLE}name", ""), Markup())
        row = 0
        for line in table.iter(f"{_TABLE}table-row"):
            column = 0
            for cell in line:
                height = _count(cell, "rows-spanned")
                width = _count(cell, "columns-spanned")
                if height * width > 1:
                    markup.merged.append(((row, column), (row + height - 1, column + width - 1)))
                if cell.get(f"{_TABLE}formula") and not cell.get(_VALUE_TYPE) and not len(cell):
                    markup.unsaved.append((row, column))
                column += _count(cell, "columns-repeated")
            row += _count(line, "rows-repeated")
    return markups


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
