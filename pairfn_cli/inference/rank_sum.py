"""The null distribution of the rank sum of one of two groups.

    R = Σ over strata of the sum of the second group's midranks

With no effect, every choice of that group's members within a stratum is as likely. Each stratum's
distribution is counted over doubled midranks, and the strata are convolved. Large samples take the
normal approximation, with the variance that the ties leave. Arrays have an entry for each subject.
Source: Wilcoxon (1945); Mann and Whitney (1947).
"""

import math
import sys
from collections.abc import Sequence
from functools import lru_cache, reduce
from statistics import NormalDist

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.settings.analysis import Alternative

MAX_EXACT_SUBJECTS = 250


def rank_sum_p(
    ranks: Sequence[Floats], seconds: Sequence[Bools], alternative: Alternative
) -> float:
    """Of the second groups' ranks, summed over strata, and exact with ties.

    Two-sided is twice the smaller tail, each summed from its small end.
    """
    strata = list(zip(ranks, seconds, strict=True))
    if sum(map(len, ranks)) > MAX_EXACT_SUBJECTS:
        variance = sum(
            stratum_ranks.var() * at.sum() * (~at).sum() / (len(stratum_ranks) - 1)
            for stratum_ranks, at in strata
        )
        if variance == 0:
            return 1.0
        excess = sum(
            float((stratum_ranks[at] - stratum_ranks.mean()).sum()) for stratum_ranks, at in strata
        )
        less = math.erfc((-1 * excess - 0.5) / math.sqrt(2 * variance)) / 2
        greater = math.erfc((1 * excess - 0.5) / math.sqrt(2 * variance)) / 2
    else:
        doubled = [
            np.rint(2 * (stratum_scores - stratum_scores.min())).astype(np.int64)
            for stratum_scores in ranks
        ]
        step = max(
            math.gcd(*(int(score) for stratum_scores in doubled for score in stratum_scores)), 1
        )
        chances = np.ones(1)
        total = 0
        for stratum_scores, second in zip(doubled, seconds, strict=True):
            smaller = second if 2 * second.sum() <= len(second) else ~second
            table = _chances(tuple(sorted((stratum_scores // step).tolist())), int(smaller.sum()))
            place = int(stratum_scores[smaller].sum()) // step
            if smaller is not second:
                table = table[::-1]
                place = len(table) - 1 - place
            chances = np.convolve(chances, table)
            total = total + place
        less = float(chances[: total + 1].sum())
        greater = float(chances[total:].sum())
    p_value = {"less": less, "greater": greater}.get(alternative, 2 * min(less, greater))
    return min(max(p_value, sys.float_info.min), 1.0)


def rank_sum_critical(sizes: Sequence[tuple[int, int]], tail: float) -> int:
    """How many values 0, 1, 2, … of Mann and Whitney's U, summed over strata, fit in a tail."""
    if sum(map(sum, sizes)) > MAX_EXACT_SUBJECTS:
        mean = sum(n_first * n_second for n_first, n_second in sizes) / 2
        variance = (
            sum(n_first * n_second * (n_first + n_second + 1) for n_first, n_second in sizes) / 12
        )
        return max(math.floor(mean + NormalDist().inv_cdf(tail) * math.sqrt(variance) + 0.5), 0)
    each = (np.trim_zeros(_chances(tuple(range(sum(pair))), min(pair))) for pair in sizes)
    chances = reduce(np.convolve, each)
    return int(np.searchsorted(chances.cumsum(), tail * (1 + 1e-12), side="right"))


@lru_cache(maxsize=64)
def _chances(scores: tuple[int, ...], size: int) -> Floats:
    """Of each sum of `size` of the ascending scores, drawn without replacement."""
    ways = np.zeros((size + 1, sum(scores[len(scores) - size :]) + 1))
    ways[0, 0] = 1
    for taken, score in enumerate(scores):
        low = max(size - (len(scores) - taken), 0)
        high = min(taken + 1, size)
        reach = min(sum(scores[taken - high + 1 : taken]) + 1, ways.shape[1] - score)
        ways[low + 1 : high + 1, score : score + reach] += ways[low:high, :reach]
    chances: Floats = ways[size] / ways[size].sum()
    return chances
