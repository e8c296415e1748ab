"""pairfn simulate, study and power."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.options import Inference, Smoothing, for_design, open_inputs
from pairfn_cli.cli.output import DataOutput, ReportOutput, writing
from pairfn_cli.cli.terminal import progress_bar, say
from pairfn_cli.reporting.export.destination import check_destination, figure_format
from pairfn_cli.results.collection import Results
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.checking import check_call, unused_options
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.recording import recorded
from pairfn_cli.settings.simulation import (
    GridSettings,
    ModelSettings,
    PowerSettings,
    RunSettings,
    SampleSettings,
)

OneModel = Annotated[ModelSettings, Fields(ModelSettings)]
Running = Annotated[RunSettings, Fields(RunSettings)]
Plot = Annotated[
    Path | None,
    writing("--plot", "FIGURE", "Also draw the power curves in this .png, .svg or .pdf file."),
]


def _warn(message: str) -> None:
    say("Warning", message)


def check_outputs(results: Path | None, plot: Path | None, resume: Path | None) -> None:
    """Refuse output files that cannot be written, or that would overwrite each other."""
    if plot is not None:
        figure_format(plot)
    check_destination(resume)
    check_destination(plot, [resume])
    check_destination(results, [resume, plot])


def simulate(
    *,
    sample: Annotated[SampleSettings, Fields(SampleSettings)],
    model: OneModel,
    out: DataOutput,
) -> None:
    """Simulate one data set from the paper's model.

    \b
    Example:
      pairfn simulate --n 30 --shape linear --xi 0.6 | pairfn test -
    """
    from pairfn_cli.reporting.export.long_data import curves_table, long_chunks
    from pairfn_cli.simulation.choices import draw_sample

    check_destination(out.path)
    table = curves_table(draw_sample(model, sample))
    out.deliver(
        Results((table,)), (), lambda _: long_chunks(table, out.format, recorded(sample, model))
    )


def study(
    *,
    settings: Annotated[GridSettings, Fields(GridSettings)],
    tests: Annotated[dict[str, Any], Fields(InferenceSettings, dict, without=("adjust", "margin"))],
    tuning: Annotated[SmoothSettings, Fields(SmoothSettings, without=("smooth",))],
    running: Running,
    plot: Plot = None,
    out: ReportOutput,
) -> None:
    """Estimate type I error and power by simulation.

    The data come from the paper's model. Each LIST takes values separated by commas, and every
    combination of them is run. The same seed gives the same results, whatever --jobs or
    --scheduler you use, and even if the run is interrupted and resumed.

    \b
    Examples:
      pairfn study --n 15,30 --shape linear --xi 0.3,0.6 --method sdrt,fst-int
      pairfn study --preset table1 --resume table1.resume -o table1.csv
    """
    from pairfn_cli.reporting.text.simulations import describe_study
    from pairfn_cli.simulation.choices import study_grid, study_options, study_tests
    from pairfn_cli.simulation.engine import Execution
    from pairfn_cli.simulation.study import run_study

    grid = study_grid(settings)
    inference = study_tests(tests, settings.preset)
    check_call("study", settings, tuning, inference)
    check_outputs(out.path, plot, running.resume)

    with progress_bar("Simulating", out.quiet) as progress:
        rates = run_study(grid, tuning, inference, Execution(running, progress, _warn))
    try:
        results = Results(tuple(rates), options=study_options(grid, tuning, inference))
        out.report(results, (), lambda rows, _: describe_study(rows))
    finally:  # save the figure even if the table cannot be saved
        if plot is not None:
            from pairfn_cli.reporting.figures.power import draw_study
            from pairfn_cli.reporting.figures.style import save_figure

            save_figure(draw_study(rates), plot)


def power(
    *,
    pilot: Annotated[
        str | None,
        typer.Argument(
            metavar="[PILOT]",
            help="Name a file of pilot data. Without one, the paper's model is used.",
        ),
    ] = None,
    asked: Annotated[PowerSettings, Fields(PowerSettings)],
    variation: OneModel,
    tests: Annotated[
        Inference, Fields(InferenceSettings, for_design, without=("adjust", "margin"))
    ],
    reading: Annotated[
        InputSettings, Fields(InputSettings, hidden=(*unused_options("power"), "all_pairs", "by"))
    ],
    smoothing: Smoothing,
    running: Running,
    plot: Plot = None,
    out: ReportOutput,
) -> None:
    """Estimate how many subjects the next study needs.

    It simulates studies whose curves vary as those of the pilot do. State the true difference with
    --effect, or with --shape and --xi. Otherwise the pilot's own mean difference is used. The
    result is the power of a future study, and not the 'observed power' of the pilot.

    \b
    Examples:
      pairfn power flight.csv --effect 2 --n 10,20,40
      pairfn power --shape linear --xi 0.6 --n 20,40
    """
    from pairfn_cli.reporting.text.simulations import describe_power
    from pairfn_cli.simulation.engine import Execution
    from pairfn_cli.simulation.planning import PowerCall

    call = PowerCall(asked, variation, reading, smoothing, tests(reading))
    check_outputs(out.path, plot, running.resume)
    case = None
    if pilot is not None:
        batch = call.read_pilot(open_inputs([pilot], reading, out.path, plot, running.resume))
        out.finish(batch, out.tell(batch, ()))
        [case] = batch
    with progress_bar("Simulating", out.quiet) as progress:
        plan = call.plan(case, Execution(running, progress, _warn))
    out.report(plan, [(plan.pilot, plan.warnings)], lambda *_: describe_power(plan))
    if plot is not None:
        from pairfn_cli.reporting.figures.power import draw_power
        from pairfn_cli.reporting.figures.style import save_figure

        save_figure(draw_power(plan), plot)
