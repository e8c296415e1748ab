"""pairfn study"""

from dataclasses import replace
from typing import Annotated, Any, get_args

from pairfn_cli.cli.model_options import (
    HELP,
    Plot,
    Running,
    check_outputs,
    choice_list,
    number_list,
    require_shape,
)
from pairfn_cli.cli.options import Levels, Methods, Texts, Tuning, option
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.common.settings import (
    DEFAULT_N,
    PAPER_METHODS,
    Preset,
    Process,
    Shape,
    Smoother,
    expand_methods,
)
from pairfn_cli.results import Results


def study(
    *,
    preset: Annotated[
        Preset | None, option("--preset", None, "The paper's grids. Other options override.")
    ] = None,
    n: Annotated[Texts, option("--n", "LIST", f"Pairs ({DEFAULT_N} if not given).")] = None,
    times: Annotated[Texts, option("--times", "LIST", HELP["times"])] = None,
    rho: Annotated[Texts, option("--rho", "LIST", HELP["rho"])] = None,
    process: Annotated[Texts, option("--process", "LIST", HELP["process"])] = None,
    missing: Annotated[Texts, option("--missing", "LIST", HELP["missing"])] = None,
    shape: Annotated[Texts, option("--shape", "LIST", HELP["shape"])] = None,
    xi: Annotated[Texts, option("--xi", "LIST", HELP["xi"])] = None,
    reps: Annotated[
        int | None, option("--reps", "N", "Data sets for each setting (1,000, or the preset's).")
    ] = None,
    method: Methods = None,
    levels: Levels,
    smooth: Annotated[
        Texts, option("--smooth", "LIST", "auto (default), face, sc or none.")
    ] = None,
    tuning: Tuning,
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
    from pairfn_cli.reporting.simulations import describe_study
    from pairfn_cli.simulation.study import PRESETS, Grid, run_study

    given: dict[str, Any] = {
        "n": n and number_list("--n", n, int),
        "times": times and number_list("--times", times, int),
        "rho": rho and number_list("--rho", rho, float),
        "process": process and choice_list("--process", process, get_args(Process)),
        "missing": missing and number_list("--missing", missing, float),
        "shape": shape and choice_list("--shape", shape, get_args(Shape)),
        "xi": xi and number_list("--xi", xi, float),
        "smooth": smooth and choice_list("--smooth", smooth, get_args(Smoother)),
        "reps": reps,
    }
    grid = PRESETS[preset] if preset else Grid()
    grid = replace(grid, **{name: value for name, value in given.items() if value is not None})
    require_shape(bool(shape) or grid.shape != ("none",) or not (xi and any(grid.xi)))
    methods = expand_methods(method or (PAPER_METHODS if preset else ["sdrt"]), levels.alternative)
    check_outputs(out.path, plot, execution.resume)

    with progress_bar("Simulating", out.quiet) as progress:
        execution = replace(execution, progress=progress)
        rates = run_study(grid, tuning, replace(levels, methods=methods), execution)
    out.report(Results(tuple(rates)), (), lambda rows, _: describe_study(rows))
    if plot is not None:
        from pairfn_cli.reporting.figure_style import save_figure
        from pairfn_cli.reporting.power_figure import draw_study

        save_figure(draw_study(rates), plot)
