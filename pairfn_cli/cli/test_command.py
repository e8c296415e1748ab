"""pairfn test"""

from dataclasses import replace

from pairfn_cli.cli.options import Adjust, Files, Inference, Reading, Smoothing
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.reporting.destination import check_destination


def test(
    *,
    files: Files,
    inference: Inference,
    adjust: Adjust = "holm",
    reading: Reading,
    smoothing: Smoothing,
    out: ReportOutput,
) -> None:
    """Do the curves differ between two conditions?

    FILE has a row for each subject, condition and time, with the value measured there.

    \b
    Examples:
      pairfn test flight.csv --method sdrt
      pairfn test outcomes.csv --value hr,sdnn --method all -o results.json
    """
    from pairfn_cli.analysis.pipeline import compare_all
    from pairfn_cli.reporting.comparisons import describe_comparisons

    check_destination(out.path, files)
    with progress_bar("Testing", out.quiet) as progress:
        batch = compare_all(files, reading, smoothing, replace(inference, adjust=adjust), progress)
    out.report(batch, ((one, one.warnings) for one in batch), describe_comparisons)
