"""Null distributions of the sign and signed rank statistics.

With no effect, each of the n non-zero scores is positive with probability ½, whatever its size:

    U ~ Binomial(n, ½)
    W = Σ r_i B_i, with r the midranks of the scores' sizes and B_i independent fair coins

W's distribution is convolved over the doubled midranks, which are whole numbers, so ties are exact.
Both are symmetric, so every tail is summed from its small end and tiny p-values keep their digits.
Source: Wilcoxon (1945); Streitberg and Röhmel (1986) for the convolution.
"""

import math
import sys
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate
from statistics import NormalDist

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.settings.analysis import Alternative

MAX_EXACT_PAIRS = 500
_MAX_CACHED_PAIRS = 100
_MAX_INTEGER_BINOMIAL = 2_000


def smallest_p(n_pairs: int, alternative: Alternative) -> float:
    """Return the smallest p-value of a sign-flip test, reached when all pairs agree in sign."""
    return min(1.0, math.ldexp(2 if alternative == "two-sided" else 1, -n_pairs))


def min_pairs(alpha: float, alternative: Alternative) -> int:
    """Return the smallest number of pairs whose p-value can reach alpha."""
    tail = alpha / 2 if alternative == "two-sided" else alpha
    return math.ceil(-math.log2(tail))


def sign_test_p(positives: int, n_pairs: int, alternative: Alternative) -> float:
    """Return the binomial p-value of this many positive scores among the non-zero ones."""

    def cdf(count: int) -> float:
        if n_pairs <= _MAX_INTEGER_BINOMIAL:
            return _binomial_cdf(n_pairs)[count]
        from scipy.special import bdtr

        return float(bdtr(count, n_pairs, 0.5))

    return _p_value(cdf, positives, n_pairs, alternative)


def signed_rank_p(statistic: float, ranks: Floats, alternative: Alternative) -> float:
    """Return the p-value of W, given the sorted midranks of the non-zero scores."""
    doubled = (2 * ranks).astype(np.int64)
    total = int(doubled.sum())
    cdf = (
        _exact_cdf(doubled.tobytes(), total)
        if len(ranks) <= MAX_EXACT_PAIRS
        else _normal_cdf(ranks)
    )
    return _p_value(cdf, round(2 * statistic), total, alternative)


def signed_rank_critical(n_pairs: int, tail: float) -> int:
    """Count the values 0, 1, 2, … of W, without ties, that fit in a lower tail of this size."""
    if n_pairs <= MAX_EXACT_PAIRS:
        doubled = 2 * np.arange(1, n_pairs + 1, dtype=np.int64)
        return int(np.searchsorted(_lower_half(doubled.tobytes())[::2], tail, side="right"))
    mean = n_pairs * (n_pairs + 1) / 4
    sd = math.sqrt(mean * (2 * n_pairs + 1) / 6)
    return math.floor(mean + NormalDist().inv_cdf(tail) * sd + 0.5)


def _p_value(
    cdf: Callable[[int], float], statistic: int, total: int, alternative: Alternative
) -> float:
    """Return the p-value of a statistic that is symmetric on 0 to `total`."""
    if alternative == "two-sided":
        p_value = 2 * cdf(min(statistic, total - statistic))
    else:
        p_value = cdf(statistic if alternative == "less" else total - statistic)
    return min(max(p_value, sys.float_info.min), 1.0)


@lru_cache(maxsize=256)
def _binomial_cdf(trials: int) -> list[float]:
    ways = accumulate(range(trials), lambda last, k: last * (trials - k) // (k + 1), initial=1)
    outcomes: int = 2**trials
    return [count / outcomes for count in accumulate(ways)]


def _exact_cdf(doubled_ranks: bytes, total: int) -> Callable[[int], float]:
    """Return the exact distribution function of 2W. The ranks are bytes, for the cache."""
    # A study meets the same few patterns of ties again and again; large tables are not kept.
    small = len(doubled_ranks) <= 8 * _MAX_CACHED_PAIRS
    table = (_lower_half if small else _lower_half.__wrapped__)(doubled_ranks)

    def cdf(value: int) -> float:
        if value < len(table):
            return float(table[value])
        return 1.0 if value == total else 1 - float(table[total - value - 1])

    return cdf


@lru_cache(maxsize=2048)
def _lower_half(doubled_ranks: bytes) -> Floats:
    """Return P(sum ≤ w) up to the centre, where each rank enters with probability ½."""
    ranks = np.frombuffer(doubled_ranks, dtype=np.int64).tolist()
    ways = np.zeros(sum(ranks) // 2 + 1)
    ways[0] = 1
    reach = 1
    for rank in ranks:
        reach = min(reach + rank, len(ways))
        if rank < reach:
            ways[rank:reach] += ways[: reach - rank]
    table: Floats = np.ldexp(ways.cumsum(), -len(ranks))
    return table


def _normal_cdf(ranks: Floats) -> Callable[[int], float]:
    """Return the normal approximation for 2W, with corrections for ties and continuity."""
    mean = float(ranks.sum())
    sd = math.sqrt(ranks @ ranks)
    return lambda doubled: math.erfc((mean - doubled - 1) / sd / math.sqrt(2)) / 2
