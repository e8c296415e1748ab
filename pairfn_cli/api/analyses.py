"""The Python functions. Their keywords are the command line's options, with the same defaults."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, TypeVar, Unpack, get_args

from pairfn_cli.analysis import pipeline
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.settings import (
    Adjustment,
    Alignment,
    Alternative,
    Drawn,
    Duplicates,
    InferenceSettings,
    InputSettings,
    Smoother,
    SmoothSettings,
    choose,
    expand_methods,
)
from pairfn_cli.reading.formats.detect import Input
from pairfn_cli.results import Comparison, Location, Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

OneInput: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Data: TypeAlias = "OneInput | Sequence[OneInput]"
Label = str | int | float
Result = TypeVar("Result")


class LocateOptions(TypedDict, total=False):
    subject: str | None
    condition: str | None
    time: str | None
    value: str | Sequence[str] | None
    wide: bool
    control: Label | None
    treatment: Label | Sequence[Label] | None
    where: Mapping[str, Label | Sequence[Label]] | str | Sequence[str] | None
    by: str | Sequence[str] | None
    duplicates: Duplicates
    window: str | tuple[Label | None, Label | None] | None
    bin: Label | None
    align: Alignment
    sep: str | None
    decimal: str | None
    encoding: str | None
    na: Label | Sequence[Label] | None
    sheet: str | int | None
    alternative: Alternative
    alpha: float
    adjust: Adjustment
    flips: int
    seed: int


class CompareOptions(LocateOptions, total=False):
    method: str | Sequence[str]
    smooth: Smoother
    pve: float
    components: int | None
    knots: int
    basis: int


def compare(data: Data, **options: Unpack[CompareOptions]) -> Results[Comparison]:
    """Do the curves differ? `pairfn test` on a path, a DataFrame or a list of them.

    >>> [result] = compare("sample_data/flight.csv")
    >>> result.treatment, result.n_pairs
    ('flight', 34)
    """
    reading, smoothing, inference = _settings(options, CompareOptions)
    return _checked(pipeline.compare_all(_inputs(data), reading, smoothing, inference))


def locate(data: Data, **options: Unpack[LocateOptions]) -> Results[Location]:
    """Where do the curves differ? `pairfn locate` on a path, a DataFrame or a list of them."""
    reading, _, inference = _settings(options, LocateOptions)
    return _checked(pipeline.locate_all(_inputs(data), reading, inference))


def plot(
    data: Data,
    output: str | os.PathLike[str] | None = None,
    *,
    curves: Drawn = "smoothed",
    xlabel: str | None = None,
    ylabel: str | None = None,
    **options: Unpack[CompareOptions],
) -> "Figure":
    """Draw the curves as `pairfn plot` does, save to `output` if given, and return the figure."""
    from pairfn_cli.reporting.curves_figure import draw_curves
    from pairfn_cli.reporting.destination import check_destination, figure_format
    from pairfn_cli.reporting.figure_style import save_figure

    inputs, settings = _inputs(data), _settings(options, CompareOptions)
    choose("curves", curves, get_args(Drawn))
    if output is not None:
        figure_format(Path(output))
        check_destination(Path(output), [name for name in inputs if isinstance(name, str)])
    pictures = pipeline.picture_all(inputs, *settings)
    if pictures.errors:
        raise DataError(_messages(pictures))
    figure = draw_curves(pictures.results, curves, xlabel, ylabel)
    if output is not None:
        save_figure(figure, Path(output))
    return figure


def _inputs(data: Data) -> list[Input]:
    several = data if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    inputs: list[Input] = [
        os.fspath(one) if isinstance(one, os.PathLike) else one for one in several
    ]
    for one in inputs:
        if not isinstance(one, str) and not hasattr(one, "iloc"):
            raise TypeError(f"data must be a path or a pandas DataFrame, not {type(one).__name__}")
    return inputs


def _settings(
    options: Mapping[str, Any], allowed: type
) -> tuple[InputSettings, SmoothSettings, InferenceSettings]:
    if unknown := options.keys() - allowed.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(where := given.get("where"), Mapping):
        given["where"] = [f"{name}={level}" for name in where for level in _texts(where[name])]
    if isinstance(window := given.get("window"), tuple | list):
        given["window"] = " .. ".join("" if side is None else str(side) for side in window)
    for name in given.keys() & {"value", "treatment", "where", "by", "na"}:
        given[name] = _texts(given[name])
    for name in given.keys() & {"subject", "condition", "time", "control", "bin", "sheet"}:
        given[name] = str(given[name])
    methods = _texts(given.get("method", "sdrt"))
    given["methods"] = expand_methods(methods, given.get("alternative", "two-sided"))

    def own(settings: type) -> dict[str, Any]:
        return {entry.name: given[entry.name] for entry in fields(settings) if entry.name in given}

    return (
        InputSettings(**own(InputSettings)),
        SmoothSettings(**own(SmoothSettings)),
        InferenceSettings(**own(InferenceSettings)),
    )


def _texts(given: Any) -> tuple[str, ...]:
    single = isinstance(given, str) or not hasattr(given, "__iter__")
    return (str(given),) if single else tuple(map(str, given))


def _checked(batch: Results[Result]) -> Results[Result]:
    """With nothing to return, raise. A partial batch is returned, but never quietly."""
    if batch.errors and not batch.results:
        raise DataError(_messages(batch))
    if batch.errors:
        warnings.warn(f"Some analyses could not run: {_messages(batch)}", stacklevel=3)
    return batch


def _messages(batch: Results[object]) -> str:
    return "\n".join(failure.message for failure in batch.errors)
