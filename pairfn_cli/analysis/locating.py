"""Where do the curves of one case differ?

On observed values: smoothing would spread a local effect over the whole axis.
"""

import numpy as np

from pairfn_cli.analysis import cautions
from pairfn_cli.analysis.case import Case
from pairfn_cli.analysis.describing import contributions, known, sketch
from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.settings import InferenceSettings, Locator
from pairfn_cli.inference.cluster import cluster_test
from pairfn_cli.inference.max_t import Stretch, critical_size, find_times, step_down
from pairfn_cli.inference.scan import scan
from pairfn_cli.results import Location, Point, Region


def locate_case(case: Case, method: Locator, settings: InferenceSettings) -> Location:
    design, alpha = case.design, settings.alpha
    observed = design.observed(settings)
    relabellings = observed.relabellings
    p_adjusted, maxima = step_down(observed)

    mean, low, high, cohen_d = np.full((4, len(design.times)), np.nan)
    if design.directed:
        estimates = design.estimates(design.units)
        mean, cohen_d = estimates.mean, estimates.cohen_d
        if max(design.smallest_p(settings.alternative), 1 / relabellings.count) <= alpha:
            margin = estimates.margin(critical_size(maxima, alpha))
            low = low if settings.alternative == "less" else mean - margin
            high = high if settings.alternative == "greater" else mean + margin

    if method == "scan":
        finding = scan(observed).finding(alpha, design.directed)
    elif method == "cluster":
        finding = cluster_test(observed, (~np.isnan(design.units)).sum(axis=0), alpha)
    else:
        finding = find_times(p_adjusted, np.sign(np.nan_to_num(mean)), alpha)
    silent = int((~observed.centred.any(axis=(0, 2))).sum())
    return Location(
        **vars(case.about),
        alternative=settings.alternative,
        p_value=finding.p_value,
        p_method=relabellings.p_method,
        p_adjusted=finding.p_value,
        alpha=alpha,
        adjust=settings.adjust,
        flips=relabellings.count if relabellings.exhaustive else relabellings.asked,
        time_unit=case.curves.scale.number_unit,
        warnings=(
            *case.warnings,
            *cautions.about_reach(case, silent, finding.p_value, relabellings.p_method, settings),
        ),
        regions=tuple(_region(case, stretch, mean) for stretch in finding.stretches),
        points=_points(design.times, mean, low, high, p_adjusted, cohen_d),
        method=method,
        outcomes=contributions(case, slice(None)),
        _sketch=sketch(case, mean),
    )


def _region(case: Case, stretch: Stretch, mean: Floats) -> Region:
    design, label = case.design, case.curves.scale.label
    start, end = design.times[stretch.times][[0, -1]].tolist()
    cohen_d = np.nan
    if design.directed:
        averages = observed_mean(design.units[:, stretch.times], axis=1)
        cohen_d = design.estimates(averages[:, None]).cohen_d[0]
    return Region(
        start=start,
        end=end,
        direction=("higher" if stretch.sign > 0 else "lower") if design.directed else None,
        p_value=stretch.p_value,
        mean_difference=known(observed_mean(mean[stretch.times])),
        start_label=label(start),
        end_label=label(end),
        cohen_d=known(cohen_d),
        outcomes=contributions(case, stretch.times),
    )


def _points(*columns: Floats) -> tuple[Point, ...]:
    table = np.array(columns)
    cells = table.astype(object)
    cells[np.isnan(table)] = None
    return tuple(
        Point(
            time=time, mean_difference=mean, band_low=low, band_high=high, p_adjusted=p, cohen_d=d
        )
        for time, mean, low, high, p, d in zip(*cells.tolist(), strict=True)
    )
