"""Curves of unequal lengths: which times an effect is averaged over, and how.

A rank estimate starts from each subject's average over its own span. Where spans are short, that
shrinks an effect that grows, and the effect is the mean at each time instead, averaged over time.
That mean leaves out the thin times, where one or two subjects would count as much as all of them.

Values are curve × subject × time, and a subject's span is the stretch that all its curves cover.
Source: pairfn's own rules.
"""

from collections.abc import Callable

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    Ints,
    bridge_gaps,
    observed_ends,
    observed_mean,
    rescaled_times,
    trapezoid_weights,
)
from pairfn_cli.inference.effect import JackknifeEstimate
from pairfn_cli.inference.scores import time_means

MIN_SUBJECTS_AT_A_TIME = 3
_MIN_MEAN_SPAN = 0.9  # as a share of the time axis
_MAX_SPAN_BIAS = 0.25  # in standard errors of the effect


def thin_times(counts: Ints, sizes: Ints) -> Bools:
    """Find the times at which some cell has fewer than 3 subjects, and fewer than half of its own.

    `counts` is cell × time, and `sizes` has each cell's number of subjects.
    """
    too_few = (counts < MIN_SUBJECTS_AT_A_TIME) & (2 * counts < sizes[:, None])
    return np.asarray(too_few.any(axis=0))


def own_spans_mislead(
    values: Floats, times: Floats, mean_effect: Callable[[], tuple[Floats, JackknifeEstimate]]
) -> bool:
    """Decide whether averaging each subject over its own span would bias the effect.

    `mean_effect` gives the effect at each time and its average. It is called only if needed.
    """
    if len(times) == 1 or not np.isnan(values[..., [0, -1]]).any():
        return False
    return spans_are_short(values, times) or _spans_shift(values, times, *mean_effect())


def spans_are_short(values: Floats, times: Floats) -> bool:
    """Decide whether the subjects' spans cover, on average, less than 90% of the time axis."""
    start, stop = _shared_spans(values)
    lengths = (times[stop - 1] - times[start]) * (stop > start)
    return bool(lengths.mean() < _MIN_MEAN_SPAN * (times[-1] - times[0]) * (1 - 1e-12))


def _spans_shift(
    values: Floats, times: Floats, effect_by_time: Floats, effect: JackknifeEstimate
) -> bool:
    """Decide whether the effect, averaged over each subject's own span, moves noticeably."""
    position = np.arange(len(times))
    spans, n_subjects = np.unique(_shared_spans(values), axis=1, return_counts=True)
    inside = (position >= spans[0, :, None]) & (position < spans[1, :, None])
    own_averages = time_means(np.where(inside, effect_by_time, np.nan), times)
    known = ~np.isnan(own_averages)
    if not known.any():
        return False
    bias = np.average(own_averages[known], weights=n_subjects[known]) - effect.estimate
    round_off = 1e-12 * np.nanmax(np.abs(effect_by_time))
    return bool(abs(bias) > _MAX_SPAN_BIAS * effect.standard_error + round_off)


def _shared_spans(values: Floats) -> tuple[Ints, Ints]:
    """Return the positions where each subject's span starts and stops, as for a slice."""
    first, last = observed_ends(values)
    has_every_curve = ~np.isnan(values).all(axis=2).any(axis=0)
    return first.max(axis=0), (last.min(axis=0) + 1) * has_every_curve


def completed_averages(differences: Floats, times: Floats) -> Floats:
    """Return each pair's time average, had it kept its distance from the mean curve throughout."""
    mean = observed_mean(differences)
    return time_means(mean[None], times) + time_means(differences - mean, times)


def time_averaged_differences(values: Floats, times: Floats) -> Floats:
    """Return each pair's mean difference over its own span, with gaps bridged linearly.

    A pair whose curves do not overlap gets NaN.
    """
    differences = values[1] - values[0]
    times = rescaled_times(times)
    gapped = np.isnan(differences).any(axis=1)
    control, treatment = (bridge_gaps(curves[gapped], times) for curves in values)
    differences[gapped] = treatment - control
    starts, stops = _shared_spans(values)
    weights = trapezoid_weights(times)
    averages = differences @ weights / weights.sum()
    for pair in np.flatnonzero((starts < stops) & (stops - starts < len(times))):
        span = slice(starts[pair], stops[pair])
        averages[pair] = np.average(differences[pair, span], weights=trapezoid_weights(times[span]))
    return np.where(starts < stops, averages, np.nan)
