"""pairfn locate"""

from typing import Annotated

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.inputs import open_inputs
from pairfn_cli.cli.options import Files, testing
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.settings.analysis import InferenceSettings, Locator
from pairfn_cli.settings.reading import InputSettings


def locate(
    *,
    files: Files,
    method: Annotated[
        Locator,
        testing("--method", None, "max-t tests each time; scan finds broad effects better."),
    ] = "max-t",
    levels: Annotated[InferenceSettings, Fields(InferenceSettings, without=("methods", "weight"))],
    reading: Annotated[InputSettings, Fields(InputSettings, hidden=("summary",))],
    out: ReportOutput,
) -> None:
    """Where do the curves differ?

    On the observed values: pairfn's extension, not the paper's. JSON and CSV also give each time's
    family-wise p and the simultaneous band, from max-t.

    \b
    Examples:
      pairfn locate flight.csv --method scan
      pairfn locate eeg.csv --wide --condition visibility --duplicates mean
    """
    from pairfn_cli.analysis.pipeline import locate_all
    from pairfn_cli.reporting.text.locations import describe_locations

    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Locating", out.quiet) as progress:
        batch = locate_all(inputs, reading, method, levels, progress)
    out.report(batch, ((one, one.warnings) for one in batch), describe_locations)
