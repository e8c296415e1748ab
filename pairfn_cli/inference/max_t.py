"""Where the curves differ: Westfall and Young's step-down max-t over sign flips."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pairfn_cli.common.arrays import Floats, blocks, observed_mean, ratio
from pairfn_cli.common.settings import Alternative
from pairfn_cli.inference.flips import TIE, Flips, canonical_order, unit_columns

_BLOCK_TIMES = 32


@dataclass(frozen=True)
class Pointwise:
    """One entry for each time. A bound that the data cannot give is NaN."""

    mean: Floats
    band_low: Floats
    band_high: Floats
    p_adjusted: Floats

    def regions(self, alpha: float) -> list[slice]:
        """Runs of neighbouring times that differ in the same direction."""
        state = np.where(self.p_adjusted <= alpha, np.sign(self.mean), 0)
        edges = np.flatnonzero(np.diff(state, prepend=0, append=0)).tolist()
        return [slice(start, stop) for start, stop in pairwise(edges) if state[start]]


def flipped_sums(columns: Floats, signs: Floats) -> Iterator[tuple[slice, Floats]]:
    """(time × pair) @ (pair × flip), a cache-sized block of times at a time, in one buffer."""
    buffer = np.empty((_BLOCK_TIMES, signs.shape[1]))
    for block in blocks(len(columns), _BLOCK_TIMES):
        yield block, np.matmul(columns[block], signs, out=buffer[: block.stop - block.start])


def step_down(
    differences: Floats, flips: Flips, alternative: Alternative, alpha: float
) -> Pointwise:
    """Family-wise adjusted p-values and a simultaneous band, from pair × time differences."""
    unit = unit_columns(differences)
    directed = (-unit if alternative == "less" else unit)[canonical_order(unit)]
    p_adjusted, maxima = _adjusted_p(directed, flips, alternative == "two-sided")

    critical = np.nan
    if flips.smallest_p(alternative) <= alpha:
        position = flips.count - 1 - int(alpha * flips.count + TIE)
        critical = np.partition(maxima, position)[position]
    mean = observed_mean(differences)
    margin = _margin(differences, mean, critical)
    unbounded = np.full_like(mean, np.nan)
    return Pointwise(
        mean=mean,
        band_low=unbounded if alternative == "less" else mean - margin,
        band_high=unbounded if alternative == "greater" else mean + margin,
        p_adjusted=p_adjusted,
    )


def _adjusted_p(unit: Floats, flips: Flips, two_sided: bool) -> tuple[Floats, Floats]:
    """Compare each time with the flipped maximum over itself and all weaker times."""
    observed = np.abs(unit.sum(axis=0)) if two_sided else unit.sum(axis=0)
    weakest_first = np.argsort(observed, kind="stable")
    columns = unit.T[weakest_first]
    thresholds = (observed[weakest_first] - TIE).tolist()
    as_extreme = np.zeros(len(columns), dtype=np.int64)
    maxima = np.full(flips.count, -np.inf)
    for positions, signs in flips:
        running = maxima[positions]
        for block, sums in flipped_sums(columns, signs):
            if two_sided:
                np.abs(sums, out=sums)
            as_extreme[block] += [
                np.count_nonzero(np.maximum(running, row, out=running) >= threshold)
                for row, threshold in zip(sums, thresholds[block], strict=True)
            ]
    p_adjusted = np.empty(len(columns))
    # A weaker time never gets a smaller p-value than a stronger one.
    p_adjusted[weakest_first] = np.maximum.accumulate(as_extreme[::-1])[::-1] / flips.count
    return p_adjusted, maxima


def _margin(differences: Floats, mean: Floats, critical: float) -> Floats:
    """Critical t × standard error. On m pairs, a unit-column sum u is t = u √((m−1) / (m−u²))."""
    observed = (~np.isnan(differences)).sum(axis=0)
    deviations = np.nan_to_num(differences - mean)
    root_sum_of_squares = np.einsum("ps,ps->s", deviations, unit_columns(deviations))
    room = np.sqrt(np.maximum(observed * (observed - critical**2 - TIE), 0))
    return ratio(root_sum_of_squares, room, np.nan) * critical
