"""The types of the keywords, for type checkers and editors."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict

from pairfn_cli.settings.analysis import (
    Adjustment,
    Alternative,
    DescribedRow,
    InferenceSettings,
    LocatedRow,
    Smoother,
    SmoothSettings,
    Weight,
)
from pairfn_cli.settings.figures import Drawn, Marking, Spread
from pairfn_cli.settings.methods import LocatorName, MeansMethod
from pairfn_cli.settings.reading import Duplicates, InputSettings
from pairfn_cli.settings.simulation import Preset, Process, Shape

if TYPE_CHECKING:
    import os

    import pandas as pd

Label = str | int | float
Ends = float | str | tuple[float | None, float | None] | None
Times = str | tuple[Label | None, Label | None] | None


class ReadOptions(TypedDict, total=False):
    subject: str | None
    condition: str | None
    time: str | None
    value: str | Sequence[str] | None
    wide: bool
    names: str | None
    sheet_names: str | None
    file_names: str | None
    axes: str | Sequence[str] | None
    time_step: float | str | None
    split: Mapping[str, str] | str | Sequence[str] | None
    pair_by_position: bool
    time_labels: Mapping[str, Label] | str | Sequence[str] | None
    control: Label | None
    treatment: Label | Sequence[Label] | None
    period: str | Mapping[str, Sequence[Label]] | None
    between: str | Mapping[str, Sequence[Label]] | None
    overall: bool
    all_pairs: bool
    against: float | None
    joint: bool
    summary: str | Sequence[str] | None
    log: bool
    covariate: str | Sequence[str] | None
    model: str | None
    contrasts: str | None
    join: "str | os.PathLike[str] | pd.DataFrame | None"
    where: Mapping[str, Label | Sequence[Label]] | str | Sequence[str] | None
    by: str | Sequence[str] | None
    duplicates: Duplicates
    baseline: Times
    divide_by: str | None
    window: Times
    bin: Label | None
    align: str | float
    change: str | Mapping[str, Sequence[Label]] | None
    impute: bool
    circular: float | None
    sep: str | None
    decimal: str | None
    encoding: str | None
    na: Label | Sequence[Label] | None
    sheet: str | int | None
    replace: Mapping[Any, float] | str | Sequence[str] | None
    header_rows: int | None


class LevelOptions(TypedDict, total=False):
    alternative: Alternative
    alpha: float
    flips: int
    seed: int


class TestOptions(LevelOptions, total=False):
    method: str | Sequence[str]
    weight: Weight


class TuningOptions(TypedDict, total=False):
    pve: float
    components: int | None
    knots: int
    basis: int


class SmoothOptions(ReadOptions, TuningOptions, total=False):
    smooth: Smoother


class ShowOptions(TypedDict, total=False):
    digits: int | None


class LabelOptions(TypedDict, total=False):
    label: Mapping[Any, str] | str | Sequence[str] | None


class LocateOptions(ReadOptions, LevelOptions, LabelOptions, ShowOptions, total=False):
    method: LocatorName
    per: LocatedRow
    adjust: Adjustment
    margin: Ends


class DescribeOptions(ReadOptions, LabelOptions, ShowOptions, total=False):
    per: DescribedRow
    method: MeansMethod | None
    alpha: float


class CompareOptions(SmoothOptions, TestOptions, LabelOptions, ShowOptions, total=False):
    adjust: Adjustment
    margin: Ends


class FigureOptions(CompareOptions, total=False):
    locate: Marking | None
    panels: str | Sequence[str] | None
    spread: Spread
    size: str | tuple[float, float] | None
    curves: Drawn
    xlabel: str | None
    ylabel: str | None
    log_axis: str | Sequence[str] | None
    font: str | None
    dpi: int


class ModelOptions(TypedDict, total=False):
    rho: float | None
    process: Process | None
    missing: float | None
    shape: Shape | None
    xi: float | None


class SimulateOptions(ModelOptions, total=False):
    n: int
    times: int | None
    seed: int


class RunOptions(TypedDict, total=False):
    scheduler: str | None
    resume: "str | os.PathLike[str] | None"


class StudyOptions(TestOptions, TuningOptions, RunOptions, total=False):
    preset: Preset | None
    n: int | Sequence[int] | None
    times: int | Sequence[int] | None
    rho: float | Sequence[float] | None
    process: Process | Sequence[Process] | None
    missing: float | Sequence[float] | None
    shape: Shape | Sequence[Shape] | None
    xi: float | Sequence[float] | None
    smooth: Smoother | Sequence[Smoother] | None
    reps: int | None


class PowerOptions(SmoothOptions, TestOptions, ModelOptions, RunOptions, total=False):
    n: int | Sequence[int] | None
    effect: float | None
    target: float
    reps: int


def all_settings(
    given: Mapping[str, Any],
) -> tuple[InputSettings, SmoothSettings, InferenceSettings]:
    """Build the settings of reading, smoothing and testing from the keywords of one call."""
    reading = InputSettings.of(given)
    return reading, SmoothSettings.of(given), InferenceSettings.asked(given, reading.lacks)
