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
    """Return the p-value of the second group's rank sum, added over the strata.

    For each stratum, `ranks` has the midranks and `seconds` marks the second group. The two-sided
    p-value is twice the smaller tail.
    """
    tails = _normal_tails if sum(map(len, ranks)) > MAX_EXACT_SUBJECTS else _exact_tails
    less, greater = tails(ranks, seconds)
    p_value = {"less": less, "greater": greater}.get(alternative, 2 * min(less, greater))
    return min(max(p_value, sys.float_info.min), 1.0)


def _normal_tails(ranks: Sequence[Floats], seconds: Sequence[Bools]) -> tuple[float, float]:
    """Approximate the lower and the upper tail, with corrections for ties and continuity."""
    strata = list(zip(ranks, seconds, strict=True))
    variance = sum(
        stratum.var() * second.sum() * (~second).sum() / (len(stratum) - 1)
        for stratum, second in strata
    )
    if variance == 0:
        return 1.0, 1.0
    excess = sum(float((stratum[second] - stratum.mean()).sum()) for stratum, second in strata)
    less = math.erfc((-excess - 0.5) / math.sqrt(2 * variance)) / 2
    greater = math.erfc((excess - 0.5) / math.sqrt(2 * variance)) / 2
    return less, greater


def _exact_tails(ranks: Sequence[Floats], seconds: Sequence[Bools]) -> tuple[float, float]:
    """Return the exact lower and upper tail. Each is summed separately, to keep its digits."""
    doubled = [np.rint(2 * (stratum - stratum.min())).astype(np.int64) for stratum in ranks]
    step = max(math.gcd(*(int(score) for stratum in doubled for score in stratum)), 1)
    pmf = np.ones(1)
    observed = 0
    for stratum, second in zip(doubled, seconds, strict=True):
        # The smaller group is quicker to count, and the other group's sum is its mirror image.
        smaller = second if 2 * second.sum() <= len(second) else ~second
        stratum_pmf = _sum_pmf(tuple(sorted((stratum // step).tolist())), int(smaller.sum()))
        position = int(stratum[smaller].sum()) // step
        if smaller is not second:
            stratum_pmf = stratum_pmf[::-1]
            position = len(stratum_pmf) - 1 - position
        pmf = np.convolve(pmf, stratum_pmf)
        observed += position
    return float(pmf[: observed + 1].sum()), float(pmf[observed:].sum())


def rank_sum_critical(sizes: Sequence[tuple[int, int]], tail: float) -> int:
    """Count the values 0, 1, 2, … of Mann and Whitney's U that fit in a lower tail.

    U is added over the strata, and `sizes` has the two groups' sizes in each stratum.
    """
    if sum(map(sum, sizes)) > MAX_EXACT_SUBJECTS:
        mean = sum(n_first * n_second for n_first, n_second in sizes) / 2
        variance = (
            sum(n_first * n_second * (n_first + n_second + 1) for n_first, n_second in sizes) / 12
        )
        return max(math.floor(mean + NormalDist().inv_cdf(tail) * math.sqrt(variance) + 0.5), 0)
    stratum_pmfs = (np.trim_zeros(_sum_pmf(tuple(range(sum(pair))), min(pair))) for pair in sizes)
    pmf = reduce(np.convolve, stratum_pmfs)
    return int(np.searchsorted(pmf.cumsum(), tail * (1 + 1e-12), side="right"))


@lru_cache(maxsize=64)
def _sum_pmf(scores: tuple[int, ...], size: int) -> Floats:
    """Return the probability of each sum of `size` scores, drawn without replacement.

    The scores must be in ascending order.
    """
    ways = np.zeros((size + 1, sum(scores[len(scores) - size :]) + 1))
    ways[0, 0] = 1
    for taken, score in enumerate(scores):
        low = max(size - (len(scores) - taken), 0)
        high = min(taken + 1, size)
        reach = min(sum(scores[taken - high + 1 : taken]) + 1, ways.shape[1] - score)
        ways[low + 1 : high + 1, score : score + reach] += ways[low:high, :reach]
    pmf: Floats = ways[size] / ways[size].sum()
    return pmf
