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
from pairfn_cli.diagnostics.merging import Name, merge_warnings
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
        in_json: bool = False,
    ) -> None:
        """Print the messages, write what `render` returns, and exit if the run failed.

        `render` is told whether it writes to a file. Only a clean run may touch that file.
        """
        status = self.tell(batch, warnings, in_json)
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
        """Deliver the results in the chosen format. `describe` lays out the readable formats."""

        def render(to_file: bool) -> Iterable[bytes]:
            if self.format == "json":
                return [json_bytes(batch.to_dict())]
            if self.format == "csv":
                return csv_chunks(flat_rows(batch.results))
            from pairfn_cli.reporting.labels.copies import relabelled
            from pairfn_cli.reporting.text.document import Screen, render_markdown, render_terminal

            screen = Screen() if to_file or self.format == "markdown" else describe_screen()
            described = describe(relabelled(batch.results), screen)
            documents = described if isinstance(described, list) else [described]
            if self.format == "markdown":
                return ["\n".join(map(render_markdown, documents)).encode()]
            text = "\n".join(render_terminal(document, screen) for document in documents)
            return [text.encode("utf-8" if to_file else output_encoding(), "backslashreplace")]

        self.deliver(batch, warnings, render, in_json=True)

    def tell(self, batch: Results[Any], warnings: Warnings, in_json: bool = False) -> int:
        """Print the notes and warnings, and return the exit status that they call for.

        `in_json` says whether the command's JSON holds the warnings of each analysis.
        """
        self.note(batch.notes)
        lines = _warning_lines(warnings, in_json)
        for line in lines:
            say("Warning", line)
        if batch.errors:
            return EXIT_FAILED
        return EXIT_WARNED if lines and self.strict else 0

    def note(self, notes: Iterable[str]) -> None:
        for note in () if self.quiet else notes:
            say("Note", note)

    def finish(self, batch: Results[Any], status: int) -> None:
        """Print the errors, and exit with the status unless it is 0."""
        for failure in batch.errors:
            say("Error", failure.message)
        if status == EXIT_WARNED:
            say("Error", "--strict makes a warning a failure.")
        if status and self.path and batch.results:
            self.note([f"{self.path} was not written, so that make does not take it for finished."])
        if status:
            raise typer.Exit(status)


def _warning_lines(warnings: Warnings, in_json: bool) -> list[str]:
    """Return a line for each warning, with those that repeat across analyses merged."""
    given = [(about, tuple(notices)) for about, notices in warnings]
    if not any(notices for _, notices in given):
        return []
    abouts = [about for about, _ in given]
    names = [_name(about) for about in abouts]
    merged = merge_warnings(
        (
            (name, notice)
            for name, (_, notices) in zip(names, given, strict=True)
            for notice in notices
        ),
        names,
        "--json gives the others" if in_json else "run another on its own to see its details",
    )
    source = _shared_source(abouts)
    return [
        ": ".join(filter(None, [source, scope, f"{notice.message} [{notice.code}]"]))
        for scope, notice in merged
    ]


def _name(about: Analysis | str | None) -> Name:
    """Return the parts of an analysis's name, from the widest to the narrowest."""
    if not isinstance(about, Analysis):
        return describe_analysis(about)
    from pairfn_cli.design.case import words_of

    words = words_of(about)
    levels = (f"{column}={level}" for column, level in about.group.items())
    file = describe_analysis(about.file)
    return file, about.outcome, *levels, about.summary or "", words.name or words.contrast


def _shared_source(abouts: Sequence[Analysis | str | None]) -> str:
    """Name the file, outcome and group of the call, as far as all its analyses share them."""
    analyses = [about for about in abouts if isinstance(about, Analysis)]
    if not analyses:
        names = {about for about in abouts if isinstance(about, str)}
        return describe_analysis(names.pop()) if len(names) == 1 else ""
    first = analyses[0]
    if any(analysis.file != first.file for analysis in analyses):
        return ""
    one_outcome = all(analysis.outcome == first.outcome for analysis in analyses)
    one_group = all(analysis.group == first.group for analysis in analyses)
    return describe_analysis(
        first.file, first.outcome if one_outcome else None, first.group if one_group else None
    )


def choose_output(
    path: Path | None, chosen: str | None, json: bool, formats: Mapping[str, str], *flags: bool
) -> Output:
    """Take the format from --json or --format, or else from the extension of the file."""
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
