"""The options of the commands that simulate."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

from pairfn_cli.cli.groups import Group
from pairfn_cli.cli.options import Text, option
from pairfn_cli.common.errors import UsageError
from pairfn_cli.common.settings import (
    DEFAULT_RHO,
    DEFAULT_TIMES,
    Choice,
    Process,
    Shape,
    choose,
    require,
    split_commas,
)
from pairfn_cli.reporting.destination import check_destination, figure_format

if TYPE_CHECKING:
    from pairfn_cli.simulation.engine import Execution
    from pairfn_cli.simulation.model import Model

Number = TypeVar("Number", int, float)

HELP = {
    "times": f"Number of times, evenly spaced from 0 to 1 ({DEFAULT_TIMES} if not given).",
    "rho": f"Correlation of a subject's two processes ({DEFAULT_RHO} if not given).",
    "process": "gaussian (if not given) or t, on 2 degrees of freedom.",
    "missing": "Share of values missing at random (none if not given).",
    "shape": "The difference: none, linear, parabola, crossing, bump or constant.",
    "xi": "Size of the difference (1 if not given).",
}


@dataclass(frozen=True)
class ModelChoice:
    """One setting of the model. None is an option that was not given."""

    times: Annotated[int | None, option("--times", "N", HELP["times"])] = None
    rho: Annotated[float | None, option("--rho", "R", HELP["rho"])] = None
    process: Annotated[Process | None, option("--process", "NAME", HELP["process"])] = None
    missing: Annotated[float | None, option("--missing", "SHARE", HELP["missing"])] = None
    shape: Annotated[Shape | None, option("--shape", "NAME", HELP["shape"])] = None
    xi: Annotated[float | None, option("--xi", "SIZE", HELP["xi"])] = None

    @property
    def sets_variation(self) -> bool:
        return any(
            given is not None for given in (self.times, self.rho, self.process, self.missing)
        )

    def effect(self) -> tuple[Shape, float]:
        require_shape(self.shape is not None or not self.xi)
        return self.shape or "none", 1.0 if self.xi is None else self.xi

    def model(self, n: int) -> "Model":
        from pairfn_cli.simulation.model import Model

        return Model(
            n=n,
            n_times=DEFAULT_TIMES if self.times is None else self.times,
            rho=DEFAULT_RHO if self.rho is None else self.rho,
            process=self.process or "gaussian",
            missing=self.missing or 0.0,
        )


def _execution(
    jobs: Annotated[int | None, option("--jobs", "N", "Processes; all cores if not given.")] = None,
    scheduler: Annotated[
        Text, option("--scheduler", "ADDRESS", "Run on this Dask scheduler instead.")
    ] = None,
    resume: Annotated[
        Path | None, option("--resume", "FILE", "Save finished work here, and continue from it.")
    ] = None,
) -> "Execution":
    from pairfn_cli.simulation.engine import Execution

    return Execution(jobs, scheduler, resume)


OneModel = Annotated[ModelChoice, Group(ModelChoice)]
Running = Annotated["Execution", Group(_execution)]
Plot = Annotated[
    Path | None, option("--plot", "FIGURE", "Also draw the power curves: .png, .svg or .pdf.")
]


def require_shape(holds: bool) -> None:
    require(holds, "--xi is the size of a difference, so it needs a --shape, such as linear.")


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


def choice_list(flag: str, entries: Sequence[str], choices: Sequence[Choice]) -> tuple[Choice, ...]:
    return tuple(dict.fromkeys(choose(flag, name, choices) for name in split_commas(entries)))


def check_outputs(
    results: Path | None, plot: Path | None, resume: Path | None, pilot: str | None = None
) -> None:
    """No two of a run's files may be one."""
    if plot is not None:
        figure_format(plot)
    check_destination(resume, [pilot])
    check_destination(plot, [pilot, resume])
    check_destination(results, [pilot, resume, plot])
