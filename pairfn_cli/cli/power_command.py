"""pairfn power"""

from dataclasses import replace
from typing import Annotated

import typer

from pairfn_cli.cli.groups import Fields
from pairfn_cli.cli.inputs import open_inputs
from pairfn_cli.cli.options import (
    Inference,
    Smoothing,
    Text,
    Texts,
    for_design,
    option,
)
from pairfn_cli.cli.output import ReportOutput
from pairfn_cli.cli.simulation_commands import OneModel, Plot, Running, check_outputs
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.design import NOT_PLANNED
from pairfn_cli.settings.reading import InputSettings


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
