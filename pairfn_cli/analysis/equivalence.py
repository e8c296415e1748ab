"""--margin: is the effect small enough not to matter?"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats, as_ratio, runs_of
from pairfn_cli.common.errors import require
from pairfn_cli.design.case import Case
from pairfn_cli.inference.adjust import adjust_p_values
from pairfn_cli.inference.effect import EffectEstimate
from pairfn_cli.results.records import Comparison, Equivalence, EquivalentTimes, TimeSpan
from pairfn_cli.settings.analysis import Adjustment, Alternative, InferenceSettings
from pairfn_cli.settings.values import Margin


def _ends(margin: Margin, ratios: bool) -> tuple[float, float]:
    """Return the limits on the scale of the effect, where an open end is infinite."""
    low, high = (math.log(end) if end and ratios else end for end in margin.ends(ratios))
    return -math.inf if low is None else low, math.inf if high is None else high


def of_effect(
    effect: EffectEstimate, case: Case, settings: InferenceSettings
) -> Equivalence | None:
    """Test the effect against each end that the margin has."""
    margin = settings.margin
    ratios = case.settings.log
    if margin is None:
        return None
    estimate, ci_low, ci_high = effect.interval(2 * settings.alpha)
    if estimate is None:
        return None
    below, above = _ends(margin, ratios)
    sides: dict[Alternative, float] = {"greater": below, "less": above}
    p_value = max(effect.p_value(end, side) for side, end in sides.items() if math.isfinite(end))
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
    """Return the runs of times at which the band lies inside the margin, and mark each time."""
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
