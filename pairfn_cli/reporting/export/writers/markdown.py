"""A manuscript as Markdown, with its figures as PNG files beside it."""

import re
from collections.abc import Iterable, Iterator

from pairfn_cli.reporting.export.writers import Written
from pairfn_cli.reporting.export.writers.images import Drawer
from pairfn_cli.reporting.text.formatting import markdown_text, printable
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
    numbered,
)

# Any # could close a heading. The others would begin a list or a rule.
_BLOCK_MARK = re.compile(r"#|^[-+=](?!\d)|^(\d+)([.)])(?= |$)")


def write(manuscript: Manuscript, stem: str) -> Written:
    drawer = Drawer("png", stem)
    parts = [f"# {_text(manuscript.title)}"]
    parts += (part for block in manuscript.blocks for part in _parts(block, drawer))
    return Written(("\n\n".join(filter(None, parts)) + "\n").encode(), drawer.files, drawer.notes)


def _text(text: str) -> str:
    return _BLOCK_MARK.sub(
        lambda mark: f"{mark[1] or ''}\\{mark[2] or mark[0]}", markdown_text(text.strip())
    )


def _parts(block: Block, drawer: Drawer) -> Iterator[str]:
    match block:
        case Heading():
            yield f"{'#' * (block.level + 1)} {_text(block.text)}"
        case Paragraph():
            yield f"**{_text(block.text)}**" if block.role == "answer" else _text(block.text)
        case Table():
            yield _text(numbered("Table", block.number, block.caption))
            rule = "|".join("---:" if column.numeric else "---" for column in block.columns)
            heading = _row(column.title for column in block.columns)
            yield "\n".join([heading, f"|{rule}|", *map(_row, block.rows)])
            yield _text(block.note)
        case Facts():
            yield "\n".join(_item(Item(text, label)) for label, text in block.entries)
        case Items():
            yield "\n".join(map(_item, block.items))
        case Code():
            longest = max(map(len, re.findall("`+", block.text)), default=0)
            fence = "`" * max(longest + 1, 3)
            lines = (printable(line.expandtabs(4)) for line in block.text.splitlines())
            yield "\n".join([fence, *lines, fence])
        case Images():
            for image in block.images:
                yield f"![{_text(image.caption)}]({drawer.draw(image)})"
                if not block.are_panels:
                    yield _text(numbered("Figure", image.number, image.caption))


def _row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(map(markdown_text, cells)) + " |"


def _item(item: Item) -> str:
    parts = (
        item.label and f"{_text(item.label)}:",
        _text(item.text),
        item.code and f"`{item.code}`",
    )
    return "- " + " ".join(filter(None, parts))
