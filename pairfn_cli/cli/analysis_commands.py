"""pairfn test, locate and smooth."""

from collections.abc import Iterable
from typing import Annotated

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.options import Files, Labelling, Reading, Showing, Smoothing, Tests, open_inputs
from pairfn_cli.cli.output import AnalysisOutput, DataOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.reporting.text.warning_lines import warnings_of
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings
from pairfn_cli.settings.checking import unused_options
from pairfn_cli.settings.methods import SDRT
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.recording import recorded


def test(
    *,
    files: Files,
    tests: Tests,
    reading: Reading,
    smoothing: Smoothing,
    labels: Labelling,
    showing: Showing,
    out: AnalysisOutput,
) -> None:
    """Test whether the curves differ, and by how much.

    FILE should have one row for each subject, condition and time, with the value measured there.
    If your file has another layout, start with pairfn inspect.

    \b
    Examples:
      pairfn test flight.csv --method sdrt
      pairfn test crossover.csv --period period --summary iauc,max
      pairfn test strides.csv --model 'shoe * incline + speed' -o results.json
    """
    from pairfn_cli.plans.calls import CompareCall
    from pairfn_cli.reporting.text.comparisons import describe_comparisons

    call = CompareCall(
        reading=reading,
        labels=labels,
        showing=showing,
        smoothing=smoothing,
        inference=tests(reading),
    )
    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Testing", out.quiet) as progress:
        batch = call.run(inputs, progress)
    out.report(batch, warnings_of(batch), describe_comparisons)


def locate(
    *,
    files: Files,
    locating: Annotated[LocateSettings, Fields(LocateSettings)],
    levels: Annotated[InferenceSettings, Fields(InferenceSettings, without=("methods", "weight"))],
    reading: Annotated[InputSettings, Fields(InputSettings, hidden=unused_options("locate"))],
    labels: Labelling,
    showing: Showing,
    out: AnalysisOutput,
) -> None:
    """Find the times at which the curves differ.

    This command uses the observed values, without smoothing. It is an extension in pairfn, and is
    not in the paper. JSON and CSV also give a p-value for each time and a confidence band. Both
    come from max-t, and allow for testing all the times at once.

    \b
    Examples:
      pairfn locate flight.csv --method scan
      pairfn locate eeg.csv --wide --condition visibility --duplicates mean
    """
    from pairfn_cli.plans.calls import LocateCall
    from pairfn_cli.reporting.text.locations import describe_locations

    call = LocateCall(
        reading=reading, labels=labels, showing=showing, locating=locating, inference=levels
    )
    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Locating", out.quiet) as progress:
        batch = call.run(inputs, progress)
    out.report(batch, warnings_of(batch), describe_locations)


def smooth(
    *,
    files: Files,
    smoothing: Smoothing,
    reading: Annotated[InputSettings, Fields(InputSettings, hidden=unused_options("smooth"))],
    out: DataOutput,
) -> None:
    """Write the smoothed curves that the tests use.

    The table has one row for each subject, condition and time. The conditions are smoothed
    together, exactly as in pairfn test, and gaps are filled with fitted values.

    \b
    Example:
      pairfn smooth flight.csv -o fitted.csv
    """
    from pairfn_cli.advice.hints import with_hints
    from pairfn_cli.analysis.pipeline import smooth_all
    from pairfn_cli.diagnostics.diagnosing import notices
    from pairfn_cli.reporting.export.long_data import analyses_table, long_chunks

    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Smoothing", out.quiet) as progress:
        batch = smooth_all(inputs, reading, smoothing, progress)
    batch = with_hints(batch, inputs, reading)

    def render(_: bool) -> Iterable[bytes]:
        table = analyses_table([(case.about, case.curves) for case in batch])
        return long_chunks(table, out.format, recorded(reading, smoothing), batch.errors)

    out.deliver(batch, ((case.about, notices(case.log, SDRT.name)) for case in batch), render)
