"""The formats of a command's results, and the extensions that choose them."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from pairfn_cli.reporting.export.machine import csv_chunks, json_bytes
from pairfn_cli.reporting.export.showing import as_shown
from pairfn_cli.results.collection import Results, flat_rows

if TYPE_CHECKING:
    from pairfn_cli.reporting.text.document import Document, Screen

Describe = Callable[[Sequence[Any], "Screen"], "Document | list[Document]"]

REPORT_FORMATS = {
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".markdown": "markdown",
    **dict.fromkeys(("", ".txt", ".out", ".log"), "table"),
}
_PAPER_FORMATS = {".docx": "docx", ".tex": "latex"}
ANALYSIS_FORMATS = REPORT_FORMATS | _PAPER_FORMATS


class Rendered(NamedTuple):
    chunks: Iterable[bytes]
    notes: Sequence[str] = ()  # on what the format could not show


def render_results(
    batch: Results[Any],
    kind: str,
    describe: Describe,
    screen: "Screen | None" = None,
    encoding: str = "utf-8",
) -> Rendered:
    """Return the results in one of `ANALYSIS_FORMATS`. `describe` lays out the plain reports."""
    if kind == "json":
        return Rendered([json_bytes(batch.to_dict())])
    if kind == "csv":
        return Rendered(csv_chunks(flat_rows(batch.results)))
    results = as_shown(batch).results
    if kind in _PAPER_FORMATS.values():
        from pairfn_cli.reporting.export.writers import write_table
        from pairfn_cli.reporting.text.paper_tables import paper_table

        written = write_table(paper_table(results), kind)
        return Rendered([written.content], written.notes)
    from pairfn_cli.reporting.text.document import Screen, render_markdown, render_terminal

    screen = screen or Screen()
    described = describe(results, screen)
    documents = described if isinstance(described, list) else [described]
    if kind == "markdown":
        return Rendered(["\n".join(map(render_markdown, documents)).encode()])
    text = "\n".join(render_terminal(document, screen) for document in documents)
    return Rendered([text.encode(encoding, "backslashreplace")])
