"""pairfn plot"""

from pathlib import Path
from typing import Annotated

from pairfn_cli.cli.inputs import open_inputs
from pairfn_cli.cli.options import (
    CurvesDrawn,
    Files,
    Locate,
    Reading,
    Smoothing,
    Tests,
    XLabel,
    YLabel,
    option,
)
from pairfn_cli.cli.output import Output, Quiet, Strict
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.reporting.export.destination import figure_format


def plot(
    *,
    files: Files,
    output: Annotated[Path, option("--output -o", "FIGURE", "A .png, .svg or .pdf file.")],
    locate: Locate = "max-t",
    curves: CurvesDrawn = "smoothed",
    xlabel: XLabel = None,
    ylabel: YLabel = None,
    tests: Tests,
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
    from pairfn_cli.reporting.export.presentation import Showing
    from pairfn_cli.reporting.figures.style import save_figure

    out = Output(output, figure_format(output), strict, quiet)
    inference = tests(reading)
    inputs = open_inputs(files, reading, output)
    call = Showing(inputs, reading, smoothing, inference, locate, curves, xlabel, ylabel)
    with progress_bar("Drawing", quiet) as progress:
        batch = call.pictures(progress)
    status = out.tell(batch, ((one.about, one.warnings) for one in batch))
    if not status:
        out.note(save_figure(call.figure(batch), output))
    out.finish(batch, status)
