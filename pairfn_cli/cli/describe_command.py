"""pairfn describe."""

from typing import Annotated

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.options import Files, Labelling, open_inputs
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.common.wording import describe_analysis
from pairfn_cli.settings.checking import check_call, unused_options
from pairfn_cli.settings.describing import CellSettings, DescribeSettings


def describe(
    *,
    files: Files,
    describing: Annotated[DescribeSettings, Fields(DescribeSettings)],
    reading: Annotated[CellSettings, Fields(CellSettings, hidden=unused_options("describe"))],
    labels: Labelling,
    out: ReportOutput,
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
    from pairfn_cli.advice.hints import with_hints
    from pairfn_cli.analysis.describing import describe_all
    from pairfn_cli.reporting.labels.matching import with_labels
    from pairfn_cli.reporting.text.descriptions import describe_cells

    check_call("describe", reading, describing)
    inputs = open_inputs(files, reading, out.path)
    with progress_bar("Describing", out.quiet) as progress:
        each_time = describing.per == "time" or out.format == "json"
        batch = describe_all(inputs, reading, describing, progress, each_time)
    batch = with_labels(with_hints(batch, inputs, reading), labels)
    warnings = (
        (describe_analysis(cell.file, cell.outcome, cell.group), cell.warnings) for cell in batch
    )
    out.report(batch, warnings, describe_cells)
