"""Deliver results: the format, the destination, the messages and the exit status."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import typer

from pairfn_cli.cli.groups import Group
from pairfn_cli.cli.options import panel
from pairfn_cli.cli.terminal import describe_screen, output_encoding, say
from pairfn_cli.common.errors import require
from pairfn_cli.reporting.export.destination import format_of, write_output
from pairfn_cli.reporting.export.formats import (
    ANALYSIS_FORMATS,
    REPORT_FORMATS,
    Describe,
    render_results,
)
from pairfn_cli.reporting.text.warning_lines import Warnings, warning_lines
from pairfn_cli.results.collection import Results

ReportFormat = Literal["table", "json", "csv", "markdown"]
DataFormat = Literal["csv", "parquet", "json"]

EXIT_FAILED = 1
EXIT_WARNED = 3
_ONLY_FOR_FILES = ("docx", "latex")
DATA_FORMATS = {".csv": "csv", ".parquet": "parquet", ".pq": "parquet", ".json": "json", "": "csv"}

writing = panel("Output")
OutputPath = Annotated[
    Path | None,
    writing(
        "--output -o", "FILE", "Write the results to this file. Its extension sets the format."
    ),
]
ChosenFormat = Annotated[
    ReportFormat | None,
    writing(
        "--format",
        None,
        "Choose the format. The default is table, unless the extension of -o sets another.",
    ),
]
Json = Annotated[bool, writing("--json", None, "Write the results as JSON.")]
Strict = Annotated[
    bool, writing("--strict", None, "Treat any warning as a failure, and exit with status 3.")
]
Quiet = Annotated[
    bool, writing("--quiet -q", None, "Show no progress and no notes. Warnings are still shown.")
]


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

    def report(self, batch: Results[Any], warnings: Warnings, describe: Describe) -> None:
        """Deliver the results in the chosen format. `describe` lays out the readable formats."""

        def render(to_file: bool) -> Iterable[bytes]:
            kind = self.format
            if not to_file and kind in _ONLY_FOR_FILES:
                kind = "table"
            if kind == "table" and not to_file:
                screen = describe_screen()
                return render_results(batch, kind, describe, screen, output_encoding()).chunks
            rendered = render_results(batch, kind, describe)
            self.note(rendered.notes)
            return rendered.chunks

        self.deliver(batch, warnings, render, in_json=True)

    def tell(self, batch: Results[Any], warnings: Warnings, in_json: bool = False) -> int:
        """Print the notes and warnings, and return the exit status that they call for.

        `in_json` says whether the command's JSON holds the warnings of each analysis.
        """
        self.note(batch.notes)
        lines = warning_lines(warnings, in_json)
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


def choose_output(
    path: Path | None, chosen: str | None, json: bool, formats: Mapping[str, str], *flags: bool
) -> Output:
    """Take the format from --json or --format, or else from the extension of the file."""
    require(not json or chosen in (None, "json"), f"--json contradicts --format {chosen}.")
    path = None if str(path) == "-" else path
    chosen = "json" if json else chosen
    return Output(path, chosen or format_of(path or Path(), formats), *flags)


def _report_output(
    output_format: ChosenFormat = None,
    json: Json = False,
    output: OutputPath = None,
    strict: Strict = False,
    quiet: Quiet = False,
) -> Output:
    return choose_output(output, output_format, json, REPORT_FORMATS, strict, quiet)


def _analysis_output(
    output_format: ChosenFormat = None,
    json: Json = False,
    output: Annotated[
        Path | None,
        writing(
            "--output -o",
            "FILE",
            "Write the results to this file. Its extension sets the format: .txt, .md, .json or "
            ".csv, or .docx or .tex for the table that a paper prints.",
        ),
    ] = None,
    strict: Strict = False,
    quiet: Quiet = False,
) -> Output:
    return choose_output(output, output_format, json, ANALYSIS_FORMATS, strict, quiet)


def _data_output(
    output_format: Annotated[
        DataFormat | None,
        writing(
            "--format",
            None,
            "Choose the format. The default is csv, unless the extension of -o sets another.",
        ),
    ] = None,
    json: Json = False,
    output: OutputPath = None,
    strict: Strict = False,
    quiet: Quiet = False,
) -> Output:
    return choose_output(output, output_format, json, DATA_FORMATS, strict, quiet)


ReportOutput = Annotated[Output, Group(_report_output)]
AnalysisOutput = Annotated[Output, Group(_analysis_output)]
DataOutput = Annotated[Output, Group(_data_output)]
