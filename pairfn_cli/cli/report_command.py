"""pairfn report"""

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
from pairfn_cli.reporting.export.destination import page_format, write_output


def report(
    *,
    files: Files,
    output: Annotated[Path, option("--output -o", "PAGE", "An .html file.")],
    locate: Locate = "scan",
    curves: CurvesDrawn = "smoothed",
    xlabel: XLabel = None,
    ylabel: YLabel = None,
    tests: Tests,
    reading: Reading,
    smoothing: Smoothing,
    strict: Strict = False,
    quiet: Quiet = False,
) -> None:
    """Write one page to send to a co-author.

    The answer, the effect, the figure and the regions, with a methods paragraph and a results
    sentence for the paper. The page needs no network.

    \b
    Example:
      pairfn report flight.csv -o report.html
    """
    from pairfn_cli.reporting.export.presentation import Showing

    out = Output(output, page_format(output), strict, quiet)
    inference = tests(reading)
    inputs = open_inputs(files, reading, output)
    call = Showing(inputs, reading, smoothing, inference, locate, curves, xlabel, ylabel)
    with progress_bar("Analysing", quiet) as progress:
        batch = call.pictures(progress)
    status = out.tell(batch, ((one.about, one.warnings) for one in batch))
    if not status:
        write_output(output, [call.page(batch).encode()])
    out.finish(batch, status)
