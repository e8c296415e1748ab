"""The null distribution of the rank sum of one of two groups."""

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
        variance = sum(own.var() * at.sum() * (~at).sum() / (len(own) - 1) for own, at in strata)
        if variance == 0:
            return 1.0
        excess = sum(float((own[at] - own.mean()).sum()) for own, at in strata)
        less = math.erfc((-1 * excess - 0.5) / math.sqrt(2 * variance)) / 2
        greater = math.erfc((1 * excess - 0.5) / math.sqrt(2 * variance)) / 2
    else:
        doubled = [np.rint(2 * (own - own.min())).astype(np.int64) for own in ranks]
        step = max(math.gcd(*(int(score) for own in doubled for score in own)), 1)
        chances = np.ones(1)
        total = 0
        for own, second in zip(doubled, seconds, strict=True):
            smaller = second if 2 * second.sum() <= len(second) else ~second
            table = _chances(tuple(sorted((own // step).tolist())), int(smaller.sum()))
            place = int(own[smaller].sum()) // step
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
        mean = sum(one * other for one, other in sizes) / 2
        variance = sum(one * other * (one + other + 1) for one, other in sizes) / 12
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
