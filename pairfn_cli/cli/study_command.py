"""pairfn study"""

from dataclasses import replace
from typing import Annotated, Any

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.options import Texts, option, panel
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.simulation_commands import HELP, Plot, Running, check_outputs, modelling
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.results import Results
from pairfn_cli.settings.analysis import DEFAULT_N, InferenceSettings, Preset, SmoothSettings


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
