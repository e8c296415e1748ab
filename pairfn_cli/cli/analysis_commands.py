"""pairfn test"""

from pairfn_cli.cli.inputs import open_inputs
from pairfn_cli.cli.options import Files, Reading, Smoothing, Tests
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.terminal import progress_bar


def test(
    *,
    files: Files,
    tests: Tests,
    reading: Reading,
    smoothing: Smoothing,
    out: ReportOutput,
) -> None:
    """Do the curves differ?

    FILE has a row for each subject, condition and time, with the value measured there.
    For any other layout, start with pairfn inspect.

    \b
    Examples:
      pairfn test flight.csv --method sdrt
      pairfn test crossover.csv --period period --summary iauc,max
      pairfn test strides.csv --model 'shoe * incline + speed' -o results.json
    """
    from pairfn_cli.analysis.pipeline import compare_all
    from pairfn_cli.reporting.text.comparisons import describe_comparisons

    inference = tests(reading)
    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Testing", out.quiet) as progress:
        batch = compare_all(inputs, reading, smoothing, inference, progress)
    out.report(batch, ((one, one.warnings) for one in batch), describe_comparisons)
