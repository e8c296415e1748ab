"""Write a manuscript as Word, HTML, Markdown or LaTeX. Each writer loads only when it is used."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pairfn_cli.reporting.export.destination import check_destination, page_format, write_output

if TYPE_CHECKING:
    from pairfn_cli.reporting.text.manuscript import Manuscript, Table


class Written(NamedTuple):
    content: bytes
    beside: Mapping[str, bytes] = {}  # the figures that it refers to, by their file names
    notes: Sequence[str] = ()  # on what could not be shown


def write_manuscript(manuscript: "Manuscript", kind: str, stem: str = "results") -> Written:
    """Return the document. The names of any figures beside it begin with `stem`."""
    written: Written = import_module(f"{__name__}.{kind}").write(manuscript, _plain_stem(stem))
    return written._replace(notes=list(dict.fromkeys(written.notes)))


def write_table(table: "Table", kind: str) -> Written:
    """Return a Word file that holds just the table, or LaTeX for \\input."""
    written: Written = import_module(f"{__name__}.{kind}").write_table(table)
    return written


def manuscript_files(manuscript: "Manuscript", path: Path) -> tuple[dict[Path, bytes], list[str]]:
    """Return the files of a document, with the document itself last, and notes on them."""
    written = write_manuscript(manuscript, page_format(path), path.stem)
    files = {path.with_name(name): content for name, content in written.beside.items()}
    return files | {path: written.content}, list(written.notes)


def save_files(files: Sequence[tuple[Path, bytes]], inputs: Sequence[str | Path]) -> None:
    """Write the files in order, but none unless all can be written without replacing an input."""
    paths = [path for path, _ in files]
    for place, path in enumerate(paths):
        check_destination(path, [*inputs, *paths[:place]])
    for path, content in files:
        write_output(path, [content])


def _plain_stem(stem: str) -> str:
    """Return a name that needs no escaping in a link, and that no other stem would get."""
    plain = re.sub(r"[^A-Za-z0-9_-]+", "-", stem)
    if plain == stem:
        return stem
    digest = hashlib.sha256(stem.encode(errors="surrogateescape")).hexdigest()
    return f"{plain}-{digest[:6]}".lstrip("-")
