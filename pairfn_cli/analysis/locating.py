"""Where do the curves of one case differ?

On observed values: smoothing would spread a local effect over the whole axis.
"""

from collections.abc import Sequence

import numpy as np

from pairfn_cli.analysis import equivalence
from pairfn_cli.analysis.describing import contributions, sketch
from pairfn_cli.analysis.preparing import require_direction
from pairfn_cli.common.arrays import Floats, known, observed_mean
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics import results
from pairfn_cli.inference.cluster import cluster_test
from pairfn_cli.inference.max_t import Stretch, critical_size, find_times, step_down
from pairfn_cli.inference.scan import scan
from pairfn_cli.results.records import Location, Point, Region
from pairfn_cli.settings.analysis import InferenceSettings, Locator


def locate_case(case: Case, method: Locator, settings: InferenceSettings) -> Location:
    require_direction(case, settings)
    design, contrast, alpha = case.design, case.design.contrast, settings.alpha
    observed = design.observed(settings)
    flips = observed.flips
    p_adjusted, maxima = step_down(observed)
    mean, low, high, cohen_d = np.full((4, len(design.times)), np.nan)
    if contrast:
        mean, cohen_d = contrast.mean, contrast.cohen_d_by_time
        if max(design.smallest_p(method, settings.alternative), 1 / flips.count) <= alpha:
            # Values that still hold an effect make the times look more alike than they are.
            residual_maxima = contrast.without_effect(observed).peaks
            critical = max(critical_size(maxima, alpha), critical_size(residual_maxima, alpha))
            margin = contrast.margin(observed, critical)
            low = low if settings.alternative == "less" else mean - margin
            high = high if settings.alternative == "greater" else mean + margin

    if method == "scan":
        finding = scan(observed).finding(alpha, contrast is not None)
    elif method == "cluster" and contrast:
        finding = cluster_test(observed, (~np.isnan(contrast.leads)).sum(axis=0), alpha)
    else:
        finding = find_times(p_adjusted, np.sign(np.nan_to_num(mean)), alpha)
    within, equivalent = equivalence.of_band(case, settings, low, high)
    silent = int(observed.silent.sum())
    return Location(
        **vars(case.about),
        alternative=settings.alternative,
        p_value=finding.p_value,
        p_method=observed.p_method,
        p_adjusted=finding.p_value,
        alpha=alpha,
        adjust=settings.adjust,
        flips=flips.count if flips.exhaustive else flips.asked,
        time_unit=case.curves.scale.number_unit,
        warnings=(
            *case.log.warnings_for(method),
            *results.about_reach(
                case, method, silent, finding.p_value, observed.p_method, settings
            ),
        ),
        regions=tuple(_region(case, stretch, mean) for stretch in finding.stretches),
        points=_points(equivalent, design.times, mean, low, high, p_adjusted, cohen_d),
        method=method,
        outcomes=contributions(case, slice(None)),
        resampling=observed.resampling,
        equivalence=within,
        _sketch=sketch(case),
    )


def _region(case: Case, stretch: Stretch, mean: Floats) -> Region:
    design, label = case.design, case.curves.scale.label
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
