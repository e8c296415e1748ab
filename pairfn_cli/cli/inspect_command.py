"""pairfn inspect."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from pairfn_cli.cli.options import Files, Reading, open_inputs
from pairfn_cli.cli.output import DATA_FORMATS, Json, Output, Quiet, Strict, choose_output, writing
from pairfn_cli.common.errors import DataError, require
from pairfn_cli.common.shell import command_line
from pairfn_cli.reporting.export.destination import format_of, write_output
from pairfn_cli.settings.checking import check_call
from pairfn_cli.settings.recording import recorded


def inspect(
    *,
    files: Files,
    reading: Reading,
    output: Annotated[
        Path | None,
        writing(
            "--output -o",
            "FILE",
            "Also save the data as a long table. The file can be .csv, .parquet or .json. "
            "With .toml, write a plan to start from, for pairfn run.",
        ),
    ] = None,
    output_format: Annotated[
        Literal["table", "json", "markdown"] | None,
        writing("--format", None, "Choose the format of the description."),
    ] = None,
    json: Json = False,
    strict: Strict = False,
    quiet: Quiet = False,
) -> None:
    """Show how a file is read, and suggest a command.

    It lists the columns, subjects, times and gaps, and tests nothing. Where the file does not show
    what an option should be, the suggested command has a blank for you to fill in.

    \b
    Examples:
      pairfn inspect study.xlsx
      pairfn inspect lactate.csv --names '{condition}_{time}' -o tidy.csv
    """
    from pairfn_cli.advice.inspection import inspect_all
    from pairfn_cli.analysis.batch import failure
    from pairfn_cli.reporting.text.inspections import describe_inspection

    check_call("inspect", reading)
    table_format = output and format_of(output, DATA_FORMATS | {".toml": "plan"})
    inputs = open_inputs(files, reading, output)
    require(
        not output or len(inputs) == 1,
        "-o writes one table. Name one file, or join them with --file-names.",
    )
    batch, table = inspect_all(inputs, reading)
    batch = replace(batch, options=recorded(reading))
    if output and table_format != "plan" and batch.results and table is None:
        unread = DataError(f"{output} was not written, because these options do not read the file.")
        batch = replace(batch, errors=(failure(batch[0].file, None, {}, unread),))

    to_pipe = str(output) == "-"
    out: Output = choose_output(None, output_format, json, {"": "table"}, strict, quiet)
    warnings = [(inspection.file, inspection.warnings) for inspection in batch]
    if to_pipe:
        out.finish(batch, out.tell(batch, warnings))
    else:
        out.report(
            batch,
            warnings,
            lambda found, _: [part for one in found for part in describe_inspection(one)],
        )
    if output and table_format == "plan":
        from pairfn_cli.plans.starting import starting_plan

        plan = starting_plan(batch[0], files, output).encode(errors="replace")
        require(
            not output.is_file() or output.read_bytes() in (b"", plan),
            f"{output} exists, and may hold your own changes. Give -o another name, or delete it.",
        )
        write_output(output, [plan])
        run = command_line("run", [str(output)], {"output": "results.docx"})
        out.note([f"Wrote a plan to {output}. Check it and fill in any blank, and then use: {run}"])
    elif table_format and table:
        from pairfn_cli.reporting.export.long_data import long_chunks, tidy_table

        try:
            tidy = tidy_table(table)
        except DataError as error:
            raise DataError(f"{batch[0].file}: {error}") from None
        write_output(
            None if to_pipe else output, long_chunks(tidy, table_format, recorded(reading))
        )
