"""pairfn plot and report."""

from pathlib import Path
from typing import Annotated

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.options import (
    Files,
    Labelling,
    Reading,
    Showing,
    Smoothing,
    Tests,
    open_inputs,
    option,
)
from pairfn_cli.cli.output import Output, Quiet, Strict
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.reporting.export.destination import figure_format, page_format, write_output
from pairfn_cli.settings.figures import FigureSettings, PageSettings


def plot(
    *,
    files: Files,
    output: Annotated[
        Path, option("--output -o", "FIGURE", "Save the figure as .png, .svg, .pdf, .tiff or .eps.")
    ],
    drawing: Annotated[FigureSettings, Fields(FigureSettings)],
    tests: Tests,
    reading: Reading,
    smoothing: Smoothing,
    labels: Labelling,
    showing: Showing,
    strict: Strict = False,
    quiet: Quiet = False,
) -> None:
    """Draw the curves and where they differ.

    The figure has one row for each outcome or group, and shows the curves and their differences.
    For a paper, choose what it shows with --panels. It is saved to a file, so no display is needed.

    \b
    Examples:
      pairfn plot flight.csv --xlabel Minutes -o flight.pdf
      pairfn plot trial.csv --between arm --panels means -o figure1.tiff
    """
    from pairfn_cli.reporting.export.presentation import Presentation
    from pairfn_cli.reporting.figures.style import figure_file, figure_warnings

    out = Output(output, figure_format(output), strict, quiet)
    inference = tests(reading)
    inputs = open_inputs(files, reading, output)
    call = Presentation(inputs, reading, smoothing, inference, drawing, labels, showing)
    with progress_bar("Drawing", quiet) as progress:
        batch = call.pictures(progress)
    figure = None if batch.errors else call.figure(batch)
    of_figure = figure_warnings(figure, out.format) if figure else ()
    status = out.tell(batch, ((picture.about, picture.warnings + of_figure) for picture in batch))
    if figure and not status:
        write_output(output, [figure_file(figure, out.format)])
    out.finish(batch, status)


def report(
    *,
    files: Files,
    output: Annotated[
        Path, option("--output -o", "PAGE", "Save the report as .html, .docx, .md or .tex.")
    ],
    drawing: Annotated[PageSettings, Fields(PageSettings)],
    tests: Tests,
    reading: Reading,
    smoothing: Smoothing,
    labels: Labelling,
    showing: Showing,
    strict: Strict = False,
    quiet: Quiet = False,
) -> None:
    """Write one page to send to a co-author.

    The page gives the answer, the size of the effect, a figure and the times that differ. It also
    has methods and results paragraphs for a paper. As .html it is one file, which opens without a
    network. As .docx, .md or .tex it also has the table that papers print.

    \b
    Example:
      pairfn report flight.csv -o report.html
    """
    from pairfn_cli.reporting.export.presentation import Presentation

    out = Output(output, page_format(output), strict, quiet)
    inference = tests(reading)
    inputs = open_inputs(files, reading, output)
    call = Presentation(inputs, reading, smoothing, inference, drawing, labels, showing)
    with progress_bar("Analysing", quiet) as progress:
        batch = call.pictures(progress)
    status = out.tell(batch, ((picture.about, picture.warnings) for picture in batch))
    if not status:
        out.note(call.save_report(batch, output))
    out.finish(batch, status)
