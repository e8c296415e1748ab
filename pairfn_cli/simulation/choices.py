"""Turn the options of `simulate`, `study` and `power` into models and grids."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, get_args

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.units import TimeScale
from pairfn_cli.curves.curves import Curves
from pairfn_cli.settings.analysis import InferenceSettings, Smoother, SmoothSettings
from pairfn_cli.settings.methods import PAPER_TESTS
from pairfn_cli.settings.options import Choice, choose
from pairfn_cli.settings.recording import recorded
from pairfn_cli.settings.simulation import (
    DEFAULT_RHO,
    DEFAULT_TIMES,
    GridSettings,
    ModelSettings,
    Preset,
    Process,
    SampleSettings,
    Shape,
)
from pairfn_cli.settings.values import split_commas
from pairfn_cli.simulation.model import Model, effect_curve
from pairfn_cli.simulation.study import PRESETS, Grid
from pairfn_cli.simulation.tasks import random_stream

Number = TypeVar("Number", int, float)


def chosen_effect(settings: ModelSettings) -> tuple[Shape, float]:
    """Return the shape and the size of the effect that --shape and --xi ask for."""
    _require_shape(settings.shape is not None or not settings.xi)
    return settings.shape or "none", 1.0 if settings.xi is None else settings.xi


def chosen_model(settings: ModelSettings, n: int) -> Model:
    return Model(
        n=n,
        n_times=DEFAULT_TIMES if settings.times is None else settings.times,
        rho=DEFAULT_RHO if settings.rho is None else settings.rho,
        process=settings.process or "gaussian",
        missing=settings.missing or 0.0,
    )


def draw_sample(settings: ModelSettings, sample: SampleSettings) -> Curves:
    """Draw one simulated data set, as `pairfn simulate` writes it."""
    model = chosen_model(settings, sample.n)
    effect = effect_curve(*chosen_effect(settings), model.times)
    values = model.draw(random_stream(sample.seed, model.identity, 0), 1)[0]
    values[1] += effect
    digits = len(str(sample.n))
    subjects = tuple(f"s{number:0{digits}}" for number in range(1, sample.n + 1))
    return Curves(values, model.times, TimeScale(), ("control", "treatment"), subjects)


def study_grid(settings: GridSettings) -> Grid:
    """Return the preset's grid, or the default one, with the user's options applied."""
    numbers: dict[str, Callable[[str], Any]] = {"n": int, "times": int}
    words = {"process": Process, "shape": Shape, "smooth": Smoother}
    given: dict[str, Any] = {}
    for name, entries in settings.changed().items():
        if name == "reps":
            given[name] = entries
        elif name in words:
            given[name] = _choice_list(f"--{name}", entries, get_args(words[name]))
        elif name != "preset":
            given[name] = number_list(f"--{name}", entries, numbers.get(name, float))
    grid = replace(PRESETS[settings.preset] if settings.preset else Grid(), **given)
    _require_shape("shape" in given or grid.shape != ("none",) or not any(given.get("xi", ())))
    return grid


def study_tests(given: Mapping[str, Any], preset: Preset | None) -> InferenceSettings:
    """Return the tests of a study. With a preset, the default is the paper's tests."""
    usual = PAPER_TESTS if preset else None
    return InferenceSettings.asked({**given, "method": given.get("method") or usual})


def study_options(
    grid: Grid, tuning: SmoothSettings, inference: InferenceSettings
) -> dict[str, Any]:
    """Return the keywords that repeat a study, with a preset's settings spelled out."""
    options = recorded(grid, tuning, inference, without=("adjust",))
    if grid.shape == ("none",):  # which has no size, and refuses one
        del options["xi"]
    return options


def number_list(
    flag: str, entries: Sequence[str], kind: Callable[[str], Number]
) -> tuple[Number, ...]:
    """Parse an option's comma-separated numbers, dropping repeats."""
    try:
        numbers = tuple(dict.fromkeys(map(kind, split_commas(entries))))
        if all(map(math.isfinite, numbers)):
            return numbers
    except (ValueError, OverflowError):
        pass
    wanted = "whole numbers" if kind is int else "numbers"
    raise UsageError(f"{flag} takes {wanted} separated by commas; not '{','.join(entries)}'.")


def _choice_list(
    flag: str, entries: Sequence[str], choices: Sequence[Choice]
) -> tuple[Choice, ...]:
    return tuple(dict.fromkeys(choose(flag, name, choices) for name in split_commas(entries)))


def _require_shape(holds: bool) -> None:
    require(holds, "--xi is the size of a difference, so it needs a --shape, such as linear.")
