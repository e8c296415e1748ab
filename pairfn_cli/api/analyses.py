"""The functions that analyse data."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

from numpy.typing import ArrayLike

from pairfn_cli.advice.hints import with_hints
from pairfn_cli.analysis import pipeline
from pairfn_cli.api.data import Data, open_data
from pairfn_cli.api.keywords import (
    CompareOptions,
    DescribeOptions,
    FigureOptions,
    LocateOptions,
    SmoothOptions,
    all_settings,
)
from pairfn_cli.api.public import issue_warnings, public, require_all, require_some
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.plans.calls import Call, CompareCall, DescribeCall, LocateCall
from pairfn_cli.reporting.export.destination import (
    check_destination,
    figure_format,
    page_format,
    write_output,
)
from pairfn_cli.reporting.labels.matching import match_labels
from pairfn_cli.results.collection import Results
from pairfn_cli.results.descriptions import Description
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings, SmoothSettings
from pairfn_cli.settings.describing import CellSettings, DescribeSettings
from pairfn_cli.settings.figures import FigureSettings, PageSettings
from pairfn_cli.settings.labels import LabelSettings
from pairfn_cli.settings.methods import SDRT
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.showing import ShowSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from pairfn_cli.reporting.export.presentation import Presentation

Destination = str | os.PathLike[str] | None
Result = TypeVar("Result")


@public(
    CompareOptions, InferenceSettings, InputSettings, SmoothSettings, LabelSettings, ShowSettings
)
def compare(
    data: Data, *, times: ArrayLike | None = None, **options: Unpack[CompareOptions]
) -> Results[Comparison]:
    """Test whether the curves differ, and by how much. This is `pairfn test`.

    Parameters
    ----------
    {data}

    {keywords}
    Returns
    -------
    Results of Comparison
        There is one result for each analysis and method, with its `p_value`, `effect` and
        `warnings`. Print the results to read the report, or convert them with
        `to_table()`, `to_frame()` or `to_dict()`.

    Examples
    --------
    >>> [result] = compare("sample_data/flight.csv")
    >>> result.treatment, result.n_pairs
    ('flight', 34)

    References
    ----------
    Meyer MJ. Sign and signed rank tests for paired functions.
    """
    call = CompareCall.of(options)
    return _with_label_warnings(require_some(call.run(open_data(data, times, call.reading))), call)


@public(
    LocateOptions, LocateSettings, InferenceSettings, InputSettings, LabelSettings, ShowSettings
)
def locate(
    data: Data, *, times: ArrayLike | None = None, **options: Unpack[LocateOptions]
) -> Results[Location]:
    """Find the times at which the curves differ. This is `pairfn locate`.

    Parameters
    ----------
    {data}

    {keywords}
    Returns
    -------
    Results of Location
        There is one result for each analysis. Its `regions` are the spans of time that were found,
        and its `points` give the difference and the confidence band at each time.

    Examples
    --------
    >>> [result] = locate("sample_data/flight.csv", method="scan")
    >>> result.regions[0].direction
    'higher'
    """
    call = LocateCall.of(options)
    return _with_label_warnings(require_some(call.run(open_data(data, times, call.reading))), call)


@public(DescribeOptions, DescribeSettings, CellSettings, LabelSettings, ShowSettings)
def describe(
    data: Data, *, times: ArrayLike | None = None, **options: Unpack[DescribeOptions]
) -> Results[Description]:
    """Give each group's n, mean, SD, interval and quartiles. This is `pairfn describe`.

    Parameters
    ----------
    {data}

    {keywords}
    Returns
    -------
    Results of Description
        There is one result for each outcome, summary and cell (a condition, a group or a
        combination of factor levels). Its `points` describe each time, and its `subjects` give
        each subject's value. The keyword `per` chooses the rows of `to_frame()`.

    Examples
    --------
    >>> [(cell.cell["condition"], cell.n) for cell in describe("sample_data/crossover.csv")]
    [('placebo', 24), ('drug', 24)]
    """
    call = DescribeCall.of(options)
    return _with_label_warnings(require_some(call.run(open_data(data, times, call.reading))), call)


@public(SmoothOptions, SmoothSettings, InputSettings)
def smooth(
    data: Data, *, times: ArrayLike | None = None, **options: Unpack[SmoothOptions]
) -> "pd.DataFrame":
    """Return the smoothed curves that the tests use. This is `pairfn smooth`.

    Parameters
    ----------
    {data}

    {keywords}
    Returns
    -------
    pandas.DataFrame
        The table has one row for each subject, condition and time. Gaps hold fitted values.

    Examples
    --------
    >>> list(smooth("sample_data/flight.csv").columns)
    ['subject', 'condition', 'time', 'value']
    """
    from pairfn_cli.reporting.export.long_data import analyses_table

    reading, smoothing, _ = all_settings(options)
    inputs = open_data(data, times, reading)
    cases = require_some(
        with_hints(pipeline.smooth_all(inputs, reading, smoothing), inputs, reading)
    )
    issue_warnings(notice for case in cases for notice in notices(case.log, SDRT.name))
    frame: pd.DataFrame = analyses_table([(case.about, case.curves) for case in cases]).to_pandas()
    return frame


@public(
    FigureOptions,
    FigureSettings,
    InferenceSettings,
    InputSettings,
    SmoothSettings,
    LabelSettings,
    ShowSettings,
)
def plot(
    data: Data,
    output: Destination = None,
    *,
    times: ArrayLike | None = None,
    **options: Unpack[FigureOptions],
) -> "Figure":
    """Draw the curves, their differences, and where they differ. This is `pairfn plot`.

    Parameters
    ----------
    {data}
    output : path, optional
        Save the figure in this .png, .svg, .pdf, .tiff or .eps file.

    {keywords}
    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows the figure by itself. Warnings about the data are issued as UserWarning.

    Examples
    --------
    >>> len(plot("sample_data/flight.csv", xlabel="Time (min)").axes)
    3
    """
    from pairfn_cli.reporting.figures.style import figure_warnings, save_figure

    if output is not None:
        figure_format(Path(output))
    call = _presentation(data, times, output, options, FigureSettings)
    pictures = require_all(call.pictures())
    figure = call.figure(pictures)
    if output is None:
        notes = [notice.message for notice in figure_warnings(figure, "png")]
    else:
        notes = save_figure(figure, Path(output))
    notes += match_labels(pictures, call.labels)[1]
    issue_warnings((notice for picture in pictures for notice in picture.warnings), notes)
    return figure


@public(
    FigureOptions,
    PageSettings,
    InferenceSettings,
    InputSettings,
    SmoothSettings,
    LabelSettings,
    ShowSettings,
)
def report(
    data: Data,
    output: Destination = None,
    *,
    times: ArrayLike | None = None,
    **options: Unpack[FigureOptions],
) -> str:
    """Write one page for a co-author, with text for the paper. This is `pairfn report`.

    Parameters
    ----------
    {data}
    output : path, optional
        Save the report in this .html, .docx, .md or .tex file.

    {keywords}
    Returns
    -------
    str
        The page, as HTML.

    Examples
    --------
    >>> "There is evidence" in report("sample_data/flight.csv")
    True
    """
    if output is not None:
        page_format(Path(output))
    call = _presentation(data, times, output, options, PageSettings)
    pictures = require_all(call.pictures())
    page = call.page(pictures)
    if output is not None and page_format(Path(output)) == "html":
        write_output(Path(output), [page.encode()])
    elif output is not None:
        issue_warnings((), call.save_report(pictures, Path(output)))
    return page


def _with_label_warnings(batch: Results[Result], call: Call[Result]) -> Results[Result]:
    """Warn of the labels that name nothing, and return the results."""
    issue_warnings((), match_labels(batch.results, call.labels)[1])
    return batch


def _presentation(
    data: Data,
    times: ArrayLike | None,
    output: Destination,
    options: Mapping[str, Any],
    drawing: type[FigureSettings],
) -> "Presentation":
    """Check the options and the output file of `plot` or `report`, and open the data."""
    from pairfn_cli.reporting.export.presentation import Presentation

    reading, smoothing, inference = all_settings(options)
    inputs = open_data(data, times, reading)
    if output is not None:
        paths = [path for dataset in inputs for path in dataset.paths(reading)]
        check_destination(Path(output), paths)
    return Presentation(
        inputs,
        reading,
        smoothing,
        inference,
        drawing.of(options),
        LabelSettings.of(options),
        ShowSettings.of(options),
    )
