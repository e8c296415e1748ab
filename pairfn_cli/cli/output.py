"""Deliver results: the format, the destination, the messages and the exit status."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pairfn_cli.cli.groups import Group
from pairfn_cli.cli.options import option
from pairfn_cli.cli.terminal import describe_screen, output_encoding, say
from pairfn_cli.common.notices import Notice, describe_analysis
from pairfn_cli.common.settings import require
from pairfn_cli.reporting.destination import format_of, write_output
from pairfn_cli.reporting.machine import csv_chunks, json_bytes
from pairfn_cli.results import Analysis, Results, contrast, flat_rows

if TYPE_CHECKING:
    from pairfn_cli.reporting.document import Document, Screen

ReportFormat = Literal["table", "json", "csv", "markdown"]
DataFormat = Literal["csv", "parquet", "json"]
Warnings = Iterable[tuple[Analysis | None, Iterable[Notice]]]

EXIT_FAILED, EXIT_WARNED = 1, 3
_REPORT_FORMATS = {
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".markdown": "markdown",
    **dict.fromkeys(("", ".txt", ".out", ".log"), "table"),
}
_DATA_FORMATS = {".csv": "csv", ".parquet": "parquet", ".pq": "parquet", ".json": "json", "": "csv"}

OutputPath = Annotated[
    Path | None, option("--output -o", "FILE", "Write here; the extension sets the format.")
]
Json = Annotated[bool, option("--json", None, "Short for --format json.")]
Strict = Annotated[bool, option("--strict", None, "Exit with status 3 on any warning.")]
Quiet = Annotated[bool, option("--quiet -q", None, "No progress or notes.")]


@dataclass(frozen=True)
class Output:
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
        describe: Callable[[Sequence[Any], "Screen"], "Document"],
        extras: Mapping[str, Any] | None = None,
    ) -> None:
        def render(to_file: bool) -> Iterable[bytes]:
            if self.format == "json":
                return [json_bytes(batch.to_dict() | dict(extras or {}))]
            if self.format == "csv":
                return csv_chunks(flat_rows(batch.results))
            from pairfn_cli.reporting.document import Screen, render_markdown, render_terminal

            if self.format == "markdown":
                return [render_markdown(describe(batch.results, Screen())).encode()]
            screen = Screen() if to_file else describe_screen()
            text = render_terminal(describe(batch.results, screen), screen)
            return [text.encode("utf-8" if to_file else output_encoding(), "backslashreplace")]

        self.deliver(batch, warnings, render)

    def tell(self, batch: Results[Any], warnings: Warnings) -> int:
        """Print the notes and warnings, and return the exit status that they call for."""
        self.note(batch.notes)
        messages = dict.fromkeys(
            f"{_place(about)}{notice.message} [{notice.code}]"
            for about, notices in warnings
            for notice in notices
        )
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


def _place(about: Analysis | None) -> str:
    if about is None:
        return ""
    return f"{describe_analysis(about.file, about.outcome, about.group, contrast(about))}: "


def _output(
    path: Path | None, chosen: str | None, json: bool, formats: Mapping[str, str], *flags: bool
) -> Output:
    require(not json or chosen in (None, "json"), f"--json contradicts --format {chosen}.")
    path = None if str(path) == "-" else path
    chosen = "json" if json else chosen
    return Output(path, chosen or format_of(path or Path(), formats), *flags)


def _report_output(
    output_format: Annotated[
        ReportFormat | None, option("--format", None, "table, unless -o says otherwise.")
    ] = None,
    json: Json = False,
    output: OutputPath = None,
    strict: Strict = False,
    quiet: Quiet = False,
) -> Output:
    return _output(output, output_format, json, _REPORT_FORMATS, strict, quiet)


def _data_output(
    output_format: Annotated[
        DataFormat | None, option("--format", None, "csv, unless -o says otherwise.")
    ] = None,
    json: Json = False,
    output: OutputPath = None,
    strict: Strict = False,
    quiet: Quiet = False,
) -> Output:
    return _output(output, output_format, json, _DATA_FORMATS, strict, quiet)


ReportOutput = Annotated[Output, Group(_report_output)]
DataOutput = Annotated[Output, Group(_data_output)]
