"""A document for co-authors, as a list of blocks. Each format only writes these blocks out."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from pairfn_cli import __version__
from pairfn_cli.reporting.text.document import Column, Fact

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Heading(NamedTuple):
    text: str
    level: Literal[1, 2] = 1


class Paragraph(NamedTuple):
    text: str
    # A page sets off the answer, and the methods and results that are meant to be copied.
    role: Literal["plain", "answer", "note", "methods", "result"] = "plain"


class Table(NamedTuple):
    columns: Sequence[Column]
    sections: Sequence[Sequence[Sequence[str]]]  # groups of rows
    caption: str = ""
    note: str = ""
    number: int | None = None

    @property
    def rows(self) -> list[Sequence[str]]:
        return [row for section in self.sections for row in section]


class Facts(NamedTuple):
    entries: Sequence[Fact]


class Item(NamedTuple):
    text: str
    label: str = ""  # what the item is about, which goes before it
    code: str = ""  # a warning's code or a hash, which goes after it


class Items(NamedTuple):
    items: Sequence[Item]
    role: Literal["notes", "warnings", "references"] = "notes"


class Code(NamedTuple):
    """A command or a plan, to be copied as it stands."""

    text: str


class Image(NamedTuple):
    caption: str
    figure: "Figure"
    number: int | None = None


class Images(NamedTuple):
    images: Sequence[Image]
    are_panels: bool = False  # small ones side by side, whose captions only stand in for them


Block: TypeAlias = Heading | Paragraph | Table | Facts | Items | Code | Images


class Manuscript(NamedTuple):
    title: str
    blocks: Sequence[Block]


def provenance_blocks(source: str, digests: Mapping[str, str]) -> list[Block]:
    """Return the command or the plan that made a document, the version, and the inputs' hashes."""
    return [
        Code(source),
        Paragraph(f"Made by pairfn {__version__}. The SHA-256 of each input:"),
        Items([Item("", name, digest) for name, digest in digests.items()]),
    ]


def numbered(noun: str, number: int | None, caption: str) -> str:
    """Write a caption after its number, as in 'Table 2. Peak glucose.'"""
    return caption if number is None else f"{noun} {number}. {caption}"
