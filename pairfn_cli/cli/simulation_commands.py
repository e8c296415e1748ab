"""The options of the commands that simulate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pairfn_cli.cli.groups import Group
from pairfn_cli.cli.options import Text, panel
from pairfn_cli.cli.output import writing
from pairfn_cli.cli.terminal import say
from pairfn_cli.reporting.export.destination import check_destination, figure_format
from pairfn_cli.settings.analysis import DEFAULT_RHO, DEFAULT_TIMES, Process, Shape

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
