"""pairfn smooth"""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from pairfn_cli.cli.options import Reading, Smoothing
from pairfn_cli.cli.output import DataOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.reporting.destination import check_destination

if TYPE_CHECKING:
    from pairfn_cli.analysis.batch import Case


def smooth(
    *,
    file: Annotated[str, typer.Argument(metavar="FILE", help="The data; - is standard input.")],
    smoothing: Smoothing,
    reading: Reading,
    out: DataOutput,
) -> None:
    """Write the fitted curves, in long format.

    Both conditions are smoothed together, exactly as pairfn test does it. Gaps are filled.

    \b
    Example:
      pairfn smooth flight.csv -o fitted.csv
    """
    from pairfn_cli.analysis.batch import run_batch
    from pairfn_cli.analysis.pipeline import smooth_case
    from pairfn_cli.reporting.long_data import curve_sets, long_chunks

    notes: list[str] = []

    def fitted(case: "Case") -> list["Case"]:
        case, fit = smooth_case(case, smoothing)
        if fit is None and smoothing.smooth == "auto":
            notes.append("Too few times for --smooth auto, so these are the observed values.")
        return [replace(case, curves=replace(case.curves, values=fit.curves()[0])) if fit else case]

    check_destination(out.path, [file])
    with progress_bar("Smoothing", out.quiet) as progress:
        batch = run_batch([file], reading, fitted, progress)
    out.note(set(notes))
    warnings = ((case.about, case.warnings) for case in batch)
    out.deliver(batch, warnings, lambda _: long_chunks(curve_sets(batch), out.format))
