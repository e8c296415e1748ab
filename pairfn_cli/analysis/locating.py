"""Where do the curves of one case differ?

On observed values: smoothing would spread a local effect over the whole axis.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pairfn_cli.analysis import equivalence
from pairfn_cli.analysis.describing import contributions, sketch
from pairfn_cli.analysis.preparing import require_direction
from pairfn_cli.common.arrays import Floats, known, observed_mean
from pairfn_cli.design.base import Design
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.diagnosing import with_warnings
from pairfn_cli.inference.cluster import cluster_test
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.max_t import (
    DifferingRun,
    LocatedRuns,
    critical_size,
    find_times,
    step_down,
)
from pairfn_cli.inference.scan import scan
from pairfn_cli.results.records import Location, Point, Region
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import CLUSTER, MAX_T, SCAN


class _Times(NamedTuple):
    """What every method of locating starts from."""

    design: Design
    observed: FlippedScores
    p_adjusted: Floats  # of each time, by max-t
    mean: Floats


def _by_max_t(times: _Times, alpha: float) -> LocatedRuns:
    return find_times(times.p_adjusted, np.sign(np.nan_to_num(times.mean)), alpha)


def _by_scan(times: _Times, alpha: float) -> LocatedRuns:
    return scan(times.observed).finding(alpha, directed=times.design.contrast is not None)


def _by_clusters(times: _Times, alpha: float) -> LocatedRuns:
    assert times.design.contrast is not None
    n_pairs = (~np.isnan(times.design.contrast.subject_scores)).sum(axis=0)
    return cluster_test(times.observed, n_pairs, alpha)


_LOCATORS = {MAX_T.name: _by_max_t, SCAN.name: _by_scan, CLUSTER.name: _by_clusters}


def locate_case(case: Case, method: str, settings: InferenceSettings) -> Location:
    require_direction(case, settings)
    design = case.design
    observed = design.observed(settings)
    flips = observed.flips
    p_adjusted, maxima = step_down(observed)
    mean, cohen_d = np.full((2, len(design.times)), np.nan)
    if design.contrast:
        mean = design.contrast.mean
        cohen_d = design.contrast.cohen_d_by_time
    low, high = _band(design, observed, maxima, method, settings)
    finding = _LOCATORS[method](_Times(design, observed, p_adjusted, mean), settings.alpha)
    within, equivalent = equivalence.of_band(case, settings, low, high)
    location = Location(
        **vars(case.about),
        alternative=settings.alternative,
        p_value=finding.p_value,
        p_method=observed.p_method,
        p_adjusted=finding.p_value,
        alpha=settings.alpha,
        adjust=settings.adjust,
        flips=flips.count if flips.exhaustive else flips.asked,
        time_unit=case.curves.scale.number_unit,
        warnings=(),
        regions=tuple(_region(case, stretch, mean) for stretch in finding.runs),
        points=_points(equivalent, design.times, mean, low, high, p_adjusted, cohen_d),
        method=method,
        outcomes=contributions(case, slice(None)),
        resampling=observed.resampling,
        equivalence=within,
        _sketch=sketch(case),
    )
    return with_warnings(case, location, settings, int(observed.uninformative.sum()))


def _band(
    design: Design,
    observed: FlippedScores,
    maxima: Floats,
    method: str,
    settings: InferenceSettings,
) -> tuple[Floats, Floats]:
    """The ends of the simultaneous band. NaN is a side that has none."""
    low, high = np.full((2, len(design.times)), np.nan)
    least_p = max(design.smallest_p(method, settings.alternative), 1 / observed.flips.count)
    if design.contrast is None or least_p > settings.alpha:
        return low, high
    # Values that still hold an effect make the times look more alike than they are.
    residual_maxima = design.contrast.without_effect(observed).max_statistics
    critical = max(
        critical_size(maxima, settings.alpha), critical_size(residual_maxima, settings.alpha)
    )
    half_width = design.contrast.margin(observed, critical)
    if settings.alternative != "less":
        low = design.contrast.mean - half_width
    if settings.alternative != "greater":
        high = design.contrast.mean + half_width
    return low, high


def _region(case: Case, stretch: DifferingRun, mean: Floats) -> Region:
    design = case.design
    label = case.curves.scale.label
    start, end = design.times[stretch.times][[0, -1]].tolist()
    return Region(
        start=start,
        end=end,
        direction=("higher" if stretch.sign > 0 else "lower") if design.contrast else None,
        p_value=stretch.p_value,
        mean_difference=known(observed_mean(mean[stretch.times])),
        start_label=label(start),
        end_label=label(end),
        cohen_d=known(design.contrast.cohen_d(stretch.times)) if design.contrast else None,
        outcomes=contributions(case, stretch.times),
    )


def _points(equivalent: Sequence[bool | None], *columns: Floats) -> tuple[Point, ...]:
    table = np.array(columns)
    cells = table.astype(object)
    cells[np.isnan(table)] = None
    return tuple(
        Point(
            time=time,
            mean_difference=mean,
            band_low=low,
            band_high=high,
            p_adjusted=p,
            cohen_d=d,
            equivalent=inside,
        )
        for time, mean, low, high, p, d, inside in zip(*cells.tolist(), equivalent, strict=True)
    )
