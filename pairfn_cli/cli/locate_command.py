"""pairfn locate"""

from dataclasses import replace

from pairfn_cli.cli.options import Adjust, Files, Levels, Reading
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.reporting.destination import check_destination


def locate(
    *, files: Files, levels: Levels, adjust: Adjust = "holm", reading: Reading, out: ReportOutput
) -> None:
    """Where do the curves differ?

    Step-down max-t over sign flips, on the observed values: pairfn's extension, not the paper's.
    JSON and CSV give each time's adjusted p and the simultaneous band.

    \b
    Examples:
      pairfn locate flight.csv
      pairfn locate eeg.csv --wide --condition visibility --duplicates mean
    """
    from pairfn_cli.analysis.pipeline import locate_all
    from pairfn_cli.reporting.locations import describe_locations

    check_destination(out.path, files)
    with progress_bar("Locating", out.quiet) as progress:
        batch = locate_all(files, reading, replace(levels, adjust=adjust), progress)
    out.report(batch, ((one, one.warnings) for one in batch), describe_locations)
