"""A manuscript as a Word file, with real tables and with Word's own styles."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from pairfn_cli.reporting.export.writers import Written
from pairfn_cli.reporting.export.writers.images import Drawer, printed_width
from pairfn_cli.reporting.export.writers.widths import PADDING_MM, PAGE_MM, fitted
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.reporting.text.manuscript import (
    Block,
    Code,
    Facts,
    Heading,
    Images,
    Item,
    Items,
    Manuscript,
    Paragraph,
    Table,
)

_UNDATED = datetime(1980, 1, 1)  # the first day that a zip file can hold
_A4_MM = (210, 297)
_NOT_IN_XML = re.compile("[\ufffe\uffff]")
_MAX_TITLE = 255  # letters, in the file's properties
_MAX_ROWS_KEPT_TOGETHER = 25
_NOTE, _CODE, _CELL = "Table Note", "Source Code", "Table Text"


def write(manuscript: Manuscript, _: str) -> Written:
    document = _new_document(manuscript.title)
    document.add_paragraph(_text(manuscript.title), "Title")
    drawer = Drawer("png")
    for block in manuscript.blocks:
        _add_block(document, block, drawer)
    return Written(_saved(document), notes=drawer.notes)


def write_table(table: Table) -> Written:
    document = _new_document(table.caption)
    _add_table(document, table)
    return Written(_saved(document))


def _text(text: str) -> str:
    return _NOT_IN_XML.sub(lambda mark: f"\\u{ord(mark[0]):04x}", printable(text))


def _new_document(title: str) -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = map(Mm, _A4_MM)
    margin = Mm((_A4_MM[0] - PAGE_MM) / 2)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = margin

    properties = document.core_properties
    properties.title = _text(title)[:_MAX_TITLE]
    properties.author = properties.last_modified_by = properties.comments = ""
    properties.created = properties.modified = _UNDATED

    styles: Any = document.styles
    for name in ("Title", "Heading 1", "Heading 2", "Caption"):
        styles[name].font.color.rgb = RGBColor(0, 0, 0)
    styles["Normal"].font.name = "Times New Roman"
    styles["Title"].font.size = Pt(20)
    styles["Caption"].font.size = Pt(10)
    styles["Caption"].paragraph_format.space_after = Pt(6)
    for name, before, after in ((_NOTE, 4, 10), (_CODE, 0, 0), (_CELL, 2, 2)):
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = styles["Normal"]
        style.font.size = Pt(9)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    styles[_CODE].font.name = "Courier New"
    return document


def _saved(document: Document) -> bytes:
    """Return the file with no trace of when or where it was made."""
    dated, undated = io.BytesIO(), io.BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            member = zipfile.ZipInfo(name, _UNDATED.timetuple()[:6])
            member.create_system = 0
            target.writestr(member, source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()


def _add_block(document: Document, block: Block, drawer: Drawer) -> None:
    match block:
        case Heading():
            document.add_heading(_text(block.text), block.level)
        case Paragraph():
            paragraph = document.add_paragraph(style=_NOTE if block.role == "note" else None)
            paragraph.add_run(_text(block.text), "Strong" if block.role == "answer" else None)
        case Table():
            _add_table(document, block)
        case Facts():
            _add_items(document, [Item(text, label) for label, text in block.entries])
        case Items():
            _add_items(document, block.items)
        case Code():
            for line in block.text.splitlines():
                document.add_paragraph(_text(line.expandtabs(4)), _CODE)
            document.add_paragraph(style=_CODE)
        case Images():
            _add_images(document, block, drawer)


def _add_items(document: Document, items: Sequence[Item]) -> None:
    for item in items:
        paragraph = document.add_paragraph(style="List Bullet")
        if item.label:
            paragraph.add_run(f"{_text(item.label)}: ", "Strong")
        paragraph.add_run(_text(item.text))
        if item.code:
            font = paragraph.add_run(f" {item.code}" if item.text else item.code).font
            font.name, font.size = "Courier New", Pt(9)


def _add_images(document: Document, block: Images, drawer: Drawer) -> None:
    shared = document.add_paragraph() if block.are_panels else None
    for image in block.images:
        paragraph = shared or document.add_paragraph()
        picture = io.BytesIO(drawer.files[drawer.draw(image)])
        shape = paragraph.add_run().add_picture(picture, Mm(printed_width(image, block.are_panels)))
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice indents it
        shape._inline.docPr.set("descr", _text(image.caption))  # for screen readers
        if not block.are_panels:
            paragraph.paragraph_format.keep_with_next = True
            _add_caption(document, "Figure", image.number, image.caption)


def _add_caption(document: Document, noun: str, number: int | None, text: str) -> WordParagraph:
    """The number is a field, so that Word can refer to it and count anew after an edit."""
    paragraph = document.add_paragraph(style="Caption")
    if number is not None:
        paragraph.add_run(f"{noun} ")
        _add_element(paragraph.add_run()._r, "fldChar", fldCharType="begin")
        _add_element(paragraph.add_run()._r, "instrText").text = f"SEQ {noun} \\* ARABIC"
        _add_element(paragraph.add_run()._r, "fldChar", fldCharType="separate")
        paragraph.add_run(str(number))
        _add_element(paragraph.add_run()._r, "fldChar", fldCharType="end")
        paragraph.add_run(". ")
    paragraph.add_run(_text(text))
    return paragraph


def _add_table(document: Document, table: Table) -> None:
    """Add a table with rules above, below and under its heading, which repeats on each page."""
    if table.caption:
        caption = _add_caption(document, "Table", table.number, table.caption)
        caption.paragraph_format.keep_with_next = True
    fit = fitted(table)
    grid = document.add_table(0, len(table.columns))
    grid.autofit = False
    margins = OxmlElement("w:tblCellMar")
    for side in ("left", "right"):
        _add_element(margins, side, w=str(Mm(PADDING_MM).twips), type="dxa")
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for grid_column, width in zip(grid.columns, fit.widths, strict=True):
        grid_column.width = Mm(width)

    cell_style = document.styles[_CELL].style_id
    lines = [[column.title for column in table.columns], *table.rows]
    for place, line in enumerate(lines):
        row = grid.add_row()
        _add_element(row._tr.get_or_add_trPr(), "cantSplit")
        if place == 0:
            _add_element(row._tr.get_or_add_trPr(), "tblHeader")
        rules = {0: ("top", "bottom"), len(lines) - 1: ("bottom",)}.get(place, ())
        for cell, column, text in zip(row.cells, table.columns, line, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = cell_style  # by its id, as finding it by name is slow
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if column.numeric else None
            if len(lines) <= _MAX_ROWS_KEPT_TOGETHER:
                paragraph.paragraph_format.keep_with_next = True
            run = paragraph.add_run(_text(text))
            run.font.size, run.font.bold = Pt(fit.points), place == 0 or None
            if rules:
                borders = _add_element(cell._tc.get_or_add_tcPr(), "tcBorders")
                for side in rules:
                    _add_element(borders, side, val="single", sz="6", color="000000")
    document.add_paragraph(_text(table.note), _NOTE)


def _add_element(parent: Any, name: str, **attributes: str) -> Any:
    """Append an element for which python-docx has no method."""
    element = OxmlElement(f"w:{name}", {qn(f"w:{key}"): text for key, text in attributes.items()})
    parent.append(element)
    return element
