"""One number for each curve: how the paper's tests, and their extensions, sum over time.

With D_i(s) the difference of pair i at time s, and R_i(s) its signed rank among the pairs there:

    sum of signs       Σ_s sign D_i(s)
    integral           Σ_s w_s D_i(s), with w the trapezoid weights of the pair's own times
    mean signed rank   mean over s of R_i(s), which is then ranked again: the double rank

Differences are batch × pair × time, ranks batch × time × pair, and scores batch × pair.
Source: Meyer, Sign and signed rank tests for paired functions.
"""

import numpy as np

from pairfn_cli.common.arrays import (
    EPSILON,
    Bools,
    Floats,
    Ints,
    observed_mean,
    ratio,
    rescaled_times,
    trapezoid_weights,
)
from pairfn_cli.inference.differences import Differences
from pairfn_cli.inference.ranks import ranks_within, signed_ranks
from pairfn_cli.settings.analysis import Weight

_TIME_ROUND_OFF = 1e-10  # weights are differences of times, which may be large


def sign_sums(differences: Differences, weight: Weight = "samples") -> Floats:
    """Return Σ_s sign D(s), the sufficient statistic, as batch × pair."""
    values = differences.values
    if weight == "time":
        means = time_means(np.sign(values), differences.times)
        return np.where(np.abs(means) > _TIME_ROUND_OFF, means, 0.0)
    sums: Floats = (values > 0).sum(axis=2, dtype=float) - (values < 0).sum(axis=2)
    return sums


def integrals(differences: Differences) -> Floats:
    """Return the trapezoid integral of D over each pair's own times, with round-off set to 0."""
    values = differences.values
    times = differences.times
    missing = np.isnan(values)
    weights = _own_weights(missing, times, min_times=2)
    values = np.where(missing, 0.0, values) if missing.any() else values
    areas = np.einsum("bps,bps->bp", values, weights)

    tolerance = np.broadcast_to(differences.tolerance, values.shape)
    from_values = np.einsum("bps,bps->bp", tolerance, weights)
    # Errors in the times are independent, so their effect grows as the root of their number.
    peak = np.maximum(values.max(axis=2), -values.min(axis=2))
    from_times = 2 * EPSILON * np.abs(times).max() * np.sqrt(len(times)) * peak
    return np.where(np.abs(areas) <= from_values + from_times, 0.0, areas)


def mean_signed_ranks(
    differences: Differences, ranks: Floats, weight: Weight = "samples"
) -> Floats:
    """Average each pair's signed ranks (batch × time × pair) over its own times."""
    missing = np.isnan(differences.values)
    if weight == "time":
        observed_ranks = np.where(missing, np.nan, ranks.transpose(0, 2, 1))
        scores = np.nan_to_num(time_means(observed_ranks, differences.times))
    else:
        n_missing = missing.sum(axis=2) if missing.any() else np.zeros(1)
        scores = ratio(ranks.sum(axis=1), len(differences.times) - n_missing)
    return np.where(np.abs(scores) <= score_tolerance(scores.shape[-1], weight), 0.0, scores)


def rank_scores(scores: Floats, weight: Weight = "samples") -> Floats:
    """Rank the scores a second time: return their signed midranks, leaving out zeros."""
    tolerance = score_tolerance(scores.shape[-1], weight)
    return signed_ranks(np.where(scores == 0, np.nan, scores), tolerance)


def score_tolerance(largest: float, weight: Weight) -> Floats:
    """Return the round-off allowed in mean ranks, where `largest` is the largest rank."""
    return np.array([largest * (_TIME_ROUND_OFF if weight == "time" else 1e-13)])


def time_means(values: Floats, times: Floats) -> Floats:
    """Return the trapezoid mean along the last axis, over each curve's own times, or NaN."""
    missing = np.isnan(values)
    weights = _own_weights(missing, rescaled_times(times), min_times=1)
    sums = np.einsum("...s,...s->...", np.where(missing, 0.0, values), weights)
    return ratio(sums, weights.sum(axis=-1), np.nan)


def tolerant_means(curves: Differences) -> tuple[Floats, Floats]:
    """Return the time average of each curve in a batch of one, and its tolerance.

    If there are gaps, the mean curve is subtracted first. Otherwise a time course that all curves
    share would look like a difference between curves with different gaps.
    """
    values = curves.values[0]
    if np.isnan(values).any():
        values = values - observed_mean(values)
    largest = np.fmax.reduce(
        np.abs(values - observed_mean(values, axis=1)[:, None]), axis=1, initial=0
    )
    tolerance = curves.tolerance[0].max(axis=-1) + _TIME_ROUND_OFF * largest
    return time_means(values, curves.times), tolerance


def double_ranks(ranks: Floats, times: Floats, weight: Weight, block: Ints) -> Floats:
    """Average each curve's `ranks_over_times`, and rank the averages within each block."""
    means = time_means(ranks, times) if weight == "time" else observed_mean(ranks, axis=1)
    return rank_means(means, score_tolerance(1, weight), block)


def rank_means(means: Floats, tolerance: Floats, block: Ints) -> Floats:
    """Return the midranks of the means within each block."""
    # A subject whose curves share no time has no mean, and is given the median.
    observed = means[~np.isnan(means)]
    filled = np.nan_to_num(means, nan=float(np.median(observed)) if len(observed) else 0.0)
    return ranks_within(filled, tolerance, block)


def time_weights(times: Floats, weight: Weight) -> Floats | None:
    """Return the trapezoid weights under --weight time, or None if all times count equally."""
    return None if weight == "samples" else trapezoid_weights(rescaled_times(times))


def _own_weights(missing: Bools, times: Floats, min_times: int) -> Floats:
    """Return trapezoid weights over each curve's observed times; 0 if it has too few."""
    weights = np.broadcast_to(trapezoid_weights(times), missing.shape)
    if missing.any():
        weights = weights.copy()
        for curve in map(tuple, np.argwhere(missing.any(axis=-1))):
            seen = ~missing[curve]
            weights[curve] = 0
            if seen.sum() >= min_times:
                weights[curve][seen] = trapezoid_weights(times[seen])
    return weights
