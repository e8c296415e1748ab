"""The options of the commands that simulate, checked. None is an option that was not given."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar, get_args

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.units import TimeScale
from pairfn_cli.curves.curves import Curves
from pairfn_cli.settings.analysis import (
    DEFAULT_RHO,
    DEFAULT_TIMES,
    PAPER_METHODS,
    InferenceSettings,
    Preset,
    Process,
    Shape,
    Smoother,
)
from pairfn_cli.settings.options import Choice, choose
from pairfn_cli.settings.values import split_commas
from pairfn_cli.simulation.model import Model, effect_curve
from pairfn_cli.simulation.study import PRESETS, Grid
from pairfn_cli.simulation.tasks import random_stream

Number = TypeVar("Number", int, float)


@dataclass(frozen=True)
class ModelChoice:
    times: int | None = None
    rho: float | None = None
    process: Process | None = None
    missing: float | None = None
    shape: Shape | None = None
    xi: float | None = None

    @property
    def sets_variation(self) -> bool:
        return any(
            given is not None for given in (self.times, self.rho, self.process, self.missing)
        )

    def effect(self) -> tuple[Shape, float]:
        _require_shape(self.shape is not None or not self.xi)
        shape = choose("--shape", self.shape or "none", get_args(Shape))
        return shape, 1.0 if self.xi is None else self.xi

    def model(self, n: int) -> Model:
        return Model(
            n=n,
            n_times=DEFAULT_TIMES if self.times is None else self.times,
            rho=DEFAULT_RHO if self.rho is None else self.rho,
            process=choose("--process", self.process or "gaussian", get_args(Process)),
            missing=self.missing or 0.0,
        )

    def draw(self, n: int, seed: int) -> Curves:
        require(seed >= 0, "--seed must be 0 or more.")
        model = self.model(n)
        effect = effect_curve(*self.effect(), model.times)
        values = model.draw(random_stream(seed, model.identity, 0), 1)[0]
        values[1] += effect
        subjects = tuple(f"s{number:0{len(str(n))}}" for number in range(1, n + 1))
        return Curves(values, model.times, TimeScale(), ("control", "treatment"), subjects)


def study_grid(
    preset: Preset | None, lists: Mapping[str, Sequence[str] | None], reps: int | None
) -> Grid:
    """`lists` holds the text of the options that take lists."""
    numbers: dict[str, Callable[[str], Any]] = {"n": int, "times": int}
    words = {"process": Process, "shape": Shape, "smooth": Smoother}
    given: dict[str, Any] = {} if reps is None else {"reps": reps}
    for name, entries in lists.items():
        if entries and name in words:
            given[name] = _choice_list(f"--{name}", entries, get_args(words[name]))
        elif entries:
            given[name] = number_list(f"--{name}", entries, numbers.get(name, float))
    grid = replace(
        PRESETS[choose("--preset", preset, get_args(Preset))] if preset else Grid(), **given
    )
    _require_shape("shape" in given or grid.shape != ("none",) or not any(given.get("xi", ())))
    return grid


def study_tests(given: Mapping[str, Any], preset: Preset | None) -> InferenceSettings:
    usual = PAPER_METHODS if preset else None
    return InferenceSettings.asked({**given, "method": given.get("method") or usual})


def number_list(
    flag: str, entries: Sequence[str], kind: Callable[[str], Number]
) -> tuple[Number, ...]:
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
