"""The pipeline: file → curves → design → smoothing → inference → results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pairfn_cli.analysis.batch import Cases, run_batch
from pairfn_cli.analysis.cells import visit_cells
from pairfn_cli.analysis.comparing import compare_case
from pairfn_cli.analysis.families import adjusted, with_floor
from pairfn_cli.common.errors import require
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.design.base import FpcaFits
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.follow_ups import follow_ups
from pairfn_cli.diagnostics.idle_options import idle_options
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.results.collection import Results
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings, SmoothSettings
from pairfn_cli.settings.checking import check_call
from pairfn_cli.settings.methods import any_smoothed
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.smoothing.fpca import MIN_TIMES

_MAX_OVERSHOOT = 0.1  # how far a fit may leave the observed range, as a share of that range


def compare_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    progress: Progress = ignore_progress,
) -> Results[Comparison]:
    """Run the tests on every analysis of the call, and adjust their p-values together."""

    def analyse(cases: Cases) -> Iterator[tuple[Comparison, float]]:
        is_smoothed = any_smoothed(inference.methods) and not cases[0].model
        fits = smooth_cases(cases, smoothing) if is_smoothed else []
        for case in cases.one_by_one():
            yield from (with_floor(case, test) for test in compare_case(case, fits, inference))

    check_call("test", reading, smoothing, inference)
    batch = run_batch(inputs, reading, analyse, progress, inference.methods)
    results = adjusted(batch, inference)
    notes = idle_options(results, reading, smoothing, inference) + follow_ups(results, reading)
    return Results(results, batch.errors, batch.notes + notes)


def locate_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    locating: LocateSettings,
    inference: InferenceSettings,
    progress: Progress = ignore_progress,
) -> Results[Location]:
    """Find where the curves differ in every analysis, and adjust the p-values together."""
    from pairfn_cli.analysis.locating import locate_case

    def analyse(cases: Cases) -> Iterator[tuple[Location, float]]:
        for case in cases.one_by_one():
            location = locate_case(case, locating, inference)
            if locating.per == "time" or location.n_times == 1:
                location = replace(location, _visit_cells=visit_cells(case, inference.alpha))
            yield with_floor(case, location)

    check_call("locate", reading, locating, inference)
    batch = run_batch(inputs, reading, analyse, progress, [locating.method])
    results = adjusted(batch, inference)
    notes = idle_options(results, reading, inference) + follow_ups(results, reading)
    return Results(results, batch.errors, batch.notes + notes)


def smooth_all(
    inputs: Sequence[Dataset],
    reading: InputSettings,
    smoothing: SmoothSettings,
    progress: Progress = ignore_progress,
) -> Results[Case]:
    """Return each case with its fitted curves in place of the observed ones."""
    notes: dict[str, None] = {}

    def analyse(cases: Sequence[Case]) -> list[Case]:
        [case] = cases
        fits = smooth_cases(cases, smoothing)
        if not fits and smoothing.smooth == "auto":
            notes["Too few times for --smooth auto, so these are the observed values."] = None
        curves = replace(case.curves, values=case.design.fitted(fits))
        return [replace(case, outcomes={case.about.outcome: curves})]

    require(
        len(inputs) == 1,
        "pairfn smooth writes one table. Name one file, or join several with --file-names.",
    )
    check_call("smooth", reading, smoothing)
    batch = run_batch(inputs, reading, analyse, progress)
    return replace(batch, notes=(*batch.notes, *notes))


def smooth_cases(cases: Sequence[Case], settings: SmoothSettings) -> FpcaFits:
    """Fit the curves that these cases share. Summaries and imputed curves are not smoothed."""
    design = cases[0].design
    log = cases[0].log
    if not design.quantity.can_be_smoothed:
        return []
    needed = MIN_TIMES[settings.smooth]
    if settings.smooth != "auto" and len(design.times) < needed:
        log.warn("too-few-times", smoother=settings.smooth, needed=needed, n=len(design.times))
    fits = design.smooth(settings)
    overshoot = max((fit.overshoot for fit in fits), default=0)
    if overshoot > _MAX_OVERSHOOT:
        log.warn("fit-out-of-range", overshoot=overshoot)
    return fits
