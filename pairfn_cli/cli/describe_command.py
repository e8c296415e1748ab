"""pairfn describe."""

from typing import Annotated

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.options import Files, Labelling, Showing, open_inputs
from pairfn_cli.cli.output import AnalysisOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.reporting.text.warning_lines import warnings_of
from pairfn_cli.settings.checking import unused_options
from pairfn_cli.settings.describing import CellSettings, DescribeSettings


def describe(
    *,
    files: Files,
    describing: Annotated[DescribeSettings, Fields(DescribeSettings)],
    reading: Annotated[CellSettings, Fields(CellSettings, hidden=unused_options("describe"))],
    labels: Labelling,
    showing: Showing,
    out: AnalysisOutput,
) -> None:
    """Give each group's n, mean, SD and median.

    The table has a row for each condition, group or combination of a model's factors. Nothing is
    tested, so every curve is used, even if it has no pair. Each curve is first reduced to its mean
    over time, or to the number that --summary names.

    \b
    Examples:
      pairfn describe trial.csv --between arm --per time
      pairfn describe crossover.csv --summary auc,max --log -o table.csv
    """
    from pairfn_cli.plans.calls import DescribeCall, DescribeTableCall
    from pairfn_cli.reporting.text.descriptions import describe_cells

    kind = DescribeCall if out.format == "json" else DescribeTableCall
    call = kind(reading=reading, labels=labels, showing=showing, describing=describing)
    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Describing", out.quiet) as progress:
        batch = call.run(inputs, progress)
    out.report(batch, warnings_of(batch), describe_cells)
