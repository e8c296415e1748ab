"""The functions that analyse data."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, Unpack, get_args

from numpy.typing import ArrayLike

from pairfn_cli.analysis import pipeline
from pairfn_cli.api.data import Data, open_data
from pairfn_cli.api.keywords import (
    CompareOptions,
    LocateOptions,
    SmoothOptions,
    all_settings,
    checked,
)
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Notice
from pairfn_cli.reporting.export.destination import (
    check_destination,
    figure_format,
    page_format,
    write_output,
)
from pairfn_cli.results.collection import Results
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import Drawn, InferenceSettings, Locator
from pairfn_cli.settings.options import choose
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from pairfn_cli.reporting.export.presentation import Showing

Result = TypeVar("Result")


def compare(
    data: Data, *, times: ArrayLike | None = None, **options: Unpack[CompareOptions]
) -> Results[Comparison]:
    """Do the curves differ? `pairfn test` on paths, DataFrames, or arrays with their `times`.

    >>> [result] = compare("sample_data/flight.csv")
    >>> result.treatment, result.n_pairs
    ('flight', 34)
    """
    settings = all_settings(checked(options, CompareOptions))
    return _usable(pipeline.compare_all(open_data(data, times, settings[0]), *settings))


def locate(
    data: Data, *, times: ArrayLike | None = None, **options: Unpack[LocateOptions]
) -> Results[Location]:
    """Where do the curves differ? `pairfn locate`."""
    given = checked(options, LocateOptions)
    method = choose("method", given.pop("method", "max-t"), get_args(Locator))
    reading = InputSettings.of(given)
    inputs = open_data(data, times, reading)
    return _usable(pipeline.locate_all(inputs, reading, method, InferenceSettings.of(given)))


def smooth(
    data: Data, *, times: ArrayLike | None = None, **options: Unpack[SmoothOptions]
) -> "pd.DataFrame":
    """The fitted curves as a long table, as `pairfn smooth` writes them."""
    from pairfn_cli.reporting.export.long_data import analyses_table

    reading, smoothing, _ = all_settings(checked(options, SmoothOptions))
    cases = _usable(pipeline.smooth_all(open_data(data, times, reading), reading, smoothing))
    _pass_on(notice for case in cases for notice in case.log.warnings_for("sdrt"))
    frame: pd.DataFrame = analyses_table([(case.about, case.curves) for case in cases]).to_pandas()
    return frame


def plot(
    data: Data,
    output: str | os.PathLike[str] | None = None,
    *,
    times: ArrayLike | None = None,
    locate: Locator = "max-t",
    curves: Drawn = "smoothed",
    xlabel: str | None = None,
    ylabel: str | None = None,
    **options: Unpack[CompareOptions],
) -> "Figure":
    """Draw the curves as `pairfn plot` does, save to `output` if given, and return the figure."""
    from pairfn_cli.reporting.figures.style import save_figure

    if output is not None:
        figure_format(Path(output))
    call = _showing(data, times, output, options, locate, curves, xlabel, ylabel)
    pictures = whole(call.pictures())
    _pass_on(notice for picture in pictures for notice in picture.warnings)
    figure = call.figure(pictures)
    for note in save_figure(figure, Path(output)) if output is not None else ():
        warnings.warn(note, stacklevel=2)
    return figure


def report(
    data: Data,
    output: str | os.PathLike[str] | None = None,
    *,
    times: ArrayLike | None = None,
    locate: Locator = "scan",
    curves: Drawn = "smoothed",
    xlabel: str | None = None,
    ylabel: str | None = None,
    **options: Unpack[CompareOptions],
) -> str:
    """The page of `pairfn report` as HTML, saved to `output` if given."""
    if output is not None:
        page_format(Path(output))
    call = _showing(data, times, output, options, locate, curves, xlabel, ylabel)
    page = call.page(whole(call.pictures()))
    if output is not None:
        write_output(Path(output), [page.encode()])
    return page


def whole(batch: Results[Result]) -> Results[Result]:
    if batch.errors:
        raise DataError("\n".join(failure.message for failure in batch.errors))
    return batch


def _showing(
    data: Data,
    times: ArrayLike | None,
    output: str | os.PathLike[str] | None,
    options: Mapping[str, Any],
    *drawing: Any,
) -> "Showing":
    from pairfn_cli.reporting.export.presentation import Showing

    reading, smoothing, inference = all_settings(checked(options, CompareOptions))
    inputs = open_data(data, times, reading)
    if output is not None:
        check_destination(Path(output), [path for one in inputs for path in one.paths(reading)])
    return Showing(inputs, reading, smoothing, inference, *drawing)


def _usable(batch: Results[Result]) -> Results[Result]:
    """With nothing to return, raise. A partial batch is returned, but never quietly."""
    if batch.errors and batch.results:
        messages = "\n".join(failure.message for failure in batch.errors)
        warnings.warn(f"Some analyses could not run: {messages}", stacklevel=3)
    return batch if batch.results else whole(batch)


def _pass_on(notices: Iterable[Notice]) -> None:
    """A figure or a table has no place for warnings."""
    for notice in dict.fromkeys(notices):
        warnings.warn(f"{notice.message} [{notice.code}]", stacklevel=3)
