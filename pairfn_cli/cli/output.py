"""Deliver results: the format, the destination, the messages and the exit status."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import typer

from pairfn_cli.cli.groups import Group
from pairfn_cli.cli.options import panel
from pairfn_cli.cli.terminal import describe_screen, output_encoding, say
from pairfn_cli.common.errors import require
from pairfn_cli.common.notices import Notice
from pairfn_cli.common.wording import describe_analysis
from pairfn_cli.reporting.export.destination import format_of, write_output
from pairfn_cli.reporting.export.machine import csv_chunks, json_bytes
from pairfn_cli.results.collection import Results, flat_rows
from pairfn_cli.results.records import Analysis

if TYPE_CHECKING:
    from pairfn_cli.reporting.text.document import Document, Screen

ReportFormat = Literal["table", "json", "csv", "markdown"]
DataFormat = Literal["csv", "parquet", "json"]
Warnings = Iterable[tuple[Analysis | str | None, Iterable[Notice]]]

EXIT_FAILED = 1
EXIT_WARNED = 3
_REPORT_FORMATS = {
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".markdown": "markdown",
    **dict.fromkeys(("", ".txt", ".out", ".log"), "table"),
}
DATA_FORMATS = {".csv": "csv", ".parquet": "parquet", ".pq": "parquet", ".json": "json", "": "csv"}

writing = panel("Output")
OutputPath = Annotated[
    Path | None, writing("--output -o", "FILE", "Write here; the extension sets the format.")
]
Json = Annotated[bool, writing("--json", None, "Short for --format json.")]
Strict = Annotated[bool, writing("--strict", None, "Exit with status 3 on any warning.")]
Quiet = Annotated[bool, writing("--quiet -q", None, "No progress or notes.")]


class Output(NamedTuple):
    path: Path | None
    format: str
    strict: bool
    quiet: bool

    def deliver(
        self,
        batch: Results[Any],
        warnings: Warnings,
        render: Callable[[bool], Iterable[bytes]],
    ) -> None:
        """`render` is told whether it writes to a file. Only a clean run may touch that file."""
        status = self.tell(batch, warnings)
        path = None if status else self.path
        worth_writing = batch.results or (self.format == "json" and len(batch.errors) > 1)
        if worth_writing and not (status and self.format == "parquet"):
            write_output(path, render(path is not None))
        self.finish(batch, status)

    def report(
        self,
        batch: Results[Any],
        warnings: Warnings,
        describe: Callable[[Sequence[Any], "Screen"], "Document | list[Document]"],
    ) -> None:
        def render(to_file: bool) -> Iterable[bytes]:
            if self.format == "json":
                return [json_bytes(batch.to_dict())]
            if self.format == "csv":
                return csv_chunks(flat_rows(batch.results))
            from pairfn_cli.reporting.text.document import Screen, render_markdown, render_terminal

            screen = Screen() if to_file or self.format == "markdown" else describe_screen()
            described = describe(batch.results, screen)
            documents = described if isinstance(described, list) else [described]
            if self.format == "markdown":
                return ["\n".join(map(render_markdown, documents)).encode()]
            text = "\n".join(render_terminal(document, screen) for document in documents)
            return [text.encode("utf-8" if to_file else output_encoding(), "backslashreplace")]

        self.deliver(batch, warnings, render)

    def tell(self, batch: Results[Any], warnings: Warnings) -> int:
        """Print the notes and warnings, and return the exit status that they call for."""
        self.note(batch.notes)
        # The analyses of one set of curves, such as a model's terms, say a shared warning once.
        shared: dict[tuple[str, Notice], list[Analysis | str | None]] = {}
        for about, notices in warnings:
            for notice in notices:
                shared.setdefault((_place([about], named=False), notice), []).append(about)
        messages = [
            f"{_place(abouts)}{notice.message} [{notice.code}]"
            for (_, notice), abouts in shared.items()
        ]
        for message in messages:
            say("Warning", message)
        return EXIT_FAILED if batch.errors else EXIT_WARNED if messages and self.strict else 0

    def note(self, notes: Iterable[str]) -> None:
        for note in () if self.quiet else notes:
            say("Note", note)

    def finish(self, batch: Results[Any], status: int) -> None:
        for failure in batch.errors:
            say("Error", failure.message)
        if status == EXIT_WARNED:
            say("Error", "--strict makes a warning a failure.")
        if status and self.path and batch.results:
            self.note([f"{self.path} was not written, so that make does not take it for finished."])
        if status:
            raise typer.Exit(status)


def _place(abouts: Sequence[Analysis | str | None], named: bool = True) -> str:
    analyses = [about for about in abouts if isinstance(about, Analysis)]
    if not analyses:
        return f"{describe_analysis(str(abouts[0]))}: " if abouts[0] else ""
    from pairfn_cli.reporting.text.phrases import place

    return f"{place(analyses, named)}: "


def choose_output(
    path: Path | None, chosen: str | None, json: bool, formats: Mapping[str, str], *flags: bool
) -> Output:
    require(not json or chosen in (None, "json"), f"--json contradicts --format {chosen}.")
    path = None if str(path) == "-" else path
    chosen = "json" if json else chosen
    return Output(path, chosen or format_of(path or Path(), formats), *flags)


def _report_output(
    output_format: Annotated[
        ReportFormat | None, writing("--format", None, "table, unless -o says otherwise.")
    ] = None,
    json: Json = False,
    output: OutputPath = None,
    strict: Strict = False,
    quiet: Quiet = False,
) -> Output:
    return choose_output(output, output_format, json, _REPORT_FORMATS, strict, quiet)


def _data_output(
    output_format: Annotated[
        DataFormat | None, writing("--format", None, "csv, unless -o says otherwise.")
    ] = None,
    json: Json = False,
    output: OutputPath = None,
    strict: Strict = False,
    quiet: Quiet = False,
) -> Output:
    return choose_output(output, output_format, json, DATA_FORMATS, strict, quiet)


ReportOutput = Annotated[Output, Group(_report_output)]
DataOutput = Annotated[Output, Group(_data_output)]
