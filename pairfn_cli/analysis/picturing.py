"""What a figure or a page shows: the tests, the regions, and the curves to draw."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.analysis.batch import run_batch
from pairfn_cli.analysis.cells import cell_curves
from pairfn_cli.analysis.comparing import compare_case
from pairfn_cli.analysis.families import adjusted, with_floor
from pairfn_cli.analysis.locating import locate_case
from pairfn_cli.analysis.pipeline import smooth_cases
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.common.wording import idle_note
from pairfn_cli.design.base import FpcaFits
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.idle_options import idle_options
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import CurvesByGroup, Drawing, Picture
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings, SmoothSettings
from pairfn_cli.settings.checking import check_call
from pairfn_cli.settings.figures import MOST_ROWS, Drawn, FigureSettings, PageSettings
from pairfn_cli.settings.reading import InputSettings


def picture_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    figure: FigureSettings,
    progress: Progress = ignore_progress,
) -> Results[Picture]:
    locating = LocateSettings(method=figure.locate)
    tested: list[tuple[Comparison, float]] = []
    located: list[tuple[Location, float]] = []

    def analyse(cases: Sequence[Case]) -> Iterator[Picture]:
        fits = smooth_cases(cases, smoothing)
        for case in cases:
            comparisons = tuple(compare_case(case, fits, inference))
            location = None if reading.summary else locate_case(case, locating, inference)
            picture = Picture(comparisons, location, drawings(case, fits, figure.curves))
            tested.extend(with_floor(case, test) for test in comparisons)
            if location:
                located.append(with_floor(case, location))
            yield picture

    command = "report" if isinstance(figure, PageSettings) else "plot"
    check_call(command, reading, smoothing, inference, figure)
    batch = run_batch(inputs, reading, analyse, progress, inference.methods)
    tests = iter(adjusted(tested, inference))
    locations = iter(adjusted(located, inference))
    pictures = (
        replace(
            picture,
            comparisons=tuple(next(tests) for _ in picture.comparisons),
            location=picture.location and next(locations),
        )
        for picture in batch
    )
    shown = tuple(pictures)
    results = [result for picture in shown for result in picture.results]
    return Results(
        shown, batch.errors, batch.notes + idle_options(results, reading, smoothing, inference)
    )


def drawings(case: Case, fits: FpcaFits, drawn: Drawn) -> tuple[Drawing, ...]:
    """Single curves are always the observed ones, whatever was imputed."""
    each = []
    seen = case.as_observed
    for place, (outcome, part) in enumerate(zip(case.outcomes, seen.design.parts, strict=True)):
        curves = seen.outcomes[outcome]
        tested = case.outcomes[outcome]
        outcome_fits = fits[place : place + 1] if drawn == "smoothed" else []
        mean = part.contrast.mean if part.contrast and part is not seen.design else None
        drawn_curves = part.draw(curves, outcome_fits)
        if outcome_fits:
            observed = part.draw(curves, [])
            drawn_curves = replace(
                drawn_curves,
                curves=_where_observed(drawn_curves.curves, observed.curves),
                differences=_where_observed(drawn_curves.differences, observed.differences),
            )
        each.append(
            Drawing(
                outcome,
                case.units[outcome],
                curves.times,
                curves.scale,
                drawn_curves,
                bool(outcome_fits),
                mean,
                cell_curves(tested, case, tested.as_observed.values),
                cell_curves(tested, case, tested.values)
                if not case.design.quantity.is_observed
                else {},
            )
        )
    return tuple(each)


def _where_observed(fitted: CurvesByGroup, observed: CurvesByGroup) -> CurvesByGroup:
    """Without the times at which none of a bundle's curves has a value."""
    return {
        name: np.where(np.isnan(observed[name]).all(axis=0), np.nan, curves)
        for name, curves in fitted.items()
    }


def idle_drawing(pictures: Sequence[Picture], drawing: FigureSettings) -> tuple[str, ...]:
    """A page has the means unless other panels are asked for, and has the curves if it has room."""
    is_page = isinstance(drawing, PageSettings)
    has_means = "means" in drawing.panels or (is_page and not drawing.panels)
    has_rows = len(pictures) <= MOST_ROWS and (is_page or not drawing.panels)
    reasons = {}
    if not has_means:
        reasons["spread"] = "it is for --panels means"
    if not has_rows and {"curves", "differences"}.isdisjoint(drawing.panels):
        reasons["curves"] = "no panel shows single curves"
    return tuple(idle_note(name, reasons[name]) for name in drawing.changed() if name in reasons)
