"""The size of the difference, averaged over time, with its interval and the test behind that.

With a_i the time average of subject i's curve or difference:

    pairs    the median of (a_i + a_j)/2 over i ≤ j, with the signed-rank interval
    groups   the median of a_j − a_i between the groups, with the rank-sum interval
    fitted   b, the time average of the coefficient at each time. Its variance is
             (n − 1)/n · Σ (b₋ᵢ − b)², where b₋ᵢ leaves out subject i, with t on n − 1 df

Curves are condition × subject × time, and averages have an entry for each subject.
Source: Hodges and Lehmann (1963); Brunner and Munzel (2000) for unequal spread; Tukey's jackknife.
"""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple, Protocol

import numpy as np

from pairfn_cli.common.arrays import (
    EPSILON,
    Bools,
    Floats,
    Ints,
    known,
)
from pairfn_cli.inference.nulls import signed_rank_critical
from pairfn_cli.inference.paper_tests import signed_rank_tests
from pairfn_cli.inference.rank_sum import rank_sum_critical, rank_sum_p
from pairfn_cli.inference.ranks import midranks, signed_ranks
from pairfn_cli.inference.scores import time_means
from pairfn_cli.settings.analysis import Alternative

_MAX_LISTED = 100_000
_MAX_TIED_SHARE = 0.25

Interval = tuple[float | None, float | None, float | None]  # estimate, low, high


class EffectEstimate(Protocol):
    """An estimated effect, with a confidence interval and the test that it inverts."""

    def interval(self, alpha: float) -> Interval: ...

    def p_value(self, null: float, alternative: Alternative) -> float:
        """Return the p-value for the null hypothesis that the effect equals `null`."""


class PairedEstimate(NamedTuple):
    """Hodges and Lehmann's estimate, from each pair's time-averaged difference."""

    averages: Floats

    def interval(self, alpha: float) -> Interval:
        return hodges_lehmann(self.averages, alpha)

    def p_value(self, null: float, alternative: Alternative) -> float:
        observed = self.averages[~np.isnan(self.averages)]
        tolerance = _round_off(observed, null)
        shifted = observed - null
        ranks = signed_ranks(np.where(np.abs(shifted) <= tolerance, np.nan, shifted), tolerance)
        return signed_rank_tests(ranks[None], alternative)[0].p_value


@dataclass(frozen=True, eq=False)
class ShiftEstimate:
    """Hodges and Lehmann's shift between two groups."""

    strata: Sequence[tuple[Floats, Floats]]  # the first and the second group of each
    unequal: bool = False  # whether the spreads differ, which a permutation test does not allow for

    def interval(self, alpha: float) -> Interval:
        if not self.unequal:
            return hodges_lehmann_shift(self.strata, alpha)
        from scipy.special import stdtrit

        n_pairs, sd, df = self._studentized
        outside = math.floor(n_pairs / 2 + float(stdtrit(df, alpha / 2)) * sd + 0.5)
        return hodges_lehmann_shift(self.strata, alpha, max(outside, 0))

    @property
    def _observed(self) -> list[list[Floats]]:
        return [[group[~np.isnan(group)] for group in pair] for pair in self.strata]

    @cached_property
    def _studentized(self) -> tuple[int, float, float]:
        """Return the number of pairs, and Brunner and Munzel's SD and df for their count.

        The count is of the pairs in which the second group is higher, after the estimated shift is
        removed.
        """
        estimate = hodges_lehmann_shift(self.strata, 0.5)[0] or 0.0
        variances: list[float] = []
        dfs: list[float] = []
        n_pairs = 0
        for first, second in self._observed:
            n_pairs += len(first) * len(second)
            for group, other in permutations((first, second - estimate)):
                if len(group) > 1:
                    variances.append(len(group) * _placements(group, other).var(ddof=1))
                    dfs.append(len(group) - 1)
                elif len(
                    group
                ):  # a single subject has no variance, so use the permutation variance
                    variances.append(len(other) * (len(other) + 2) / 12)
                    dfs.append(np.inf)
        parts = np.array(variances) + 1e-12
        df = parts.sum() ** 2 / max(np.sum(parts**2 / dfs), 1e-300)
        return n_pairs, math.sqrt(parts.sum()), min(float(df), 1e6)

    def p_value(self, null: float, alternative: Alternative) -> float:
        rank_sum = self._rank_sum_p(null, alternative)
        if not self.unequal:
            return rank_sum
        from scipy.special import stdtr

        n_pairs, sd, df = self._studentized
        above = sum(_placements(second - null, first).sum() for first, second in self._observed)
        excess = (above - n_pairs / 2) * (1 if alternative == "greater" else -1)
        return max(rank_sum, float(stdtr(df, (0.5 - excess) / sd)))

    def _rank_sum_p(self, null: float, alternative: Alternative) -> float:
        ranks = []
        seconds = []
        for first, second in self._observed:
            if len(first) and len(second):
                pooled = np.append(first, second - null)
                ranks.append(midranks(pooled, _round_off(pooled, null)))
                seconds.append(np.arange(len(pooled)) >= len(first))
        return rank_sum_p(ranks, seconds, alternative)


class JackknifeEstimate(NamedTuple):
    """An estimate with a jackknife standard error, and a t interval on n − 1 df."""

    estimate: float
    left_out: Floats  # the estimate without each subject

    @classmethod
    def over_time(
        cls, coefficients: Floats, left_out: Floats, times: Floats, used: Bools
    ) -> "JackknifeEstimate":
        """Average the coefficients over the `used` times, with and without each subject."""
        left_out = np.where(np.isnan(left_out), coefficients, left_out)
        averages = time_means(np.vstack([coefficients, left_out])[:, used], times[used])
        return cls(float(averages[0]), averages[1:])

    @property
    def standard_error(self) -> float:
        n = len(self.left_out)
        return math.sqrt((n - 1) / n) * math.hypot(*(self.left_out - self.estimate))

    def interval(self, alpha: float) -> Interval:
        from scipy.special import stdtrit

        margin = float(stdtrit(len(self.left_out) - 1, 1 - alpha / 2)) * self.standard_error
        return known(self.estimate), known(self.estimate - margin), known(self.estimate + margin)

    def p_value(self, null: float, alternative: Alternative) -> float:
        from scipy.special import stdtr

        excess = self.estimate - null if alternative == "greater" else null - self.estimate
        t = excess / max(self.standard_error, sys.float_info.min)
        return max(float(stdtr(len(self.left_out) - 1, -t)), sys.float_info.min)


class TiedEstimate(NamedTuple):
    """A rank estimate whose interval is widened to include the interval of the mean.

    With many ties, the rank interval alone can shrink to a single point.
    """

    ranked: EffectEstimate
    mean: JackknifeEstimate

    def interval(self, alpha: float) -> Interval:
        estimate, low, high = self.ranked.interval(alpha)
        _, mean_low, mean_high = self.mean.interval(alpha)
        if low is None or high is None or mean_low is None or mean_high is None:
            return estimate, low, high
        return estimate, min(low, mean_low), max(high, mean_high)

    def p_value(self, null: float, alternative: Alternative) -> float:
        return max(self.ranked.p_value(null, alternative), self.mean.p_value(null, alternative))


def are_tied(numbers: Floats, magnitude: float) -> bool:
    """Decide whether more than a quarter of the numbers are equal, up to round-off."""
    observed = numbers[~np.isnan(numbers)]
    if len(observed) < 2:
        return False
    ranks = midranks(observed, _round_off(observed, 0) + 4 * EPSILON * magnitude)
    largest_tie = np.unique(ranks, return_counts=True)[1].max()
    return bool(largest_tie > max(1, _MAX_TIED_SHARE * len(observed)))


def _placements(values: Floats, among: Floats) -> Floats:
    """Count how many of `among` lie below each value, with a tie counting half."""
    ordered = np.sort(among)
    counts: Floats = (ordered.searchsorted(values) + ordered.searchsorted(values, "right")) / 2
    return counts


def _round_off(values: Floats, null: float) -> Floats:
    return np.array([1e-12 * np.abs(values).max(initial=abs(null))])


def hodges_lehmann(sample: Floats, alpha: float) -> Interval:
    """Return the median of the Walsh averages and its interval; None where undefined."""
    halves = np.sort(sample[~np.isnan(sample)]) / 2
    sums = _PairwiseSums(halves, halves, np.arange(len(halves)), np.full(len(halves), len(halves)))
    return sums.interval(signed_rank_critical(len(halves), alpha / 2))


def hodges_lehmann_shift(
    strata: Sequence[tuple[Floats, Floats]], alpha: float, max_outside: int = sys.maxsize
) -> Interval:
    """Return the median of all differences, second minus first, and its interval.

    Differences are taken within each stratum. At most `max_outside` of them lie beyond each limit
    of the interval.
    """
    firsts, seconds = (
        [np.sort(group[~np.isnan(group)]) for group in side] for side in zip(*strata, strict=True)
    )
    sizes = [(len(first), len(second)) for first, second in zip(firsts, seconds, strict=True)]
    n_first, n_second = np.array(sizes).T
    stop = np.repeat(n_second.cumsum(), n_first)
    sums = _PairwiseSums(
        -np.concatenate(firsts), np.concatenate(seconds), stop - np.repeat(n_second, n_first), stop
    )
    return sums.interval(min(rank_sum_critical(sizes, alpha / 2), max_outside))


class _PairwiseSums(NamedTuple):
    """The sums left[i] + right[start[i]:stop[i]] for every i, without listing them all.

    Each i is a row of sums in ascending order.
    """

    left: Floats
    right: Floats
    start: Ints
    stop: Ints

    def interval(self, outside: int) -> Interval:
        """Return the median, and the `outside`-th sum from each end as the limits."""
        total = int((self.stop - self.start).sum())
        if total == 0:
            return None, None, None
        estimate = (self._order_statistic((total - 1) // 2) + self._order_statistic(total // 2)) / 2
        if outside == 0:
            return estimate, None, None
        return estimate, self._order_statistic(outside - 1), self._order_statistic(total - outside)

    def _order_statistic(self, position: int) -> float:
        """Return the sum at this position in ascending order, counting from 0.

        Each round splits the rows at the weighted median of their middle sums, which discards at
        least a quarter of the candidates.
        """
        start = self.start
        stop = self.stop
        while (widths := stop - start).sum() > _MAX_LISTED:
            live = np.flatnonzero(widths)
            middles = self.left[live] + self.right[(start[live] + stop[live]) // 2]
            order = np.argsort(middles)
            pivot = middles[order[np.searchsorted(widths[live][order].cumsum(), widths.sum() / 2)]]
            below = self._first_reaching(start, stop, pivot)
            through = self._first_reaching(start, stop, np.nextafter(pivot, np.inf))
            if position < (below - self.start).sum():
                stop = below
            elif position >= (through - self.start).sum():
                start = through
            else:
                return float(pivot)
        columns = np.arange(widths.sum()) + np.repeat(stop - widths.cumsum(), widths)
        candidates = np.repeat(self.left, widths) + self.right[columns]
        position -= int((start - self.start).sum())
        return float(np.partition(candidates, position)[position])

    def _first_reaching(self, start: Ints, stop: Ints, bound: float) -> Ints:
        """Return, for each row, the first position whose sum is at least `bound`.

        The bisection compares the sums themselves, because `bound − left` rounds differently.
        """
        while (undecided := start < stop).any():
            middle = (start + stop) // 2
            short = undecided & (self.left + self.right.take(middle, mode="clip") < bound)
            start = np.where(short, middle + 1, start)
            stop = np.where(short, stop, middle)
        return start
