"""pairfn smooth"""

from collections.abc import Iterable
from typing import Annotated

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.inputs import open_inputs
from pairfn_cli.cli.options import Files, Smoothing
from pairfn_cli.cli.output import DataOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.settings.design import NOT_SMOOTHED
from pairfn_cli.settings.reading import InputSettings


def smooth(
    *,
    files: Files,
    smoothing: Smoothing,
    reading: Annotated[InputSettings, Fields(InputSettings, hidden=NOT_SMOOTHED)],
    out: DataOutput,
) -> None:
    """Write the fitted curves, in long format.

    The conditions are smoothed together, exactly as pairfn test does it. Gaps are filled.

    \b
    Example:
      pairfn smooth flight.csv -o fitted.csv
    """
    from pairfn_cli.analysis.pipeline import smooth_all
    from pairfn_cli.reporting.export.long_data import analyses_table, long_chunks

    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Smoothing", out.quiet) as progress:
        batch = smooth_all(inputs, reading, smoothing, progress)

    def render(_: bool) -> Iterable[bytes]:
        table = analyses_table([(case.about, case.curves) for case in batch])
        return long_chunks(table, out.format, batch.errors)

    out.deliver(batch, ((case.about, case.log.warnings_for("sdrt")) for case in batch), render)
