"""The keywords, typed, and their way into the settings that the commands also build."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, TypedDict, TypeVar

from pairfn_cli.common.input_settings import Alignment, Duplicates, InputSettings
from pairfn_cli.common.settings import (
    Adjustment,
    Alternative,
    InferenceSettings,
    Locator,
    Smoother,
    SmoothSettings,
    Weight,
    expand_methods,
)

Label = str | int | float
Span = str | tuple[Label | None, Label | None] | None
Settings = TypeVar("Settings", InputSettings, SmoothSettings, InferenceSettings)


class ReadOptions(TypedDict, total=False):
    subject: str | None
    condition: str | None
    time: str | None
    value: str | Sequence[str] | None
    wide: bool
    names: str | None
    sheet_names: str | None
    file_names: str | None
    pair_by_position: bool
    time_labels: Mapping[str, Label] | str | Sequence[str] | None
    control: Label | None
    treatment: Label | Sequence[Label] | None
    period: str | None
    between: str | Mapping[str, Sequence[Label]] | None
    overall: bool
    all_pairs: bool
    against: float | None
    joint: bool
    where: Mapping[str, Label | Sequence[Label]] | str | Sequence[str] | None
    by: str | Sequence[str] | None
    duplicates: Duplicates
    baseline: Span
    window: Span
    bin: Label | None
    align: Alignment
    change: str | Mapping[str, Sequence[Label]] | None
    circular: float | None
    sep: str | None
    decimal: str | None
    encoding: str | None
    na: Label | Sequence[Label] | None
    sheet: str | int | None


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


class LocateOptions(ReadOptions, LevelOptions, total=False):
    method: Locator
    adjust: Adjustment


class CompareOptions(SmoothOptions, TestOptions, total=False):
    adjust: Adjustment


class StudyOptions(TestOptions, TuningOptions, total=False):
    pass


class PowerOptions(SmoothOptions, TestOptions, total=False):
    pass


def checked(options: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    """Each keyword that was given, in the form of its option."""
    if unknown := options.keys() - allowed.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if name in ("where", "time_labels") and isinstance(value, Mapping):
            given[name] = tuple(f"{key}={level}" for key in value for level in texts(value[key]))
        elif name in ("between", "change") and isinstance(value, Mapping):
            given[name] = ",".join(f"{key}={','.join(texts(value[key]))}" for key in value)
        elif name in ("window", "baseline") and isinstance(value, tuple | list):
            sides = ["" if side is None else str(side) for side in value]
            given[name] = (".." if ":" in "".join(sides) else ":").join(sides)
        elif name in ("value", "treatment", "where", "by", "na", "time_labels"):
            given[name] = texts(value)
        elif name in ("subject", "condition", "time", "control", "bin", "sheet", "period"):
            given[name] = str(value)
        elif name in ("against", "circular"):
            given[name] = float(value)
    return given


def build(kind: type[Settings], given: Mapping[str, Any]) -> Settings:
    return kind(**{entry.name: given[entry.name] for entry in fields(kind) if entry.name in given})


def all_settings(
    given: Mapping[str, Any],
) -> tuple[InputSettings, SmoothSettings, InferenceSettings]:
    reading, names = build(InputSettings, given), texts(given.get("method", "sdrt"))
    methods = expand_methods(names, given.get("alternative", "two-sided"), reading.lacks)
    return (
        reading,
        build(SmoothSettings, given),
        build(InferenceSettings, {**given, "methods": methods}),
    )


def texts(given: Any) -> tuple[str, ...]:
    single = isinstance(given, str) or not hasattr(given, "__iter__")
    return (str(given),) if single else tuple(map(str, given))
