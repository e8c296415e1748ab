"""The functions that simulate. They use one core unless `jobs` says otherwise."""

from typing import TYPE_CHECKING, Unpack

from numpy.typing import ArrayLike

from pairfn_cli.api.data import Data, open_data
from pairfn_cli.api.keywords import PowerOptions, SimulateOptions, StudyOptions, all_settings
from pairfn_cli.api.public import public, require_all
from pairfn_cli.results.collection import Results
from pairfn_cli.results.simulated import Plan, Rate
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.checking import check_call
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.simulation import (
    GridSettings,
    ModelSettings,
    PowerSettings,
    RunSettings,
    SampleSettings,
)
from pairfn_cli.simulation.choices import draw_sample, study_grid, study_options, study_tests
from pairfn_cli.simulation.engine import Execution
from pairfn_cli.simulation.planning import PowerCall
from pairfn_cli.simulation.study import run_study

if TYPE_CHECKING:
    import pandas as pd


@public(SimulateOptions, SampleSettings, ModelSettings)
def simulate(**options: Unpack[SimulateOptions]) -> "pd.DataFrame":
    """Simulate one data set from the paper's model. This is `pairfn simulate`.

    {keywords}
    Returns
    -------
    pandas.DataFrame
        The table has one row for each subject, condition and time.

    Examples
    --------
    >>> simulate(n=10, times=20, shape="linear", xi=0.6).shape
    (400, 4)
    """
    from pairfn_cli.reporting.export.long_data import curves_table

    curves = draw_sample(ModelSettings.of(options), SampleSettings.of(options))
    frame: pd.DataFrame = curves_table(curves).to_pandas()
    return frame


@public(StudyOptions, GridSettings, InferenceSettings, SmoothSettings, RunSettings)
def study(*, jobs: int | None = 1, **options: Unpack[StudyOptions]) -> Results[Rate]:
    """Estimate type I error and power on the paper's model. This is `pairfn study`.

    Parameters
    ----------
    jobs : int or None, default 1
        Use this many processes, or all cores if None. To use several in a script, put the call
        under `if __name__ == "__main__":`.

    {keywords}
    Returns
    -------
    Results
        There is one result for each method and each combination of the settings. It has the
        `rejection_rate` and its confidence interval.

    Examples
    --------
    >>> [rate.n for rate in study(n=[10, 20], times=20, reps=50)]
    [10, 20]
    """
    settings = GridSettings.of(options)
    tuning = SmoothSettings.of({**options, "smooth": None})
    inference = study_tests(options, settings.preset)
    check_call("study", settings, tuning, inference)
    execution = Execution(RunSettings.of({**options, "jobs": jobs}))
    grid = study_grid(settings)
    rates = run_study(grid, tuning, inference, execution)
    return Results(tuple(rates), options=study_options(grid, tuning, inference))


@public(
    PowerOptions,
    PowerSettings,
    ModelSettings,
    InferenceSettings,
    InputSettings,
    SmoothSettings,
    RunSettings,
)
def power(
    pilot: "Data | None" = None,
    *,
    times: int | ArrayLike | None = None,
    jobs: int | None = 1,
    **options: Unpack[PowerOptions],
) -> Plan:
    """Estimate how many subjects the next study needs. This is `pairfn power`.

    Parameters
    ----------
    pilot : path, DataFrame or arrays, optional
        Give data that vary as the next study's will. Without a pilot, the paper's model is used.
    times : array or int, optional
        If the pilot is given as arrays, give its times. Without a pilot, give the number of times.
    jobs : int or None, default 1
        Use this many processes, or all cores if None. To use several in a script, put the call
        under `if __name__ == "__main__":`.

    {keywords}
    Returns
    -------
    Results
        There is one result for each method and number of subjects, with its `power`. For each
        method, `required_n` gives the number of subjects that reaches the target.

    Examples
    --------
    >>> power(shape="constant", xi=3, times=20, n=10, reps=50)[0].power
    1.0
    """
    n_times, axis = (times, None) if isinstance(times, int) else (None, times)
    if pilot is None and axis is not None:
        raise TypeError(
            "Without a pilot, times= takes the number of times to simulate, such as 50."
        )
    reading, smoothing, inference = all_settings(options)
    model = ModelSettings.of({**options, "times": n_times})
    call = PowerCall(PowerSettings.of(options), model, reading, smoothing, inference)
    case = None
    if pilot is not None:
        [case] = require_all(call.read_pilot(open_data(pilot, axis, reading)))
    return call.plan(case, Execution(RunSettings.of({**options, "jobs": jobs})))
