"""Where do the curves of one case differ?

On observed values: smoothing would spread a local effect over the whole axis.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.analysis import equivalence
from pairfn_cli.analysis.preparing import require_direction
from pairfn_cli.analysis.sketching import contributions, sketch
from pairfn_cli.common.arrays import Floats, known, observed_mean, plain_values
from pairfn_cli.common.errors import DataError
from pairfn_cli.design.base import Design
from pairfn_cli.design.case import Case, words_of
from pairfn_cli.diagnostics.diagnosing import with_warnings
from pairfn_cli.inference.band import critical_size
from pairfn_cli.inference.cluster import cluster_test
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.max_t import (
    DifferingRun,
    LocatedRuns,
    StepDown,
    find_times,
    step_down,
)
from pairfn_cli.inference.pointwise import Pointwise, TScale, false_discovery_rates, t_tests
from pairfn_cli.inference.scan import scan
from pairfn_cli.results.records import Location, Point, Region
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings
from pairfn_cli.settings.methods import CLUSTER, FDR, MAX_T, METHODS, SCAN, regions_of


class _Times(NamedTuple):
    """What every method of locating starts from."""

    design: Design
    observed: FlippedScores
    p_adjusted: Floats  # of each time, by max-t
    p_alone: Floats
    signs: Floats


def _by_max_t(times: _Times, alpha: float) -> LocatedRuns:
    return find_times(times.p_adjusted, times.signs, alpha)


def _by_fdr(times: _Times, alpha: float) -> LocatedRuns:
    return find_times(false_discovery_rates(times.p_alone), times.signs, alpha)


def _by_scan(times: _Times, alpha: float) -> LocatedRuns:
    return scan(times.observed).finding(alpha, directed=times.design.contrast is not None)


def _by_clusters(times: _Times, alpha: float) -> LocatedRuns:
    return cluster_test(times.observed, t_scale(times.design), times.design.n_by_time, alpha)


_LOCATORS = {
    MAX_T.name: _by_max_t,
    SCAN.name: _by_scan,
    CLUSTER.name: _by_clusters,
    FDR.name: _by_fdr,
}


def locate_case(case: Case, locating: LocateSettings, settings: InferenceSettings) -> Location:
    require_direction(case, settings)
    method = locating.method
    if case.model and METHODS[method].classical:
        from pairfn_cli.analysis import classical

        return classical.locate(case, case.model, locating, settings)
    design = case.design
    contrast = design.contrast
    if contrast is None and regions_of(method).needs_direction:
        raise DataError(
            f"the {METHODS[method].title} needs one difference with a direction, and "
            f"{words_of(case.about).name} has none. Compare two levels at a time, with "
            f"{'--contrasts' if case.settings.model else '--all-pairs'}, or choose another method."
        )
    observed = case.observed(settings)
    flips = observed.flips
    max_t = step_down(observed, settings.alpha, also_alone=contrast is None)
    p_adjusted = max_t.p_adjusted
    unknown = np.full(len(design.times), np.nan)
    mean = contrast.mean if contrast else unknown
    alone = Pointwise(unknown, unknown, unknown, max_t.p_alone)
    if contrast:
        errors = contrast.standard_errors
        alone = t_tests(
            mean,
            errors,
            design.df_by_time,
            settings.alpha,
            settings.alternative,
            case.about._magnitude,
        )
    can_tell = _can_be_significant(design, observed, method, settings)
    low, high = _band(design, observed, max_t, settings) if can_tell else (unknown, unknown)
    times = _Times(design, observed, p_adjusted, alone.p_value, np.sign(np.nan_to_num(mean)))
    located = _LOCATORS[method](times, settings.alpha)
    within, equivalent = equivalence.of_band(case, settings, low, high)
    by_t = contrast is not None and regions_of(method).uses_t
    columns: dict[str, NDArray[Any]] = {
        "time": design.times,
        "mean_difference": mean,
        "band_low": low,
        "band_high": high,
        "p_adjusted": p_adjusted,
        "cohen_d": contrast.cohen_d_by_time
        if contrast and design.quantity.is_observed
        else unknown,
        "equivalent": np.array(equivalent),
        "n": design.n_by_time,
        **alone._asdict(),
        "statistic": _statistics(design, observed),
        "df_error": np.where(np.isnan(alone.se), np.nan, design.df_by_time),
        "df": unknown,
        "p_fdr": false_discovery_rates(alone.p_value) if method == FDR.name else unknown,
    }
    location = Location(
        **vars(case.about),
        alternative=settings.alternative,
        p_value=located.p_value,
        p_method="approximate" if by_t else observed.p_method,
        p_adjusted=located.p_value,
        alpha=settings.alpha,
        adjust=settings.adjust,
        flips=flips.count if flips.exhaustive else flips.asked,
        time_unit=case.curves.scale.number_unit,
        warnings=(),
        regions=tuple(_region(case, run, mean) for run in located.runs),
        points=Point._of_columns({name: plain_values(column) for name, column in columns.items()}),
        method=method,
        outcomes=contributions(case, slice(None)),
        resampling=None if by_t else observed.resampling,
        equivalence=within,
        threshold=_threshold(design, observed, max_t.critical) if can_tell else None,
        _sketch=sketch(case, mean),
        _per=locating.per,
        _scale=case.curves.scale,
    )
    return with_warnings(case, location, settings, int(observed.uninformative.sum()))


def t_scale(design: Design) -> TScale:
    if design.flips_differences:
        return TScale.student(design.n_by_time)
    return TScale.robust(design.values.shape[1], len(design.times))


def _statistics(design: Design, observed: FlippedScores) -> Floats:
    """At each time: t or, with no direction, its square over the number of columns."""
    t = np.abs(t_scale(design).t(observed.roots(observed.sizes(observed.columns))))
    if design.contrast is None:
        return np.where(design.n_by_time > 1, t**2 / observed.n_tested, np.nan)
    return np.where(design.n_by_time > 1, t * observed.signs(observed.columns), np.nan)


def _threshold(design: Design, observed: FlippedScores, critical: float) -> float | None:
    """On the scale of `_statistics`, at the times that the most subjects inform."""
    t = t_scale(design).t(observed.roots(np.array([critical])))[design.n_by_time.argmax()]
    if design.contrast is None:
        return known(t**2 / observed.n_tested)
    return known(-t if observed.alternative == "less" else t)


def _can_be_significant(
    design: Design, observed: FlippedScores, method: str, settings: InferenceSettings
) -> bool:
    least_p = max(design.smallest_p(method, settings.alternative), 1 / observed.flips.count)
    return least_p <= settings.alpha


def _band(
    design: Design, observed: FlippedScores, max_t: StepDown, settings: InferenceSettings
) -> tuple[Floats, Floats]:
    """The ends of the simultaneous band. NaN is a side that has none."""
    low, high = np.full((2, len(design.times)), np.nan)
    if design.contrast is None:
        return low, high
    # Values that still hold an effect make the times look more alike than they are.
    residuals = design.contrast.without_effect(observed)
    critical = critical_size(observed, residuals, max_t, settings.alpha)
    half_width = design.contrast.margin(observed, critical)
    if settings.alternative != "less":
        low = design.contrast.mean - half_width
    if settings.alternative != "greater":
        high = design.contrast.mean + half_width
    return low, high


def _region(case: Case, run: DifferingRun, mean: Floats) -> Region:
    design = case.design
    label = case.curves.scale.label
    start, end = design.times[run.times][[0, -1]].tolist()
    used = design.averaged_times[run.times]
    return Region(
        start=start,
        end=end,
        direction=("higher" if run.sign > 0 else "lower") if design.contrast else None,
        p_value=run.p_value,
        p_adjusted=run.p_value,
        mean_difference=known(observed_mean(mean[run.times][used if used.any() else ~used])),
        start_label=label(start),
        end_label=label(end),
        cohen_d=known(design.contrast.cohen_d(run.times))
        if design.contrast and design.quantity.is_observed
        else None,
        outcomes=contributions(case, run.times),
    )
