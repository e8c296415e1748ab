"""pairfn simulate, study and power."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pairfn_cli.cli.groups import Fields, Group
from pairfn_cli.cli.options import (
    Inference,
    Seed,
    Smoothing,
    Text,
    Texts,
    for_design,
    open_inputs,
    option,
    panel,
)
from pairfn_cli.cli.output import DataOutput, ReportOutput, writing
from pairfn_cli.cli.terminal import progress_bar, say
from pairfn_cli.reporting.export.destination import check_destination, figure_format
from pairfn_cli.results.collection import Results
from pairfn_cli.settings.analysis import (
    DEFAULT_N,
    DEFAULT_RHO,
    DEFAULT_SEED,
    DEFAULT_TIMES,
    InferenceSettings,
    Preset,
    Process,
    Shape,
    SmoothSettings,
)
from pairfn_cli.settings.design import NOT_PLANNED
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from pairfn_cli.simulation.choices import ModelChoice
    from pairfn_cli.simulation.engine import Execution

modelling, _running = panel("Model"), panel("Running")

HELP = {
    "times": f"Number of times, evenly spaced from 0 to 1 ({DEFAULT_TIMES} if not given).",
    "rho": f"Correlation of a subject's two processes ({DEFAULT_RHO} if not given).",
    "process": "gaussian (if not given) or t, on 2 degrees of freedom.",
    "missing": "Share of values missing at random (none if not given).",
    "shape": "The difference: none, linear, parabola, crossing, bump, plateau or constant.",
    "xi": "Size of the difference (1 if not given).",
}


def _model(
    times: Annotated[int | None, modelling("--times", "N", HELP["times"])] = None,
    rho: Annotated[float | None, modelling("--rho", "R", HELP["rho"])] = None,
    process: Annotated[Process | None, modelling("--process", "NAME", HELP["process"])] = None,
    missing: Annotated[float | None, modelling("--missing", "SHARE", HELP["missing"])] = None,
    shape: Annotated[Shape | None, modelling("--shape", "NAME", HELP["shape"])] = None,
    xi: Annotated[float | None, modelling("--xi", "SIZE", HELP["xi"])] = None,
) -> "ModelChoice":
    from pairfn_cli.simulation.choices import ModelChoice

    return ModelChoice(times, rho, process, missing, shape, xi)


def _execution(
    jobs: Annotated[
        int | None, _running("--jobs", "N", "Processes; all cores if not given.")
    ] = None,
    scheduler: Annotated[
        Text, _running("--scheduler", "ADDRESS", "Run on this Dask scheduler instead.")
    ] = None,
    resume: Annotated[
        Path | None, _running("--resume", "FILE", "Save finished work here, and continue from it.")
    ] = None,
) -> "Execution":
    from pairfn_cli.simulation.engine import Execution

    return Execution(jobs, scheduler, resume, tell=lambda message: say("Warning", message))


OneModel = Annotated["ModelChoice", Group(_model)]
Running = Annotated["Execution", Group(_execution)]
Plot = Annotated[
    Path | None, writing("--plot", "FIGURE", "Also draw the power curves: .png, .svg or .pdf.")
]


def check_outputs(results: Path | None, plot: Path | None, resume: Path | None) -> None:
    """No two of a run's files may be one."""
    if plot is not None:
        figure_format(plot)
    check_destination(resume)
    check_destination(plot, [resume])
    check_destination(results, [resume, plot])


def simulate(
    *,
    n: Annotated[int, option("--n", "N", "Number of pairs.")] = DEFAULT_N,
    choice: OneModel,
    seed: Seed = DEFAULT_SEED,
    out: DataOutput,
) -> None:
    """Write one simulated data set from the paper's model.

    \b
    Example:
      pairfn simulate --n 30 --shape linear --xi 0.6 | pairfn test -
    """
    from pairfn_cli.reporting.export.long_data import curves_table, long_chunks

    check_destination(out.path)
    table = curves_table(choice.draw(n, seed))
    out.deliver(Results((table,)), (), lambda _: long_chunks(table, out.format))


def study(
    *,
    preset: Annotated[
        Preset | None, option("--preset", None, "The paper's grids. Other options override.")
    ] = None,
    n: Annotated[Texts, modelling("--n", "LIST", f"Pairs ({DEFAULT_N} if not given).")] = None,
    times: Annotated[Texts, modelling("--times", "LIST", HELP["times"])] = None,
    rho: Annotated[Texts, modelling("--rho", "LIST", HELP["rho"])] = None,
    process: Annotated[Texts, modelling("--process", "LIST", HELP["process"])] = None,
    missing: Annotated[Texts, modelling("--missing", "LIST", HELP["missing"])] = None,
    shape: Annotated[Texts, modelling("--shape", "LIST", HELP["shape"])] = None,
    xi: Annotated[Texts, modelling("--xi", "LIST", HELP["xi"])] = None,
    reps: Annotated[
        int | None, option("--reps", "N", "Data sets for each setting (1,000, or the preset's).")
    ] = None,
    tests: Annotated[dict[str, Any], Fields(InferenceSettings, dict, without=("adjust", "margin"))],
    smooth: Annotated[
        Texts, panel("Smoothing")("--smooth", "LIST", "auto (default), face, sc or none.")
    ] = None,
    tuning: Annotated[SmoothSettings, Fields(SmoothSettings, without=("smooth",))],
    execution: Running,
    plot: Plot = None,
    out: ReportOutput,
) -> None:
    """Type I error and power on the paper's model.

    Each LIST is separated by commas, and every combination is run. For one seed, the results do
    not depend on --jobs, --scheduler or interruptions.

    \b
    Examples:
      pairfn study --n 15,30 --shape linear --xi 0.3,0.6 --method sdrt,fst-int
      pairfn study --preset table1 --resume table1.resume -o table1.csv
    """
    from pairfn_cli.reporting.text.simulations import describe_study
    from pairfn_cli.simulation.choices import study_grid, study_tests
    from pairfn_cli.simulation.study import run_study

    lists = {"n": n, "times": times, "rho": rho, "process": process, "missing": missing}
    grid = study_grid(preset, lists | {"shape": shape, "xi": xi, "smooth": smooth}, reps)
    inference = study_tests(tests, preset)
    check_outputs(out.path, plot, execution.resume)

    with progress_bar("Simulating", out.quiet) as progress:
        rates = run_study(grid, tuning, inference, replace(execution, progress=progress))
    try:
        out.report(Results(tuple(rates)), (), lambda rows, _: describe_study(rows))
    finally:  # the figure is not lost with a table that cannot be saved
        if plot is not None:
            from pairfn_cli.reporting.figures.power import draw_study
            from pairfn_cli.reporting.figures.style import save_figure

            save_figure(draw_study(rates), plot)


def power(
    *,
    pilot: Annotated[
        Text, typer.Argument(metavar="[PILOT]", help="Pilot data. Without it, the model is used.")
    ] = None,
    n: Annotated[Texts, option("--n", "LIST", "Numbers of pairs (10,20,40 if not given).")] = None,
    effect: Annotated[
        float | None, option("--effect", "SIZE", "A constant shift, in the units of the value.")
    ] = None,
    target: Annotated[float, option("--target", "POWER", "The power to reach.")] = 0.8,
    reps: Annotated[int, option("--reps", "N", "Simulated studies for each size.")] = 2_000,
    choice: OneModel,
    tests: Annotated[
        Inference, Fields(InferenceSettings, for_design, without=("adjust", "margin"))
    ],
    reading: Annotated[
        InputSettings, Fields(InputSettings, hidden=(*NOT_PLANNED, "all_pairs", "by"))
    ],
    smoothing: Smoothing,
    execution: Running,
    plot: Plot = None,
    out: ReportOutput,
) -> None:
    """How many subjects does the next study need?

    Simulates studies that vary as the pilot does. The effect is --effect, or --shape with --xi,
    or else the pilot's own mean difference. This is never the pilot's 'observed power'.

    \b
    Examples:
      pairfn power flight.csv --effect 2 --n 10,20,40
      pairfn power --shape linear --xi 0.6 --n 20,40
    """
    from pairfn_cli.reporting.text.simulations import describe_power
    from pairfn_cli.simulation.planning import PowerCall

    call = PowerCall(n, effect, target, reps, choice, reading, smoothing, tests(reading))
    check_outputs(out.path, plot, execution.resume)
    case = None
    if pilot is not None:
        batch = call.read_pilot(open_inputs([pilot], reading, out.path, plot, execution.resume))
        out.finish(batch, out.tell(batch, ()))
        [case] = batch
    with progress_bar("Simulating", out.quiet) as progress:
        plan = call.plan(case, replace(execution, progress=progress))
    out.report(plan, [(plan.pilot, plan.warnings)], lambda *_: describe_power(plan))
    if plot is not None:
        from pairfn_cli.reporting.figures.power import draw_power
        from pairfn_cli.reporting.figures.style import save_figure

        save_figure(draw_power(plan), plot)
