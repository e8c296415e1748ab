"""Each time alone: an ordinary interval and p-value, and the t curve.

With b the coefficient at one time, b₋ᵢ the same without subject i, and n subjects informing it:

    se² = (n − 1)/n · Σ (b₋ᵢ − b)²,   and b / se is referred to t on n − 1 df

For pairs this is the paired t test. A small group makes the standard error less certain than n
suggests. With groups of m subjects that weigh equally, the effective number of subjects is

    G = (Σ 1/m)² / Σ 1/m³,   and G takes the place of n if it is below 0.6 n

The false discovery rate adjusts these p-values over the times. Arrays have an entry for each time,
and NaN is a number that the data there cannot give.
Source: Tukey's jackknife; Benjamini and Hochberg (1995).
"""

from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, ratio
from pairfn_cli.inference.adjust import adjust_p_values
from pairfn_cli.inference.relabellings import TIE
from pairfn_cli.inference.student import critical_t, upper_tail
from pairfn_cli.settings.analysis import Alternative

_ROUND_OFF = 1e-14
_NO_SPREAD = 1e-12
_MIN_EFFECTIVE_SHARE = 0.6


class Pointwise(NamedTuple):
    se: Floats
    ci_low: Floats
    ci_high: Floats
    p_value: Floats


def effective_df(group_sizes: Ints, n: Ints) -> Floats:
    """Return n − 1, or G − 1 where small groups carry the contrast. Sizes are group × time."""
    weights = ratio(np.ones(1), group_sizes)
    effective_n = ratio(weights.sum(axis=0) ** 2, (weights**3).sum(axis=0))
    least = _MIN_EFFECTIVE_SHARE * group_sizes.sum(axis=0) * (1 - 1e-12)
    return np.where(effective_n < least, effective_n, n) - 1.0


def t_tests(
    mean: Floats,
    se: Floats,
    df: Floats,
    alpha: float,
    alternative: Alternative,
    magnitude: float = 0.0,
) -> Pointwise:
    """Return the t test and interval at each time.

    The interval is two-sided, even if the test is not. Values with no spread have no t.
    `magnitude` is the size of the values, by which a difference is told from round-off.
    """
    is_round_off = np.maximum(np.abs(mean), se) <= _ROUND_OFF * magnitude
    t = ratio(mean, np.where(se > _NO_SPREAD * np.abs(mean), se, 0.0), np.nan)
    if alternative == "two-sided":
        p_value = 2 * upper_tail(np.abs(t), df)
    else:
        p_value = upper_tail(t if alternative == "greater" else -t, df)
    p_value = np.where(is_round_off, 1.0, np.maximum(p_value, np.finfo(float).tiny))
    margin = critical_t(alpha / 2, df) * se
    return Pointwise(se, mean - margin, mean + margin, p_value)


def false_discovery_rates(p_values: Floats) -> Floats:
    """Return Benjamini and Hochberg's adjusted p-values, counting a missing one as 1."""
    return np.array(adjust_p_values(np.nan_to_num(p_values, nan=1.0).tolist(), "bh"))


class TScale(NamedTuple):
    """The link between t and u, the root of a size in `statistics.py`: t = u √(df / (n − u²))."""

    df: Ints  # n − 1 for Student's t, and n for the cluster-robust t
    n: Ints

    @classmethod
    def student(cls, n_pairs: Ints) -> "TScale":
        return cls(n_pairs - 1, n_pairs)

    @classmethod
    def robust(cls, n_subjects: int, n_times: int) -> "TScale":
        counts = np.full(n_times, n_subjects)
        return cls(counts, counts)

    def t(self, roots: Floats) -> Floats:
        """Return t for each u, or NaN where the fit is perfect."""
        unexplained = self.n - roots**2
        return roots * np.sqrt(
            ratio(self.df * 1.0, unexplained * (unexplained > TIE * self.n), np.nan)
        )

    def roots(self, t: Floats) -> Floats:
        """Return u for each t."""
        roots: Floats = t * np.sqrt(self.n / (self.df + t**2))
        return roots
