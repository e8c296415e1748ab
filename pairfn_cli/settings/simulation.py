"""The options of the commands that simulate. None is an option that was not given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pairfn_cli.settings.analysis import DEFAULT_SEED
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.values import texts

Process = Literal["gaussian", "t"]
Shape = Literal["none", "linear", "parabola", "crossing", "bump", "plateau", "constant"]
Preset = Literal["table1", "table2", "power", "power-sc"]

DEFAULT_N = 30
DEFAULT_TIMES = 120
DEFAULT_RHO = 0.5

_option = section("Options")
_model = section("Model")
_running = section("Running")
_TIMES = f"Number of times, evenly spaced from 0 to 1 ({DEFAULT_TIMES} if not given)."
_RHO = f"Correlation of a subject's two processes ({DEFAULT_RHO} if not given)."
_PROCESS = "gaussian (if not given) or t, on 2 degrees of freedom."
_MISSING = "Share of values missing at random (none if not given)."
_SHAPE = "The difference: none, linear, parabola, crossing, bump, plateau or constant."
_XI = "Size of the difference (1 if not given)."


@dataclass(frozen=True, kw_only=True)
class ModelSettings(Options):
    """One setting of the paper's model."""

    times: int | None = _model(None, "N", _TIMES)
    rho: float | None = _model(None, "R", _RHO)
    process: Process | None = _model(None, "NAME", _PROCESS)
    missing: float | None = _model(None, "SHARE", _MISSING)
    shape: Shape | None = _model(None, "NAME", _SHAPE)
    xi: float | None = _model(None, "SIZE", _XI)


@dataclass(frozen=True, kw_only=True)
class SampleSettings(Options):
    """The one data set of `simulate`."""

    n: int = _option(DEFAULT_N, "N", "Number of pairs.")
    seed: int = _option(
        DEFAULT_SEED,
        "N",
        "Seed of the random numbers.",
        valid=lambda seed: seed >= 0,
        otherwise="must be 0 or more.",
    )


@dataclass(frozen=True, kw_only=True)
class GridSettings(Options):
    """The settings of `study`, of which every combination is run."""

    preset: Preset | None = _option(None, None, "The paper's grids. Other options override.")
    n: tuple[str, ...] = _model((), "LIST", f"Pairs ({DEFAULT_N} if not given).", parse=texts)
    times: tuple[str, ...] = _model((), "LIST", _TIMES, parse=texts)
    rho: tuple[str, ...] = _model((), "LIST", _RHO, parse=texts)
    process: tuple[str, ...] = _model((), "LIST", _PROCESS, parse=texts)
    missing: tuple[str, ...] = _model((), "LIST", _MISSING, parse=texts)
    shape: tuple[str, ...] = _model((), "LIST", _SHAPE, parse=texts)
    xi: tuple[str, ...] = _model((), "LIST", _XI, parse=texts)
    reps: int | None = _option(None, "N", "Data sets for each setting (1,000, or the preset's).")
    smooth: tuple[str, ...] = section("Smoothing")(
        (), "LIST", "auto (default), face, sc or none.", parse=texts
    )


@dataclass(frozen=True, kw_only=True)
class PowerSettings(Options):
    """The question of `power`."""

    n: tuple[str, ...] = _option(
        (), "LIST", "Numbers of pairs (10,20,40 if not given).", parse=texts
    )
    effect: float | None = _option(None, "SIZE", "A constant shift, in the units of the value.")
    target: float = _option(0.8, "POWER", "The power to reach.")
    reps: int = _option(2_000, "N", "Simulated studies for each size.")


@dataclass(frozen=True, kw_only=True)
class RunSettings(Options):
    """Where the work runs. None of this can change a result."""

    jobs: int | None = _running(None, "N", "Processes; all cores if not given.")
    scheduler: str | None = _running(None, "ADDRESS", "Run on this Dask scheduler instead.")
    resume: Path | None = _running(None, "FILE", "Save finished work here, and continue from it.")
