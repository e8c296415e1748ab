"""The functions that simulate. They use one core unless `jobs` says otherwise."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from numpy.typing import ArrayLike

from pairfn_cli.api.analyses import whole
from pairfn_cli.api.data import Data, open_data
from pairfn_cli.api.keywords import PowerOptions, StudyOptions, all_settings, checked
from pairfn_cli.results.collection import Results
from pairfn_cli.results.simulated import Plan, Rate
from pairfn_cli.settings.analysis import (
    DEFAULT_N,
    DEFAULT_SEED,
    Preset,
    Process,
    Shape,
    Smoother,
    SmoothSettings,
)
from pairfn_cli.settings.values import texts
from pairfn_cli.simulation.choices import ModelChoice, study_grid, study_tests
from pairfn_cli.simulation.engine import Execution
from pairfn_cli.simulation.planning import PowerCall
from pairfn_cli.simulation.study import run_study

if TYPE_CHECKING:
    import pandas as pd


def simulate(
    *,
    n: int = DEFAULT_N,
    times: int | None = None,
    rho: float | None = None,
    process: Process | None = None,
    missing: float | None = None,
    shape: Shape | None = None,
    xi: float | None = None,
    seed: int = DEFAULT_SEED,
) -> "pd.DataFrame":
    """One data set from the paper's model, as `pairfn simulate` writes it."""
    from pairfn_cli.reporting.export.long_data import curves_table

    curves = ModelChoice(times, rho, process, missing, shape, xi).draw(n, seed)
    frame: pd.DataFrame = curves_table(curves).to_pandas()
    return frame


def study(
    *,
    preset: Preset | None = None,
    n: int | Sequence[int] | None = None,
    times: int | Sequence[int] | None = None,
    rho: float | Sequence[float] | None = None,
    process: Process | Sequence[Process] | None = None,
    missing: float | Sequence[float] | None = None,
    shape: Shape | Sequence[Shape] | None = None,
    xi: float | Sequence[float] | None = None,
    smooth: Smoother | Sequence[Smoother] | None = None,
    reps: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    **options: Unpack[StudyOptions],
) -> Results[Rate]:
    """Type I error and power on the paper's model, over every combination: `pairfn study`."""
    given = checked(options, StudyOptions)
    smoothing, inference = SmoothSettings.of(given), study_tests(given, preset)
    lists: dict[str, object] = {"n": n, "times": times, "rho": rho, "process": process}
    lists |= {"missing": missing, "shape": shape, "xi": xi, "smooth": smooth}
    grid = study_grid(
        preset, {name: texts(own) for name, own in lists.items() if own is not None}, reps
    )
    execution = Execution(jobs, scheduler, Path(resume) if resume else None)
    return Results(tuple(run_study(grid, smoothing, inference, execution)))


def power(
    pilot: "Data | None" = None,
    *,
    n: int | Sequence[int] | None = None,
    effect: float | None = None,
    target: float = 0.8,
    reps: int = 2_000,
    times: int | ArrayLike | None = None,
    rho: float | None = None,
    process: Process | None = None,
    missing: float | None = None,
    shape: Shape | None = None,
    xi: float | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    **options: Unpack[PowerOptions],
) -> Plan:
    """How many subjects? `pairfn power`. `times` are a pilot array's, or the model's number."""
    count, axis = (times, None) if isinstance(times, int) else (None, times)
    reading, smoothing, inference = all_settings(checked(options, PowerOptions))
    choice = ModelChoice(count, rho, process, missing, shape, xi)
    call = PowerCall(
        None if n is None else texts(n), effect, target, reps, choice, reading, smoothing, inference
    )
    if pilot is None and axis is not None:
        raise TypeError("with no pilot, times= is the model's number of times")
    case = None if pilot is None else whole(call.read_pilot(open_data(pilot, axis, reading)))[0]
    return call.plan(case, Execution(jobs, scheduler, Path(resume) if resume else None))
