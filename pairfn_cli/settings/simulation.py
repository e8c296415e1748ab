"""The options of the commands that simulate. None means that an option was not given."""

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
_TIMES = f"Set the number of times, evenly spaced from 0 to 1. The default is {DEFAULT_TIMES}."
_RHO = f"Set the correlation between a subject's two curves. The default is {DEFAULT_RHO}."
_PROCESS = "Choose the noise: gaussian (the default), or t with 2 degrees of freedom (heavy tails)."
_MISSING = "Remove this share of the values at random. By default none are removed."
_SHAPE = (
    "Choose the shape of the true difference. The shapes are none, linear, parabola, crossing, "
    "bump, plateau and constant."
)
_XI = "Set the size of the true difference. The default is 1."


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
    """The size and the seed of the data set that `simulate` writes."""

    n: int = _option(DEFAULT_N, "N", "Set the number of subjects.")
    seed: int = _option(
        DEFAULT_SEED,
        "N",
        "Set the random seed. The same seed gives the same result.",
        valid=lambda seed: seed >= 0,
        otherwise="must be 0 or more.",
    )


@dataclass(frozen=True, kw_only=True)
class GridSettings(Options):
    """The settings of `study`, of which every combination is run."""

    preset: Preset | None = _option(
        None,
        None,
        "Run a part of the paper's simulation study. Other options override its settings.",
    )
    n: tuple[str, ...] = _model(
        (), "LIST", f"Set the numbers of subjects. The default is {DEFAULT_N}.", parse=texts
    )
    times: tuple[str, ...] = _model((), "LIST", _TIMES, parse=texts)
    rho: tuple[str, ...] = _model((), "LIST", _RHO, parse=texts)
    process: tuple[str, ...] = _model((), "LIST", _PROCESS, parse=texts)
    missing: tuple[str, ...] = _model((), "LIST", _MISSING, parse=texts)
    shape: tuple[str, ...] = _model((), "LIST", _SHAPE, parse=texts)
    xi: tuple[str, ...] = _model((), "LIST", _XI, parse=texts)
    reps: int | None = _option(
        None,
        "N",
        "Set the number of data sets for each setting. The default is 1,000, unless the preset "
        "has its own.",
    )
    smooth: tuple[str, ...] = section("Smoothing")(
        (), "LIST", "Choose the smoothers: auto (the default), face, sc or none.", parse=texts
    )


@dataclass(frozen=True, kw_only=True)
class PowerSettings(Options):
    """The effect, the sizes and the target that `power` plans for."""

    n: tuple[str, ...] = _option(
        (), "LIST", "Set the numbers of subjects to try. The default is 10,20,40.", parse=texts
    )
    effect: float | None = _option(
        None,
        "SIZE",
        "Assume a constant difference of this size. It is in the units of the outcome.",
    )
    target: float = _option(0.8, "POWER", "Set the power that the study should reach.")
    reps: int = _option(2_000, "N", "Simulate this many studies of each size.")


@dataclass(frozen=True, kw_only=True)
class RunSettings(Options):
    """Where the work runs. None of this can change a result."""

    jobs: int | None = _running(
        None, "N", "Use this many processes. By default all cores are used."
    )
    scheduler: str | None = _running(
        None, "ADDRESS", "Run on the Dask cluster whose scheduler has this address."
    )
    resume: Path | None = _running(
        None, "FILE", "Save finished work in this file, and continue from it after an interruption."
    )
