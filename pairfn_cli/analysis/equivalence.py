"""--margin: is the effect small enough not to matter?"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats, as_ratio, runs_of
from pairfn_cli.common.errors import require
from pairfn_cli.design.case import Case
from pairfn_cli.inference.adjust import adjust_p_values
from pairfn_cli.results.records import Comparison, Equivalence, EquivalentTimes, TimeSpan
from pairfn_cli.settings.analysis import Adjustment, InferenceSettings
from pairfn_cli.settings.values import Margin


def _ends(margin: Margin, ratios: bool) -> tuple[float, float]:
    """On the scale of the effect."""
    low, high = margin.ends(ratios)
    return (math.log(low), math.log(high)) if ratios else (low, high)


def of_effect(case: Case, settings: InferenceSettings) -> Equivalence | None:
    contrast = case.design.contrast
    margin = settings.margin
    ratios = case.settings.log
    if margin is None or contrast is None or not case.design.has_effect:
        return None
    estimate, ci_low, ci_high = contrast.effect.interval(2 * settings.alpha)
    if estimate is None:
        return None
    below, above = _ends(margin, ratios)
    p_value = max(contrast.effect.p_value(below, "greater"), contrast.effect.p_value(above, "less"))
    low, high = margin.ends(ratios)
    return Equivalence(
        low=low,
        high=high,
        ci_low=as_ratio(ci_low) if ratios else ci_low,
        ci_high=as_ratio(ci_high) if ratios else ci_high,
        p_value=p_value,
        p_adjusted=p_value,
    )


def with_verdicts(family: Sequence[Comparison], adjust: Adjustment) -> Iterator[Comparison]:
    """The tests of equivalence are adjusted among themselves, as those of a difference were."""
    p_values = [member.equivalence.p_value for member in family if member.equivalence]
    adjusted = iter(adjust_p_values(p_values, adjust) if p_values else ())
    for test in family:
        if test.equivalence is None:
            yield test
            continue
        found = replace(test.equivalence, p_adjusted=next(adjusted))
        inside = found.p_adjusted <= test.alpha
        differs = test.p_adjusted <= test.alpha
        if inside:
            found = replace(found, verdict="both" if differs else "equivalent")
        elif differs:
            found = replace(found, verdict="different")
        yield replace(test, equivalence=found)


def of_band(
    case: Case, settings: InferenceSettings, low: Floats, high: Floats
) -> tuple[EquivalentTimes | None, list[bool | None]]:
    """And for each time, whether the band from `low` to `high` lies inside."""
    times = case.design.times
    if settings.margin is None or not case.design.has_effect:
        return None, [None] * len(times)
    require(
        settings.alternative == "two-sided",
        "The times within --margin come from the two-sided band. Drop --alternative.",
    )
    below, above = _ends(settings.margin, case.settings.log)
    inside = (low > below) & (high < above)
    regions = (
        TimeSpan.of(times[run.start], times[run.stop - 1], case.curves.scale)
        for run in runs_of(inside.astype(np.int8))
    )
    ends = settings.margin.ends(case.settings.log)
    return EquivalentTimes(low=ends[0], high=ends[1], regions=tuple(regions)), inside.tolist()
