"""pairfn inspect"""

from pathlib import Path
from typing import Annotated, Literal

from pairfn_cli.cli.options import Files, Reading, open_inputs
from pairfn_cli.cli.output import DATA_FORMATS, Json, Output, Quiet, Strict, choose_output, writing
from pairfn_cli.common.errors import DataError, require
from pairfn_cli.reporting.export.destination import format_of, write_output
from pairfn_cli.results.collection import Results
from pairfn_cli.settings.checking import check_call


def inspect(
    *,
    files: Files,
    reading: Reading,
    output: Annotated[
        Path | None,
        writing("--output -o", "FILE", "Also write the tidy long table: .csv, .parquet or .json."),
    ] = None,
    output_format: Annotated[
        Literal["table", "json", "markdown"] | None,
        writing("--format", None, "Of the description."),
    ] = None,
    json: Json = False,
    strict: Strict = False,
    quiet: Quiet = False,
) -> None:
    """How is a file read, and which command fits it?

    Shows how each column varies, and the subjects, times and gaps. It gives a command only if the
    file has grounds for every option, and otherwise one with blanks. It tests nothing.

    \b
    Examples:
      pairfn inspect study.xlsx
      pairfn inspect lactate.csv --names '{condition}_{time}' -o tidy.csv
    """
    from pairfn_cli.advice.inspection import inspect_all
    from pairfn_cli.analysis.batch import failure
    from pairfn_cli.reporting.text.inspections import describe_inspection

    check_call("inspect", reading)
    kind = output and format_of(output, DATA_FORMATS)
    inputs = open_inputs(files, reading, output)
    require(
        not output or len(inputs) == 1,
        "-o writes one table. Name one file, or join them with --file-names.",
    )
    batch, table = inspect_all(inputs, reading)
    if output and batch.results and table is None:
        unsure = DataError(f"{output} was not written, since the file is not read as called.")
        batch = Results(batch.results, (failure(batch[0].file, None, {}, unsure),), batch.notes)

    to_pipe = str(output) == "-"
    out: Output = choose_output(None, output_format, json, {"": "table"}, strict, quiet)
    warnings = [(inspection.file, inspection.warnings) for inspection in batch]
    if to_pipe:
        out.finish(batch, out.tell(batch, warnings))
    else:
        out.report(batch, warnings, lambda found, _: list(map(describe_inspection, found)))
    if kind and table:
        from pairfn_cli.reporting.export.long_data import long_chunks, tidy_table

        try:
            tidy = tidy_table(table)
        except DataError as error:
            raise DataError(f"{batch[0].file}: {error}") from None
        write_output(None if to_pipe else output, long_chunks(tidy, kind))
