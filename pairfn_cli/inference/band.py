"""The critical size of the simultaneous band, from flips of the residuals.

It is the 1 − alpha quantile of the flips' maxima over all times, and at least max-t's own critical
size. So only the flips whose maximum passes that floor matter, and most need not be computed.

At one time, let c be the unit scores of n subjects, r their unit residuals, and m the mean of c.
With k = √(1 − n m²), write c = k r + m + rest, where the rest is 0 unless there are gaps. For a
flip f whose maximum over all the times' c was M,

    k Σ f r  ≤  M + |m| |Σ f| + √n ‖rest‖

Columns are time × score × subject, and signs subject × flip.
Source: Westfall and Young (1993), for the quantile.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats, Ints, blocks
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.max_t import StepDown, n_beyond, quantile
from pairfn_cli.inference.relabellings import TIE
from pairfn_cli.inference.rough_sizes import RoughSizes

_N_GROUPS = 16  # of times with about the same |m|, which share one choice of flips
_MIN_GROUP_SIZE = 256


def critical_size(
    observed: FlippedScores, residuals: FlippedScores, max_t: StepDown, alpha: float
) -> float:
    """Return the band's critical size. `max_t` is the step-down of the `observed` scores."""
    floor = max_t.critical
    columns = residuals.columns
    if not residuals.sizes_are_sums:
        return quantile(residuals.maxima(columns, floor=floor)[0], alpha)
    means, least_maxima = _bounds(observed.columns[:, 0], columns[:, 0], floor)

    def may_pass(times: Ints | slice, maxima: Floats, signs: NDArray[Any]) -> Ints:
        """Return the flips whose residuals may pass the floor at one of these times."""
        sums = np.ones(len(signs), signs.dtype) @ signs
        reach = maxima + means[times].max() * np.abs(sums)
        return np.flatnonzero(reach >= least_maxima[times].min())

    flips = residuals.flips
    if RoughSizes.suit(residuals):
        chosen = may_pass(slice(None), max_t.maxima, flips.drawn("float32"))
        n_larger = n_beyond(flips.count, alpha)
        if len(chosen) <= n_larger:
            return floor
        return max(RoughSizes(residuals, columns, chosen).maximum_at_rank(n_larger), floor)

    order = np.argsort(means)
    size = max(len(order) // _N_GROUPS, _MIN_GROUP_SIZE)
    groups = [order[block] for block in blocks(len(order), size)]
    maxima = np.full(flips.count, floor)

    def work(positions: slice, signs: Floats) -> None:
        running = maxima[positions]
        for times in groups:
            if len(chosen := may_pass(times, max_t.maxima[positions], signs)):
                running[chosen] = residuals.raised(
                    running[chosen], columns[times], signs[:, chosen]
                )

    flips.each(work, columns.size)
    return quantile(maxima, alpha)


def _bounds(scores: Floats, residuals: Floats, floor: float) -> tuple[Floats, Floats]:
    """Return for each time |m|, and the least M + |m| |Σ f| with which a flip can pass `floor`."""
    n_subjects = scores.shape[1]
    means = scores.mean(axis=1)
    shrinkage = np.sqrt(np.maximum(1 - n_subjects * means**2, 0))
    rest = -shrinkage[:, None] * residuals
    rest += scores
    rest -= means[:, None]
    norms = np.sqrt(np.einsum("tu,tu->t", rest, rest))
    return np.abs(means), shrinkage * floor - math.sqrt(n_subjects) * norms - TIE
