"""A report for people, laid out once and then rendered for a terminal or as Markdown."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pairfn_cli.reporting.text import markdown_text, printable

Cell = str | list[str]  # a list heads its whole section, one item to a line

_ASCII_RULES = box.Box(str(box.HORIZONTALS).replace("─", "-"), ascii=True)


@dataclass(frozen=True)
class Column:
    title: str
    numeric: bool = True
    wraps: bool = False  # only columns of users' text give way when the terminal is narrow


@dataclass(frozen=True)
class Screen:
    """What the output can show."""

    width: int = 80
    unicode: bool = True
    styled: bool = False
    terminal: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    facts: Sequence[tuple[str, str]] = ()
    columns: Sequence[Column] = ()
    sections: Sequence[Sequence[Sequence[Cell]]] = ()  # groups of rows
    paragraphs: Sequence[str] = ()
    command: str | None = None  # never wrapped, so that it can be pasted


def render_terminal(document: Document, screen: Screen) -> str:
    buffer = io.StringIO()
    console = Console(
        file=buffer,
        width=screen.width,
        height=25,
        force_terminal=screen.styled,
        color_system="standard" if screen.styled else None,
        legacy_windows=False,  # this writes to a buffer; `screen` knows what the console can show
    )
    console.print(_text(document.title, "bold"))
    facts = Table.grid(padding=(0, 2))
    facts.add_column(no_wrap=True, style="dim")
    facts.add_column(overflow="fold")
    for name, fact in document.facts:
        facts.add_row(_text(name), _text(fact))
    console.print(facts)
    if document.sections:
        console.print()
        console.print(_table(document, screen))
    for paragraph in document.paragraphs:
        console.print()
        console.print(_text(paragraph), overflow="fold")
    lines = buffer.getvalue().splitlines()
    lines += ["", f"  {printable(document.command)}"] if document.command else []
    return "".join(f"{line.rstrip()}\n" for line in lines)


def render_markdown(document: Document) -> str:
    def row(cells: Sequence[Cell]) -> str:
        return "| " + " | ".join(markdown_text(", ".join(_lines(cell))) for cell in cells) + " |"

    parts = [
        f"**{markdown_text(document.title)}**",
        "\n".join(f"- {name}: {markdown_text(fact)}" for name, fact in document.facts),
    ]
    if document.sections:
        heading = row([column.title for column in document.columns])
        rule = row(["---:" if column.numeric else "---" for column in document.columns])
        rows = [row(cells) for section in document.sections for cells in section]
        parts.append("\n".join([heading, rule, *rows]))
    parts += map(markdown_text, document.paragraphs)
    parts.append(f"    {printable(document.command)}" if document.command else "")
    return "\n\n".join(filter(None, parts)) + "\n"


def _table(document: Document, screen: Screen) -> Table:
    rules = box.HORIZONTALS if screen.unicode else _ASCII_RULES
    table = Table(box=rules, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [cells for section in document.sections for cells in section]
    contents = [
        max(len(line) for cell in cells for line in _lines(cell))
        for cells in zip(*rows, strict=True)
    ]
    titles = [len(column.title) for column in document.columns]
    roomy = sum(map(max, contents, titles)) + 2 * (len(titles) - 1) <= screen.width
    for column, content in zip(document.columns, contents, strict=True):
        widest = max(content, *map(len, [column.title] if roomy else column.title.split()))
        table.add_column(
            _text(column.title),
            justify="right" if column.numeric else "left",
            overflow="fold",
            width=None if column.wraps else widest,
        )
    for section in document.sections:
        for cells in _merge_rows(section):
            table.add_row(*map(_text, cells))
        table.add_section()
    return table


def _merge_rows(section: Sequence[Sequence[Cell]]) -> Sequence[Sequence[Cell]]:
    """Show a section's heading cells once, beside all of its rows."""
    if all(isinstance(cell, str) for cell in section[0]):
        return section
    columns = zip(*section, strict=True)
    return [
        [cells[0] if isinstance(cells[0], list) else list(map(str, cells)) for cells in columns]
    ]


def _lines(cell: Cell) -> list[str]:
    return [cell] if isinstance(cell, str) else cell


def _text(cell: Cell, style: str = "") -> Text:
    """A Text, unlike a string, is never searched for Rich markup or emoji codes."""
    return Text("\n".join(map(printable, _lines(cell))), style)
