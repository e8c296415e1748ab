"""One number for each pair: how the paper's three tests summarise a difference curve."""

import numpy as np

from pairfn_cli.common.arrays import EPSILON, Floats, ratio, trapezoid_weights
from pairfn_cli.inference.differences import Differences
from pairfn_cli.inference.ranks import signed_ranks


def sign_sums(differences: Differences) -> Floats:
    """Σ_s sign D(s), the sufficient statistic."""
    values = differences.values
    sums: Floats = (values > 0).sum(axis=2, dtype=float) - (values < 0).sum(axis=2)
    return sums


def integrals(differences: Differences) -> Floats:
    """The trapezoid integral of D over each pair's own times; 0 if within round-off of that."""
    values, times = differences.values, differences.times
    missing = np.isnan(values)
    weights = np.broadcast_to(trapezoid_weights(times), values.shape)
    if missing.any():
        values, weights = np.where(missing, 0.0, values), weights.copy()
        for pair in map(tuple, np.argwhere(missing.any(axis=2))):
            seen = ~missing[pair]
            weights[pair] = 0
            if seen.sum() > 1:
                weights[pair][seen] = trapezoid_weights(times[seen])
    areas = np.einsum("bps,bps->bp", values, weights)

    tolerance = np.broadcast_to(differences.tolerance, values.shape)
    from_values = np.einsum("bps,bps->bp", tolerance, weights)
    # Errors in the times are independent, so their effect grows as the root of their number.
    peak = np.maximum(values.max(axis=2), -values.min(axis=2))
    from_times = 2 * EPSILON * np.abs(times).max() * np.sqrt(len(times)) * peak
    return np.where(np.abs(areas) <= from_values + from_times, 0.0, areas)


def mean_signed_ranks(differences: Differences, ranks: Floats) -> Floats:
    """The mean of each pair's signed ranks (batch × time × pair) over its own times."""
    missing = np.isnan(differences.values)
    n_missing = missing.sum(axis=2) if missing.any() else np.zeros(1)
    scores = ratio(ranks.sum(axis=1), len(differences.times) - n_missing)
    return np.where(np.abs(scores) <= _score_tolerance(scores), 0.0, scores)


def rank_scores(scores: Floats) -> Floats:
    """The second ranking: signed midranks of the scores, with zero scores left out."""
    return signed_ranks(np.where(scores == 0, np.nan, scores), _score_tolerance(scores))


def _score_tolerance(scores: Floats) -> Floats:
    return np.array([1e-13 * scores.shape[-1]])
