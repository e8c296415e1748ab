"""What a figure or a page shows: the tests, the regions, and the curves to draw."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pairfn_cli.analysis.batch import Cases, run_batch
from pairfn_cli.analysis.comparing import compare_case
from pairfn_cli.analysis.drawing import drawings
from pairfn_cli.analysis.families import adjusted, with_floor
from pairfn_cli.analysis.locating import locate_case
from pairfn_cli.analysis.pipeline import smooth_cases
from pairfn_cli.common.notices import Notice, Progress, ignore_progress
from pairfn_cli.common.wording import idle_note
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.diagnostics.idle_options import idle_options
from pairfn_cli.diagnostics.table import WARNINGS
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings, SmoothSettings
from pairfn_cli.settings.checking import check_call
from pairfn_cli.settings.figures import MOST_ROWS, PANELS_OF_VALUES, FigureSettings, PageSettings
from pairfn_cli.settings.reading import InputSettings

_OF_SINGLE_CURVES = frozenset({"curves", "differences"})
_OF_EACH_TIME = frozenset({"band", "statistic", "map"})
_OF_SMOOTHING = ("too-few-times", "fit-out-of-range")  # the codes of warnings
_ONE_GROUP = (
    "There is one curve for each subject, so the figure shows one group and tests nothing. To "
    "compare groups, give --between."
)


class _Analysed(NamedTuple):
    """One analysis, before the p-values of the call are adjusted."""

    picture: Picture
    tests: list[tuple[Comparison, float]]  # each with the least that its p-value could be
    location: tuple[Location, float] | None


def picture_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    figure: FigureSettings,
    progress: Progress = ignore_progress,
) -> Results[Picture]:
    """Return a picture of every analysis of the call."""
    command = "report" if isinstance(figure, PageSettings) else "plot"
    locator = None if reading.is_timeless else figure.locator(inference.methods)
    check_call(command, reading, smoothing, inference, replace(figure, locate=locator))
    batch = _picture_batch(inputs, reading, smoothing, inference, figure, progress)
    if batch.results or not _may_show_one_group(reading, inference, figure):
        return batch
    # A single group is read as for a test against a constant, of which nothing is shown.
    alone = replace(reading, against=1 if reading.log else 0)
    unmarked = replace(figure, locate="none")
    refusals = [dataset.refusal for dataset in inputs]
    one_group = _picture_batch(inputs, alone, smoothing, inference, unmarked, progress)
    for dataset, refusal in zip(inputs, refusals, strict=True):  # the hints are made from these
        dataset.refusal = refusal if one_group.errors else None
    if one_group.errors:
        return batch
    pictures = tuple(
        replace(picture, drawings=tuple(one._replace(baseline=None) for one in picture.drawings))
        for picture in one_group
    )
    return Results(pictures, (), (*one_group.notes, _ONE_GROUP))


def _may_show_one_group(
    reading: InputSettings, inference: InferenceSettings, figure: FigureSettings
) -> bool:
    """Decide whether the call asks for no comparison, and for no panel that needs one."""
    only_values = bool(figure.panels) and PANELS_OF_VALUES.issuperset(figure.panels)
    compares = reading.unpaired_flag or reading.first_given(
        "against", "control", "treatment", "all_pairs"
    )
    tests = compares or inference.margin or figure.locate not in (None, "none")
    return only_values and not tests and not isinstance(figure, PageSettings)


def _picture_batch(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    figure: FigureSettings,
    progress: Progress,
) -> Results[Picture]:
    is_page = isinstance(figure, PageSettings)
    locator = figure.locator(inference.methods)
    needs_times = locator or not figure.panels or _OF_EACH_TIME.intersection(figure.panels)
    locating = LocateSettings(method=locator) if locator else LocateSettings()
    n_analyses = 0

    def analyse(cases: Cases) -> Iterator[_Analysed]:
        nonlocal n_analyses
        n_analyses += len(cases)
        # Once there are enough analyses for a map, nothing that is smoothed will be shown.
        panels = figure.chosen_panels(n_analyses, not reading.is_timeless)
        needs_fits = is_page or not panels or _OF_SINGLE_CURVES.intersection(panels)
        fits = smooth_cases(cases, smoothing) if needs_fits else []
        for case in cases.one_by_one():
            tests = [with_floor(case, test) for test in compare_case(case, fits, inference)]
            location = None
            if needs_times and not reading.is_timeless:
                location = with_floor(case, locate_case(case, locating, inference))
            drawn = drawings(case, fits if figure.curves == "smoothed" else [], inference.alpha)
            yield _Analysed(Picture((), None, drawn, warnings=_of_data(case)), tests, location)

    batch = run_batch(inputs, reading, analyse, progress, inference.methods)
    tests = iter(adjusted([test for one in batch for test in one.tests], inference))
    locations = iter(adjusted([one.location for one in batch if one.location], inference))
    every_cell = tuple(
        dict.fromkeys(
            key
            for one in batch
            for drawing in one.picture.drawings
            for key in (*drawing.cells, *drawing.curves, *drawing.differences)
        )
    )
    panels = () if is_page else figure.chosen_panels(len(batch), not reading.is_timeless)
    pictures = []
    for one in batch:
        location = next(locations) if one.location else None
        picture = replace(
            one.picture,
            comparisons=tuple(next(tests) for _ in one.tests),
            location=location if locator else None,
            unmarked=None if locator else location,
            every_cell=every_cell,
        )
        pictures.append(replace(picture, warnings=_of_what_is_shown(picture, panels)))
    results = [
        result
        for picture in pictures
        for result in (*picture.comparisons, picture.over_time)
        if result
    ]
    notes = batch.notes + idle_options(results, reading, smoothing, inference)
    return Results(tuple(pictures), batch.errors, notes)


def _of_data(case: Case) -> tuple[Notice, ...]:
    """Return the warnings on reading and preparing the curves. The checks are about tests."""
    return tuple(notice for notice in notices(case.log) if not WARNINGS[notice.code].check)


def _of_what_is_shown(picture: Picture, panels: Sequence[str]) -> tuple[Notice, ...]:
    """Return the warnings on what these panels draw. With no panels, every result is shown."""
    of_tests = [notice for test in picture.comparisons for notice in test.warnings]
    of_times = list(picture.over_time.warnings) if picture.over_time else []
    if not panels:
        return tuple(dict.fromkeys(of_tests + of_times))
    shown = list(picture.warnings)
    if _OF_EACH_TIME.intersection(panels):
        shown += of_times if picture.over_time else of_tests  # a summary's band is its effect
    elif picture.location and "means" in panels:
        shown += of_times
    shown = [notice for notice in shown if notice.code not in _OF_SMOOTHING]
    if _OF_SINGLE_CURVES.intersection(panels) and picture.drawings[0].differences_smoothed:
        shown += (notice for notice in of_tests if notice.code in _OF_SMOOTHING)
    return tuple(dict.fromkeys(shown))


def idle_drawing(pictures: Sequence[Picture], drawing: FigureSettings) -> tuple[str, ...]:
    """Return a note for each option of the figure that had no effect."""
    if not pictures:
        return ()
    quantity = pictures[0].about._quantity
    is_page = isinstance(drawing, PageSettings)
    has_means = "means" in drawing.panels or (is_page and not drawing.panels)
    has_rows = len(pictures) <= MOST_ROWS and (is_page or not drawing.panels)
    reasons = {}
    if not has_means:
        reasons["spread"] = "it is for --panels means"
    elif pictures[0].drawings[0].adjusted_means:
        reasons |= {} if drawing.spread == "ci" else {"spread": "adjusted means have an interval"}
    if not has_rows and _OF_SINGLE_CURVES.isdisjoint(drawing.panels):
        reasons["curves"] = "no panel shows single curves"
    if is_page:
        reasons["dpi"] = "the page's figures are vector graphics"
    if quantity.is_timeless:
        reasons["locate"] = reasons["xlabel"] = "these numbers have no times"
    has_values = has_means or has_rows or "curves" in drawing.panels
    idle_axes = {"x": bool(quantity.is_timeless), "y": not has_values}
    if all(idle_axes[axis] for axis in drawing.log_axis):
        reasons["log_axis"] = "it is for an axis of times (x), or of means or curves (y)"
    return tuple(idle_note(name, reasons[name]) for name in drawing.changed() if name in reasons)
