"""The critical size of the simultaneous band, from flips of the residuals.

It is the 1 − alpha quantile of the flips' maxima over all times, and at least max-t's own critical
size. So only the flips whose maximum passes that floor matter, and most need not be computed.

At one time, let c be the unit scores of n subjects, r their unit residuals, and m the mean of c.
With k = √(1 − n m²), write c = k r + m + rest. For pairs without gaps, the rest is 0. If M is a
flip f's largest size of c over all times, then by the inequality of Cauchy and Schwarz

    k · (the size of r under f)  ≤  M + |m| |Σ f| + √n ‖rest‖

The flip is skipped at that time if the right side is below k times the floor.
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


class _Bound:
    """The inequality above, at each time."""

    def __init__(self, observed: FlippedScores, residuals: FlippedScores, max_t: StepDown) -> None:
        scores = observed.columns[:, 0]
        n_subjects = scores.shape[1]
        means = scores.mean(axis=1)
        shrinkage = np.sqrt(np.maximum(1 - n_subjects * means**2, 0))
        rest = -shrinkage[:, None] * residuals.columns[:, 0]
        rest += scores
        rest -= means[:, None]
        slack = math.sqrt(n_subjects) * np.sqrt(np.einsum("tu,tu->t", rest, rest)) + TIE
        self.absolute_means = np.abs(means)
        self._needed = shrinkage * max_t.critical - slack  # of M + |m| |Σ f|
        self._maxima = max_t.upper_bounds

    def may_pass(self, times: Ints | slice, positions: slice, signs: NDArray[Any]) -> Ints:
        """Return which of the flips at these positions may pass the floor at one of the times."""
        sums = np.abs(signs.sum(axis=0))
        reach = self._maxima[positions] + self.absolute_means[times].max() * sums
        return np.flatnonzero(reach >= self._needed[times].min())


def critical_size(
    observed: FlippedScores, residuals: FlippedScores, max_t: StepDown, alpha: float
) -> float:
    """Return the band's critical size. `max_t` is the step-down of the `observed` scores."""
    floor = max_t.critical
    if not residuals.sizes_are_sums:  # the bound holds only for sums
        return quantile(residuals.maxima(residuals.columns, floor=floor)[0], alpha)
    method = _of_short_curves if RoughSizes.suit(residuals) else _of_long_curves
    return method(residuals, _Bound(observed, residuals, max_t), floor, alpha)


def _of_short_curves(residuals: FlippedScores, bound: _Bound, floor: float, alpha: float) -> float:
    """Choose the flips once, for all times."""
    flips = residuals.flips
    chosen = bound.may_pass(slice(None), slice(None), flips.drawn("float32"))
    n_larger = n_beyond(flips.count, alpha)
    if len(chosen) <= n_larger:
        return floor
    return max(RoughSizes(residuals, residuals.columns, chosen).maximum_at_rank(n_larger), floor)


def _of_long_curves(residuals: FlippedScores, bound: _Bound, floor: float, alpha: float) -> float:
    """Choose the flips for each group of times, so that times with little effect need few."""
    columns = residuals.columns
    order = np.argsort(bound.absolute_means)
    size = max(len(order) // _N_GROUPS, _MIN_GROUP_SIZE)
    maxima = np.full(residuals.flips.count, floor)

    def work(positions: slice, signs: Floats) -> None:
        running = maxima[positions]
        for group in blocks(len(order), size):
            times = order[group]
            if len(chosen := bound.may_pass(times, positions, signs)):
                own_signs = signs[:, chosen]
                running[chosen] = residuals.raised(running[chosen], columns[times], own_signs)

    residuals.flips.each(work, columns.size)
    return quantile(maxima, alpha)
