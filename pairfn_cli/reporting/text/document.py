"""A report for people, laid out once and then rendered for a terminal or as Markdown."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pairfn_cli.reporting.text.formatting import markdown_text, printable

Row = TypeVar("Row")

_LONGEST_WORD = 12  # that is never broken
_ASCII_RULES = box.Box(str(box.HORIZONTALS).replace("─", "-"), ascii=True)


class Column(NamedTuple):
    title: str
    numeric: bool = True
    aside: bool = False  # goes below the table, if the terminal has no room for it
    wraps: bool = False  # only columns of users' text give way when the terminal is narrow


class Screen(NamedTuple):
    """What the output can show."""

    width: int = 80
    unicode: bool = True
    styled: bool = False
    terminal: bool = False


@dataclass(frozen=True)
class Document:
    """Any lead and its command, then facts, a table and paragraphs."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    columns: Sequence[Column] = ()
    sections: Sequence[Sequence[Sequence[str]]] = ()  # groups of rows
    paragraphs: Sequence[str] = ()
    lead: Sequence[str] = ()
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
    for paragraph in document.lead:
        console.print(_text(paragraph), overflow="fold")
    if document.command:
        buffer.write(f"\n  {printable(document.command)}\n" + "\n" * bool(document.facts))
    console.print(_facts(document.facts))
    if document.sections:
        document, asides = _fitted(document, screen)
        console.print()
        console.print(_table(document, screen))
        if asides:
            console.print()
            console.print(_facts(asides))
    for paragraph in document.paragraphs:
        console.print()
        console.print(_text(paragraph), overflow="fold")
    lines = buffer.getvalue().splitlines()
    return "".join(f"{line.rstrip()}\n" for line in lines)


def render_markdown(document: Document) -> str:
    def row(cells: Sequence[str]) -> str:
        return "| " + " | ".join(markdown_text(cell) for cell in cells) + " |"

    parts = [
        f"**{markdown_text(document.title)}**",
        *map(markdown_text, document.lead),
        f"    {printable(document.command)}" if document.command else "",
        "\n".join(f"- {name}: {markdown_text(fact)}" for name, fact in document.facts),
    ]
    if document.sections:
        heading = row([column.title for column in document.columns])
        rule = row(["---:" if column.numeric else "---" for column in document.columns])
        rows = [row(cells) for section in document.sections for cells in section]
        parts.append("\n".join([heading, rule, *rows]))
    parts += map(markdown_text, document.paragraphs)
    return "\n\n".join(filter(None, parts)) + "\n"


def _facts(entries: Sequence[tuple[str, str]]) -> Table:
    facts = Table.grid(padding=(0, 2))
    facts.add_column(no_wrap=True, style="dim", max_width=40, overflow="fold")
    facts.add_column(overflow="fold")
    for name, fact in entries:
        facts.add_row(_text(name), _text(fact))
    return facts


def _fitted(document: Document, screen: Screen) -> tuple[Document, list[tuple[str, str]]]:
    """Without a last column that has no room, and that column's cells beside the first's."""
    if not document.columns[-1].aside or _is_roomy(document, screen):
        return document, []
    asides = dict.fromkeys((cells[0], cells[-1]) for rows in document.sections for cells in rows)
    sections = [[cells[:-1] for cells in rows] for rows in document.sections]
    narrower = replace(document, columns=document.columns[:-1], sections=sections)
    return narrower, [
        ("", f"{document.columns[-1].title}:"),
        *(aside for aside in asides if all(aside)),
    ]


def _widths(document: Document) -> list[int]:
    rows = [cells for section in document.sections for cells in section]
    return [max(len(printable(cell)) for cell in cells) for cells in zip(*rows, strict=True)]


def _is_roomy(document: Document, screen: Screen) -> bool:
    titles = [len(column.title) for column in document.columns]
    return sum(map(max, _widths(document), titles)) + 2 * (len(titles) - 1) <= screen.width


def _table(document: Document, screen: Screen) -> Table:
    rules = box.HORIZONTALS if screen.unicode else _ASCII_RULES
    table = Table(box=rules, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    roomy = _is_roomy(document, screen)
    for place, content in enumerate(_widths(document)):
        column = document.columns[place]
        spaced = any(" " in cells[place] for section in document.sections for cells in section)
        widest = max(content, *map(len, [column.title] if roomy else column.title.split()))
        table.add_column(
            _text(column.title),
            justify="right" if column.numeric else "left",
            overflow="fold",
            width=None if column.wraps and (spaced or content > _LONGEST_WORD) else widest,
        )
    for section in document.sections:
        for cells in section:
            table.add_row(*map(_text, cells))
        table.add_section()
    return table


def tabulate(
    rows: Sequence[Row], columns: Mapping[Column, Callable[[Row], str]]
) -> list[list[str]]:
    return [[cell(row) for cell in columns.values()] for row in rows]


def _text(text: str, style: str = "") -> Text:
    """A Text, unlike a string, is never searched for Rich markup or emoji codes."""
    return Text(printable(text), style)
