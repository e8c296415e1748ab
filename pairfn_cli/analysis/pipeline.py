"""The pipeline: paired curves → smoothing → inference → results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from pairfn_cli.analysis import cautions
from pairfn_cli.analysis.batch import Case, run_batch
from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.common.settings import Adjustment, InferenceSettings, InputSettings, SmoothSettings
from pairfn_cli.curves.paired import PairedCurves
from pairfn_cli.inference.adjust import adjust_p_values
from pairfn_cli.inference.differences import observed_differences, tested_differences
from pairfn_cli.inference.effect import hodges_lehmann, time_averaged_differences
from pairfn_cli.inference.flips import Flips
from pairfn_cli.inference.hypothesis_tests import run_tests
from pairfn_cli.inference.max_t import Pointwise, step_down
from pairfn_cli.inference.screen import changes_sign
from pairfn_cli.reading.formats.detect import Input
from pairfn_cli.results import (
    Comparison,
    Effect,
    Location,
    Point,
    Region,
    Results,
    Sketch,
    Smoothing,
)
from pairfn_cli.smoothing.fpca import Fit, smooth

_SKETCH_WIDTH = 40

Tested = TypeVar("Tested", Comparison, Location)


@dataclass(frozen=True)
class Picture:
    """All that one row of a figure shows."""

    case: Case
    fit: Fit | None
    comparisons: tuple[Comparison, ...]
    location: Location


def compare_all(
    inputs: Sequence[Input],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    progress: Progress = ignore_progress,
) -> Results[Comparison]:
    def analyse(case: Case) -> list[Comparison]:
        return compare_case(*smooth_case(case, smoothing), inference)

    inference.require_direction(reading)
    batch = run_batch(inputs, reading, analyse, progress)
    return replace(batch, results=_adjusted(batch.results, inference.adjust))


def locate_all(
    inputs: Sequence[Input],
    reading: InputSettings,
    inference: InferenceSettings,
    progress: Progress = ignore_progress,
) -> Results[Location]:
    inference.require_direction(reading)
    batch = run_batch(inputs, reading, lambda case: [locate_case(case, inference)], progress)
    return replace(batch, results=_adjusted(batch.results, inference.adjust))


def picture_all(
    inputs: Sequence[Input],
    reading: InputSettings,
    smoothing: SmoothSettings,
    inference: InferenceSettings,
    progress: Progress = ignore_progress,
) -> Results[Picture]:
    def analyse(case: Case) -> list[Picture]:
        case, fit = smooth_case(case, smoothing)
        comparisons = tuple(compare_case(case, fit, inference))
        return [Picture(case, fit, comparisons, locate_case(case, inference))]

    inference.require_direction(reading)
    batch = run_batch(inputs, reading, analyse, progress)
    adjusted = iter(_adjusted([one for row in batch for one in row.comparisons], inference.adjust))
    rows = (
        replace(row, comparisons=tuple(next(adjusted) for _ in row.comparisons)) for row in batch
    )
    return replace(batch, results=tuple(rows))


def smooth_case(case: Case, settings: SmoothSettings) -> tuple[Case, Fit | None]:
    warnings = (*case.warnings, *cautions.about_grid(settings.smooth, case.about.n_times))
    fit = smooth(case.curves.values[None], case.curves.times, settings)
    return replace(case, warnings=warnings), fit


def compare_case(case: Case, fit: Fit | None, settings: InferenceSettings) -> list[Comparison]:
    values, times, n_pairs = case.curves.values[None], case.curves.times, case.about.n_pairs
    seeds = [settings.seed]
    # The fitted differences are freed before the observed ones are made, to save memory.
    smoothed = fit and run_tests(values, tested_differences(values, times, fit), settings, seeds)
    observed = observed_differences(values, times)
    unsmoothed = run_tests(values, observed, settings, seeds)
    differences = observed.values[0]
    estimate, low, high = hodges_lehmann(
        time_averaged_differences(values[0], times), settings.alpha
    )
    crossing, sketch = changes_sign(differences), _sketch(differences, case.curves)

    comparisons = []
    for method, [verdict] in (smoothed or unsmoothed).items():
        warnings = [*case.warnings]
        warnings += cautions.about_pairs(differences, n_pairs - verdict.n_zero, settings)
        if smoothed:
            warnings += cautions.about_smoothing(
                method, verdict, unsmoothed[method][0], settings.alpha
            )
        if method == "omnibus":
            warnings += cautions.about_flips(Flips(n_pairs, settings.flips, 0), settings.alpha)
        elif crossing:
            warnings.append(cautions.CHANGES_SIGN)
        comparisons.append(
            Comparison(
                **vars(case.about),
                method=method,
                alternative=settings.alternative,
                statistic=int(verdict.statistic)
                if verdict.statistic % 1 == 0
                else verdict.statistic,
                null_mean=verdict.null_mean,
                n_zero=verdict.n_zero,
                p_value=verdict.p_value,
                p_method=verdict.p_method,
                p_adjusted=verdict.p_value,
                p_unsmoothed=unsmoothed[method][0].p_value if smoothed else None,
                alpha=settings.alpha,
                adjust=settings.adjust,
                effect=Effect(
                    estimate=estimate,
                    ci_low=low,
                    ci_high=high,
                    level=round(1 - settings.alpha, 14),
                    rank_biserial=verdict.rank_biserial,
                ),
                smoothing=_describe_fit(fit),
                warnings=tuple(warnings),
                _sketch=sketch,
            )
        )
    return comparisons


def locate_case(case: Case, settings: InferenceSettings) -> Location:
    """On observed values: smoothing would spread a local effect over the whole axis."""
    curves = case.curves
    differences = observed_differences(curves.values[None], curves.times).values[0]
    flips = Flips(case.about.n_pairs, settings.flips, settings.seed)
    pointwise = step_down(differences, flips, settings.alternative, settings.alpha)
    p_value = float(pointwise.p_adjusted.min())
    usable = int((np.abs(differences) > 0).any(axis=1).sum())
    return Location(
        **vars(case.about),
        alternative=settings.alternative,
        p_value=p_value,
        p_method=flips.p_method,
        p_adjusted=p_value,
        alpha=settings.alpha,
        adjust=settings.adjust,
        flips=flips.count if flips.exhaustive else flips.asked,
        time_unit=curves.scale.number_unit,
        warnings=(
            *case.warnings,
            *cautions.about_pairs(differences, usable, settings),
            *cautions.about_flips(flips, settings.alpha),
        ),
        regions=tuple(_region(pointwise, run, curves) for run in pointwise.regions(settings.alpha)),
        points=_points(pointwise, curves.times),
        _sketch=_sketch(differences, curves),
    )


def _adjusted(results: Sequence[Tested], how: Adjustment) -> tuple[Tested, ...]:
    """Each method's results in the call form one family."""
    families: dict[str, list[int]] = {}
    for position, result in enumerate(results):
        families.setdefault(getattr(result, "method", ""), []).append(position)
    adjusted = list(results)
    for members in families.values():
        p_values = adjust_p_values([results[position].p_value for position in members], how)
        for position, p_value in zip(members, p_values, strict=True):
            adjusted[position] = replace(results[position], p_adjusted=p_value)
    return tuple(adjusted)


def _describe_fit(fit: Fit | None) -> Smoothing:
    if fit is None:
        return Smoothing(method="none", n_components=None, pve=None)
    count, explained = int(fit.components.count[0]), float(fit.components.explained[0])
    return Smoothing(method=fit.method, n_components=count, pve=explained if count else None)


def _region(pointwise: Pointwise, run: slice, curves: PairedCurves) -> Region:
    start, end = curves.times[run][[0, -1]].tolist()
    size = float(pointwise.mean[run].mean())
    return Region(
        start=start,
        end=end,
        direction="higher" if size > 0 else "lower",
        p_value=float(pointwise.p_adjusted[run].min()),
        mean_difference=size,
        start_label=curves.scale.label(start),
        end_label=curves.scale.label(end),
    )


def _points(pointwise: Pointwise, times: Floats) -> tuple[Point, ...]:
    estimates = np.column_stack([pointwise.mean, pointwise.band_low, pointwise.band_high])
    defined = estimates.astype(object)
    defined[np.isnan(estimates)] = None
    rows = zip(times.tolist(), defined.tolist(), pointwise.p_adjusted.tolist(), strict=True)
    return tuple(
        Point(time=time, mean_difference=mean, band_low=low, band_high=high, p_adjusted=p_value)
        for time, (mean, low, high), p_value in rows
    )


def _sketch(differences: Floats, curves: PairedCurves) -> Sketch:
    stretches = np.array_split(observed_mean(differences), min(_SKETCH_WIDTH, len(curves.times)))
    return Sketch(
        means=tuple(float(observed_mean(stretch)) for stretch in stretches),
        start=curves.scale.label(curves.times[0], 6),
        end=curves.scale.label(curves.times[-1], 6),
    )
