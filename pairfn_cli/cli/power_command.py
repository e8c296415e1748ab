"""pairfn power"""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from pairfn_cli.cli.model_options import (
    ModelChoice,
    OneModel,
    Plot,
    Running,
    check_outputs,
    number_list,
)
from pairfn_cli.cli.options import Inference, Reading, Smoothing, Text, Texts, option
from pairfn_cli.cli.output import Output, ReportOutput
from pairfn_cli.cli.terminal import progress_bar
from pairfn_cli.common.settings import InputSettings, Shape, require
from pairfn_cli.results import Results, plain

if TYPE_CHECKING:
    from pairfn_cli.analysis.batch import Case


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
    inference: Inference,
    reading: Reading,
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
    from pairfn_cli.analysis import cautions
    from pairfn_cli.reporting import phrases
    from pairfn_cli.reporting.simulations import describe_power
    from pairfn_cli.simulation.model import Model, effect_curve
    from pairfn_cli.simulation.pilot import Pilot
    from pairfn_cli.simulation.power import PowerQuestion, answer_power

    sizes = number_list("--n", n or ["10,20,40"], int)
    assumed = _assumed_effect(effect, choice)
    check_outputs(out.path, plot, execution.resume, pilot)
    source: Model | Pilot
    if pilot is None:
        require(
            assumed is not None, "Name a pilot file, or give --effect or --shape for the model."
        )
        require(reading == InputSettings(), "Options about columns or files need a pilot file.")
        about, warnings, source = None, [], choice.model(sizes[0])
        variation = (
            f"the paper's model: {source.process}, {source.n_times} times, rho = {source.rho:g}"
        )
    else:
        require(
            not choice.sets_variation, "--times, --rho, --process and --missing go with no pilot."
        )
        inference.require_direction(reading)
        case = _read_pilot(pilot, reading, out)
        about, source = case.about, Pilot.from_curves(case.curves.values, case.curves.times)
        warnings = [*case.warnings, *cautions.about_pilot(about.n_pairs, assumed is None)]
        variation = f"{phrases.title(about)}; {phrases.data_used(about)}"

    if assumed is None and isinstance(source, Pilot):
        curve, wording = source.mean_difference, "the pilot's own mean difference curve"
    else:
        shape, size = assumed or ("none", 0.0)
        curve, wording = (
            effect_curve(shape, size, source.times),
            f"{shape} difference of size {size:g}",
        )
    question = PowerQuestion(
        source, curve, assumed is None, sizes, target, reps, smoothing, inference
    )
    with progress_bar("Simulating", out.quiet) as progress:
        answer = answer_power(question, replace(execution, progress=progress))

    extras = {
        "target": target,
        "effect": wording,
        "required_n": answer.required_n,
        "required_n_range": answer.required_n_range,
        "pilot": about,
        "warnings": warnings,
    }
    document = describe_power(question, answer, variation, wording)
    out.report(Results(answer.estimates), [(about, warnings)], lambda *_: document, plain(extras))
    if plot is not None:
        from pairfn_cli.reporting.figure_style import save_figure
        from pairfn_cli.reporting.power_figure import draw_power

        save_figure(draw_power(answer, target), plot)


def _assumed_effect(effect: float | None, choice: ModelChoice) -> tuple[Shape, float] | None:
    if effect is not None:
        require(choice.shape is None and choice.xi is None, "Give --effect or --shape, not both.")
        return "constant", effect
    shape, size = choice.effect()
    if choice.shape is None and choice.xi is None:
        return None
    return shape, 0.0 if shape == "none" else size


def _read_pilot(pilot: str, reading: InputSettings, out: Output) -> "Case":
    from pairfn_cli.analysis.batch import run_batch

    batch = run_batch([pilot], reading, lambda case: [case])
    out.finish(batch, out.tell(batch, ()))
    require(
        len(batch) == 1,
        f"{pilot} gives {len(batch)} analyses, and power plans one at a time. Pick it with a "
        "single --value, --where in place of --by, and --treatment.",
    )
    return batch[0]
