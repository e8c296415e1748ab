"""Rejection rates over a grid of settings, and the paper's own grids."""

from dataclasses import asdict, dataclass, replace
from itertools import product

import numpy as np

from pairfn_cli.common.errors import DataError, UsageError
from pairfn_cli.results.simulated import Rate
from pairfn_cli.settings.analysis import InferenceSettings, Smoother, SmoothSettings
from pairfn_cli.settings.simulation import (
    DEFAULT_N,
    DEFAULT_RHO,
    DEFAULT_TIMES,
    Preset,
    Process,
    Shape,
)
from pairfn_cli.simulation.engine import Execution, open_engine, wilson_interval
from pairfn_cli.simulation.model import Model, effect_curve
from pairfn_cli.simulation.tasks import Experiment
from pairfn_cli.smoothing.fpca import resolve_smoother


@dataclass(frozen=True)
class Grid:
    """The settings of a study, of which every combination is run.

    The shape `none` has just one size, 0.
    """

    n: tuple[int, ...] = (DEFAULT_N,)
    times: tuple[int, ...] = (DEFAULT_TIMES,)
    rho: tuple[float, ...] = (DEFAULT_RHO,)
    process: tuple[Process, ...] = ("gaussian",)
    missing: tuple[float, ...] = (0.0,)
    shape: tuple[Shape, ...] = ("none",)
    xi: tuple[float, ...] = (1.0,)
    smooth: tuple[Smoother, ...] = ("auto",)
    reps: int = 1_000

    @property
    def effects(self) -> list[tuple[Shape, float]]:
        return [
            (shape, xi) for shape in self.shape for xi in ((0.0,) if shape == "none" else self.xi)
        ]


_TABLE_1 = Grid(
    n=(15, 30, 60),
    times=(40, 120, 360),
    rho=(0.5, 0.75),
    process=("gaussian", "t"),
    smooth=("face",),
    reps=10_000,
)
_TABLE_2 = replace(_TABLE_1, times=(80,), rho=(2 / 3,), smooth=("sc",))


def _power_curves(table: Grid) -> Grid:
    sizes = tuple(round(0.12 * step, 2) for step in range(1, 26))
    return replace(table, shape=("linear", "parabola"), xi=sizes, reps=1_000)


PRESETS: dict[Preset, Grid] = {
    "table1": _TABLE_1,
    "table2": _TABLE_2,
    "power": _power_curves(_TABLE_1),
    "power-sc": _power_curves(_TABLE_2),
}


def run_study(
    grid: Grid, smoothing: SmoothSettings, inference: InferenceSettings, execution: Execution
) -> list[Rate]:
    """Return the rejection rate of each method under every combination of the grid."""
    scenarios = _scenarios(grid)
    experiments = [
        Experiment(
            name=f"{model.identity}/{smoother}",
            source=model,
            effects=np.array([effect_curve(*effect, model.times) for effect in grid.effects]),
            smoothing=replace(smoothing, smooth=smoother),
            inference=inference,
            reps=grid.reps,
        )
        for model, smoother in scenarios
    ]
    settings = {"command": "study"} | asdict(smoothing) | asdict(inference) | asdict(grid)
    with open_engine(execution, settings) as engine:
        tallies = engine.count(experiments)

    rates = []
    for (model, smoother), tally in zip(scenarios, tallies, strict=True):
        outcomes = product(grid.effects, inference.methods)
        for ((shape, xi), method), rejections in zip(outcomes, tally.ravel().tolist(), strict=True):
            low, high = wilson_interval(rejections, grid.reps)
            rates.append(
                Rate(
                    **vars(model),
                    shape=shape,
                    xi=xi,
                    smooth=smoother,
                    method=method,
                    alternative=inference.alternative,
                    alpha=inference.alpha,
                    reps=grid.reps,
                    rejection_rate=rejections / grid.reps,
                    ci_low=low,
                    ci_high=high,
                )
            )
    return rates


def _scenarios(grid: Grid) -> list[tuple[Model, Smoother]]:
    """Return each model with its smoother, in the paper's order and with `auto` resolved."""
    combinations = product(grid.smooth, grid.missing, grid.rho, grid.times, grid.process, grid.n)
    try:
        scenarios = [
            (Model(n, times, rho, process, missing), resolve_smoother(asked, times, missing > 0))
            for asked, missing, rho, times, process, n in combinations
        ]
    except DataError as error:
        raise UsageError(str(error)) from None
    return list(dict.fromkeys(scenarios))
