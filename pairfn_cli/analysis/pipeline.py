"""The pipeline: file → curves → design → smoothing → inference → results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pairfn_cli.analysis.batch import run_batch
from pairfn_cli.analysis.comparing import compare_case
from pairfn_cli.analysis.describing import drawings
from pairfn_cli.analysis.families import adjusted, with_floor
from pairfn_cli.analysis.locating import locate_case
from pairfn_cli.common.errors import require
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.design.base import Fits
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics import results
from pairfn_cli.diagnostics.idle_options import idle_options
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import Drawn, InferenceSettings, Locator, SmoothSettings
from pairfn_cli.settings.design import NOT_SMOOTHED
from pairfn_cli.settings.reading import InputSettings


def compare_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    progress: Progress = ignore_progress,
) -> Results[Comparison]:
    def analyse(cases: Sequence[Case]) -> Iterator[tuple[Comparison, float]]:
        fits = [] if inference.methods == ("scan",) else smooth_cases(cases, smoothing)
        for case in cases:
            yield from (with_floor(case, one) for one in compare_case(case, fits, inference))

    reading.require_support(inference, *inference.methods)
    batch = run_batch(inputs, reading, analyse, progress)
    results = adjusted(batch, inference)
    return Results(
        results, batch.errors, batch.notes + idle_options(results, reading, smoothing, inference)
    )


def locate_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    method: Locator,
    inference: InferenceSettings,
    progress: Progress = ignore_progress,
) -> Results[Location]:
    def analyse(cases: Sequence[Case]) -> list[tuple[Location, float]]:
        return [with_floor(case, locate_case(case, method, inference)) for case in cases]

    require(not reading.summary, "A summary has no times to locate. Give --summary to pairfn test.")
    reading.require_support(inference, method)
    batch = run_batch(inputs, reading, analyse, progress)
    results = adjusted(batch, inference)
    return Results(results, batch.errors, batch.notes + idle_options(results, reading, inference))


def picture_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    locator: Locator,
    drawn: Drawn,
    progress: Progress = ignore_progress,
) -> Results[Picture]:
    tested: list[tuple[Comparison, float]] = []

    def analyse(cases: Sequence[Case]) -> Iterator[Picture]:
        fits = smooth_cases(cases, smoothing)
        for case in cases:
            comparisons = tuple(compare_case(case, fits, inference))
            location = None if reading.summary else locate_case(case, locator, inference)
            picture = Picture(comparisons, location, drawings(case, fits, drawn))
            tested.extend(with_floor(case, one) for one in comparisons)
            yield picture

    reading.require_support(inference, *inference.methods, locator)
    batch = run_batch(inputs, reading, analyse, progress)
    tests = iter(adjusted(tested, inference))
    pictures = (
        replace(one, comparisons=tuple(next(tests) for _ in one.comparisons)) for one in batch
    )
    shown = tuple(pictures)
    results = [result for picture in shown for result in picture.results]
    return Results(
        shown, batch.errors, batch.notes + idle_options(results, reading, smoothing, inference)
    )


def smooth_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    progress: Progress = ignore_progress,
) -> Results[Case]:
    """Each case, with fitted curves in place of its own."""
    notes: dict[str, None] = {}

    def analyse(cases: Sequence[Case]) -> list[Case]:
        [case], fits = cases, smooth_cases(cases, smoothing)
        if not fits and smoothing.smooth == "auto":
            notes["Too few times for --smooth auto, so these are the observed values."] = None
        curves = replace(case.curves, values=case.design.fitted(fits))
        return [replace(case, outcomes={case.about.outcome: curves})]

    require(len(inputs) == 1, "smooth takes one file, or several joined by --file-names.")
    require(
        not reading.first_given(*NOT_SMOOTHED),
        "smooth writes the curves of two conditions, of --all-pairs or of --overall. It does not "
        f"take {reading.first_given(*NOT_SMOOTHED)}.",
    )
    batch = run_batch(inputs, reading, analyse, progress)
    return replace(batch, notes=(*batch.notes, *notes))


def smooth_cases(cases: Sequence[Case], settings: SmoothSettings) -> Fits:
    """They share their curves, and so their fit and their warnings."""
    design, log = cases[0].design, cases[0].log
    if cases[0].about.summary:
        return []
    log.warnings += results.about_grid(settings.smooth, len(design.times))
    fits = design.smooth(settings)
    results.about_fits(fits, log)
    return fits
