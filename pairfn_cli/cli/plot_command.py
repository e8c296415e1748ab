"""pairfn plot"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from pairfn_cli.cli.options import Adjust, Files, Inference, Reading, Smoothing, Text, option
from pairfn_cli.cli.output import Output, Quiet, Strict
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.common.settings import Drawn
from pairfn_cli.reporting.destination import check_destination, figure_format


def plot(
    *,
    files: Files,
    output: Annotated[Path, option("--output -o", "FIGURE", "A .png, .svg or .pdf file.")],
    curves: Annotated[
        Drawn, option("--curves", None, "Which curves to draw. The test is the same.")
    ] = "smoothed",
    xlabel: Annotated[Text, option("--xlabel", "TEXT", "Title of the time axis.")] = None,
    ylabel: Annotated[Text, option("--ylabel", "TEXT", "The outcome, with its unit.")] = None,
    inference: Inference,
    adjust: Adjust = "holm",
    reading: Reading,
    smoothing: Smoothing,
    strict: Strict = False,
    quiet: Quiet = False,
) -> None:
    """Draw the curves, their differences, and where they differ.

    One row for each outcome or group. Needs no display.

    \b
    Example:
      pairfn plot flight.csv --xlabel Minutes -o flight.pdf
    """
    from pairfn_cli.analysis.pipeline import picture_all
    from pairfn_cli.reporting.curves_figure import draw_curves
    from pairfn_cli.reporting.figure_style import save_figure

    out = Output(output, figure_format(output), strict, quiet)
    check_destination(output, files)
    with progress_bar("Drawing", quiet) as progress:
        batch = picture_all(files, reading, smoothing, replace(inference, adjust=adjust), progress)
    status = out.tell(batch, ((one, one.warnings) for row in batch for one in row.comparisons))
    if not status:
        out.note(save_figure(draw_curves(batch.results, curves, xlabel, ylabel), output))
    out.finish(batch, status)
