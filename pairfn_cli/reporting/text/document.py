"""A report for people, laid out once and then rendered for a terminal or as Markdown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from rich.cells import cell_len

from pairfn_cli.reporting.text.formatting import markdown_text, printable
from pairfn_cli.reporting.text.layout import GAP, Column, fitted_tables, wrap

__all__ = ["Column", "Document", "Fact", "Screen", "render_markdown", "render_terminal", "tabulate"]

Row = TypeVar("Row")
Fact = tuple[str, str]  # a label and its text. With no label, it continues the fact above

_BOLD = 1
_DIM = 2


class Screen(NamedTuple):
    """What the output can show."""

    width: int = 80
    unicode: bool = True
    styled: bool = False
    terminal: bool = False


@dataclass(frozen=True)
class Document:
    """From the top: the title, the lead, its command, facts, a table, details and paragraphs."""

    title: str
    facts: Sequence[Fact] = ()
    columns: Sequence[Column] = ()
    sections: Sequence[Sequence[Sequence[str]]] = ()  # groups of rows
    paragraphs: Sequence[str] = ()
    lead: Sequence[str] = ()  # the answer
    command: str | None = None  # never wrapped, so that it can be pasted
    details: Sequence[Fact] = ()


def render_terminal(document: Document, screen: Screen) -> str:
    width = screen.width
    opening = [_styled(line, _BOLD, screen) for line in wrap(document.title, width)]
    opening += [line for paragraph in document.lead for line in wrap(paragraph, width)]
    facts = list(_fact_lines(document.facts, screen))
    blocks = [opening, facts] if document.lead else [opening + facts]
    if document.command:
        blocks.insert(1, [f"  {printable(document.command)}"])
    if document.sections:
        blocks += _table_blocks(document, screen)
    blocks.append(list(_fact_lines(document.details, screen)))
    blocks += [wrap(paragraph, width) for paragraph in document.paragraphs if paragraph]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _styled(text: str, style: int, screen: Screen) -> str:
    return f"\x1b[{style}m{text}\x1b[0m" if screen.styled and text else text


def _fact_lines(facts: Sequence[Fact], screen: Screen) -> Iterator[str]:
    indent = max((cell_len(label) for label, _ in facts), default=0) + len(GAP)
    for label, text in facts:
        first, *others = wrap(text, screen.width - indent)
        yield f"{_styled(label, _DIM, screen)}{' ' * (indent - cell_len(label))}{first}".rstrip()
        yield from (" " * indent + line for line in others)


def _table_blocks(document: Document, screen: Screen) -> Iterator[list[str]]:
    for table in fitted_tables(document.columns, document.sections, screen.width):
        rule = ("─" if screen.unicode else "-") * table.width
        heading = [_styled(line, _BOLD, screen) for line in table.heading]
        yield heading + [line for rows in table.sections for line in (rule, *rows)]


def render_markdown(document: Document) -> str:
    def row(cells: Sequence[str]) -> str:
        return "| " + " | ".join(markdown_text(cell) for cell in cells) + " |"

    def listed(facts: Sequence[Fact]) -> str:
        return "\n".join(
            f"- {f'{label}: ' if label else ''}{markdown_text(text)}" for label, text in facts
        )

    parts = [
        f"**{markdown_text(document.title)}**",
        *map(markdown_text, document.lead),
        f"    {printable(document.command)}" if document.command else "",
        listed(document.facts),
    ]
    if document.sections:
        heading = row([column.title for column in document.columns])
        rule = row(["---:" if column.numeric else "---" for column in document.columns])
        rows = [row(cells) for section in document.sections for cells in section]
        parts.append("\n".join([heading, rule, *rows]))
    parts += [listed(document.details), *map(markdown_text, document.paragraphs)]
    return "\n\n".join(filter(None, parts)) + "\n"


def tabulate(
    rows: Sequence[Row], columns: Mapping[Column, Callable[[Row], str]]
) -> list[list[str]]:
    return [[cell(row) for cell in columns.values()] for row in rows]
