"""Where the curves differ: the step-down max-t.

With T(s) the size at time s, and T*(s) the same under a flip:

    p(s) = the share of flips in which max T*(r), over the r with T(r) ≤ T(s), reaches T(s)

made to rise as T falls. The critical size is the 1 − alpha quantile of max T* over all
times. Sizes are time × flip, and the observed flip is the first.
Source: Westfall and Young (1993).
"""

from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, runs_of
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.relabellings import TIE
from pairfn_cli.inference.rough_sizes import RoughSizes

_MIN_FLIPS_FOR_LOOP = 300  # numpy's own running maximum is slower than a loop over long rows


class DifferingRun(NamedTuple):
    """Neighbouring times at which the curves differ. With no direction, the sign is 0."""

    times: slice
    sign: int
    p_value: float


class LocatedRuns(NamedTuple):
    """`p_value` tests whether the curves differ anywhere."""

    p_value: float
    runs: list[DifferingRun]


class StepDown(NamedTuple):
    p_adjusted: Floats  # of each time, family-wise
    upper_bounds: Floats  # of each flip's maximum over all times
    critical: float  # the 1 − alpha quantile of the flips' maxima
    p_alone: Floats  # of each time, from its own flips; NaN unless asked for


def step_down(observed: FlippedScores, alpha: float, also_alone: bool = False) -> StepDown:
    """Return the step-down adjusted p-value of each time.

    Each time is compared with the flipped maximum over itself and all weaker times. With
    `also_alone`, the unadjusted p-values are computed too.
    """
    sizes = observed.sizes(observed.columns)
    count = observed.flips.count
    weakest_first = np.argsort(sizes, kind="stable")
    columns = observed.columns[weakest_first]
    thresholds = sizes[weakest_first] - TIE
    p_adjusted, p_alone = np.full((2, len(columns)), np.nan)
    if RoughSizes.suit(observed) and not also_alone:
        rough = RoughSizes(observed, columns)
        family_wise, doubtful = rough.count_reaching(thresholds)
        family_wise += _follow(np.full(len(doubtful), -np.inf), rough.exact(doubtful), thresholds)
        maxima = rough.upper_bounds
        critical = rough.maximum_at_rank(n_beyond(count, alpha))
    else:
        (family_wise, alone), maxima = _count_in_blocks(observed, columns, thresholds, also_alone)
        critical = quantile(maxima, alpha)
        if also_alone:
            p_alone[weakest_first] = alone / count
    # A weaker time never gets a smaller p-value than a stronger one.
    p_adjusted[weakest_first] = np.maximum.accumulate(family_wise[::-1])[::-1] / count
    return StepDown(p_adjusted, maxima, critical, p_alone)


def _count_in_blocks(
    observed: FlippedScores, columns: Floats, thresholds: Floats, also_alone: bool
) -> tuple[Ints, Floats]:
    """Count the flips that reach each threshold, and return each flip's maximum too.

    The first row counts by the maximum so far, and the second by each time's own size.
    """
    flips, [columns] = observed.informative(columns)
    maxima = np.full(flips.count, -np.inf)
    tallies = []

    def work(positions: slice, signs: Floats) -> None:
        running = maxima[positions]
        tally = np.zeros((2, len(columns)), dtype=np.int64)
        for stretch, rising, flipped in observed.possible_maxima(
            columns, signs, running, also_alone
        ):
            if also_alone:
                reached = flipped >= thresholds[stretch, None]
                tally[1, stretch] = list(map(np.count_nonzero, reached))
            tally[0, stretch] = _advance(running, rising, flipped, thresholds[stretch])
        tallies.append(tally)

    flips.each(work, columns.size)
    return np.sum(tallies, axis=0), maxima


def _advance(running: Floats, rising: Ints | slice, sizes: Floats, thresholds: Floats) -> Ints:
    """Update the `running` maxima over some times, and count the flips at each threshold.

    `sizes` is time × flip, for the `rising` flips only. `thresholds` ascend, one for each time.
    """
    if isinstance(rising, slice) and 4 * np.count_nonzero(running < thresholds[-1]) > len(running):
        return _follow(running, sizes, thresholds)
    before = running[rising].copy()
    running[rising] = after = np.maximum(before, sizes.max(axis=0))
    # Only a maximum that rises among the thresholds must be followed from time to time.
    followed = (before < thresholds[-1]) & (after >= thresholds[0]) & (after > before)
    steady = running.copy()
    steady[rising] = np.where(followed, -np.inf, after)
    between = np.sort(steady[(steady >= thresholds[0]) & (steady < thresholds[-1])])
    beyond = np.count_nonzero(steady >= thresholds[-1])
    counts: Ints = beyond + len(between) - np.searchsorted(between, thresholds)
    if followed.any():
        counts += _follow(before[followed], sizes.compress(followed, axis=1), thresholds)
    return counts


def _follow(running: Floats, sizes: Floats, thresholds: Floats) -> Ints:
    """Update the `running` maxima one time after another, and count as `_advance` does."""
    if len(running) < _MIN_FLIPS_FOR_LOOP:
        risen = np.maximum(np.maximum.accumulate(sizes), running)
        running[:] = risen[-1]
        return np.asarray(np.count_nonzero(risen >= thresholds[:, None], axis=1))
    rows = zip(sizes, thresholds.tolist(), strict=True)
    return np.array(
        [
            np.count_nonzero(np.maximum(running, row, out=running) >= threshold)
            for row, threshold in rows
        ]
    )


def quantile(maxima: Floats, alpha: float) -> float:
    """Return the 1 − alpha quantile of the flips' maxima."""
    # np.partition would be slower than sorting when most maxima are tied at a floor.
    return float(np.sort(maxima)[-1 - n_beyond(len(maxima), alpha)])


def n_beyond(n_flips: int, alpha: float) -> int:
    """Return the number of flips whose maximum may lie beyond the critical size."""
    return int(alpha * n_flips + TIE)


def find_times(p_adjusted: Floats, signs: Floats, alpha: float) -> LocatedRuns:
    """Return the runs of neighbouring times that differ significantly in the same direction."""
    runs = [
        DifferingRun(run, int(signs[run.start]), float(p_adjusted[run].min()))
        for run in runs_of(np.where(p_adjusted <= alpha, signs + 2, 0))
    ]
    return LocatedRuns(float(p_adjusted.min()), runs)
