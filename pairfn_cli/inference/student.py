"""Student's t distribution, without the import of SciPy, which would double a short run.

With x = ν / (ν + t²), the chance of a value beyond |t| on one side is ½ I_x(ν/2, ½). The incomplete
beta function I comes from its continued fraction, and a quantile from Newton's method.

Each function takes and gives an array with an entry for each time or cell. NaN gives NaN.
Source: NIST Digital Library of Mathematical Functions, 8.17.4 and 8.17.22.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from pairfn_cli.common.arrays import Floats

_MAX_STEPS = 1000
_MAX_T = 1e150


def upper_tail(t: Floats, df: Floats) -> Floats:
    """Return P(T > t) for each t and its degrees of freedom."""
    tails = np.full(len(t), np.nan)
    defined = ~np.isnan(t) & (df > 0)
    for distinct_df in set(df[defined].tolist()):
        alike = defined & (df == distinct_df)
        tails[alike] = _tail(np.minimum(np.abs(t[alike]), _MAX_T), distinct_df)
    return np.where(t < 0, 1 - tails, tails)


def critical_t(tail: float, df: Floats) -> Floats:
    """Return the t with P(T > t) = `tail` for each df. `tail` must be at most ½."""
    critical = np.full(len(df), np.nan)
    for distinct_df in set(df[df > 0].tolist()):
        critical[df == distinct_df] = _quantile(tail, distinct_df)
    return critical


@cache
def _quantile(tail: float, df: float) -> float:
    """Solve P(T > t) = `tail` by Newton's method.

    The tail is convex, so the steps rise to the root and never pass it.
    """
    t = 0.0
    for _ in range(_MAX_STEPS):
        log_density = -(df + 1) / 2 * math.log1p(t * t / df) - _log_beta(df)
        excess = float(_tail(np.array([t]), df)[0]) - tail
        step = excess * math.sqrt(df) / math.exp(log_density)
        t += step
        if step <= 1e-9 * t:  # convergence is quadratic, so the next step is below round-off
            break
    return t


def _log_beta(df: float) -> float:
    """Return ln B(df/2, ½)."""
    return math.lgamma(df / 2) + math.lgamma(0.5) - math.lgamma((df + 1) / 2)


def _tail(t: Floats, df: float) -> Floats:
    """Return P(T > t) for t ≥ 0."""
    a = df / 2
    x = df / (df + t**2)
    one_minus_x = t**2 / (df + t**2)
    front = np.exp(-a * np.log1p(t**2 / df) - _log_beta(df)) * np.sqrt(one_minus_x)
    far = x < _switch_point(a, 0.5)  # nearer to 0, the fraction of 1 − I converges faster
    beta = np.empty(len(t))
    beta[far] = front[far] / a / _continued_fraction(_terms(a, 0.5), x[far])
    beta[~far] = 1 - 2 * front[~far] / _continued_fraction(_terms(0.5, a), one_minus_x[~far])
    return beta / 2


def _continued_fraction(terms: Sequence[float], x: Floats) -> Floats:
    """Evaluate 1 + c₁x/(1 + c₂x/(1 + …)), from the last term back to the first."""
    value = np.ones(len(x))
    for term in reversed(terms):
        value = 1 + term * x / value
    return value


def _switch_point(a: float, b: float) -> float:
    """Return the largest x at which the fraction of I_x(a, b) is used."""
    return (a + 1) / (a + b + 2)


@lru_cache(maxsize=1024)
def _terms(a: float, b: float) -> tuple[float, ...]:
    """Return the c₁, c₂, … of I_x(a, b), as many as the slowest x needs by Lentz's method."""
    x = _switch_point(a, b)
    terms = []
    numerator, denominator = 1.0, 0.0
    for step in range(1, _MAX_STEPS):
        m = step // 2
        coefficient = -(a + m) * (a + b + m) if step % 2 else m * (b - m)
        terms.append(coefficient / ((a + step - 1) * (a + step)))
        numerator = 1 + terms[-1] * x / numerator
        denominator = 1 / (1 + terms[-1] * x * denominator)
        if step % 2 and abs(numerator * denominator - 1) < 1e-15:
            break
    return tuple(terms)
