"""Student's t distribution, without the import of SciPy, which would double a short run.

With x = ν / (ν + t²), the chance of a value beyond |t| on one side is ½ I_x(ν/2, ½). The incomplete
beta function I comes from its continued fraction, and a quantile from Newton's method.

Each function takes and gives an array with an entry for each time or cell. NaN gives NaN.
Source: NIST Digital Library of Mathematical Functions, 8.17.4 and 8.17.22.
"""

import math
from functools import cache

import numpy as np

from pairfn_cli.common.arrays import Floats

_MOST_STEPS = 1000
_LARGEST_T = 1e150


def upper_tail(t: Floats, freedom: Floats) -> Floats:
    """P(T > t)."""
    tails = np.full(len(t), np.nan)
    defined = ~np.isnan(t) & (freedom > 0)
    for degrees in set(freedom[defined].tolist()):
        alike = defined & (freedom == degrees)
        tails[alike] = _beyond(np.minimum(np.abs(t[alike]), _LARGEST_T), degrees)
    return np.where(t < 0, 1 - tails, tails)


def critical_t(tail: float, freedom: Floats) -> Floats:
    """The t with P(T > t) = `tail`, which is at most ½."""
    critical = np.full(len(freedom), np.nan)
    for degrees in set(freedom[freedom > 0].tolist()):
        critical[freedom == degrees] = _quantile(tail, degrees)
    return critical


@cache
def _quantile(tail: float, degrees: float) -> float:
    """The tail is convex, so the steps rise to the root and never pass it."""
    t = 0.0
    for _ in range(_MOST_STEPS):
        log_density = -(degrees + 1) / 2 * math.log1p(t * t / degrees) - _log_beta(degrees)
        excess = float(_beyond(np.array([t]), degrees)[0]) - tail
        step = excess * math.sqrt(degrees) / math.exp(log_density)
        t += step
        if step <= 1e-9 * t:  # the next would be its square
            break
    return t


def _log_beta(degrees: float) -> float:
    return math.lgamma(degrees / 2) + math.lgamma(0.5) - math.lgamma((degrees + 1) / 2)


def _beyond(t: Floats, degrees: float) -> Floats:
    a = degrees / 2
    x = degrees / (degrees + t**2)
    rest = t**2 / (degrees + t**2)
    front = np.exp(-a * np.log1p(t**2 / degrees) - _log_beta(degrees)) * np.sqrt(rest)
    far = x < (a + 1) / (a + 2.5)  # nearer to 0, the fraction of 1 − I converges faster
    beta = np.empty(len(t))
    beta[far] = front[far] / a / _fraction(a, 0.5, x[far])
    beta[~far] = 1 - 2 * front[~far] / _fraction(0.5, a, rest[~far])
    return beta / 2


def _fraction(a: float, b: float, x: Floats) -> Floats:
    """1 + d₁/(1 + d₂/(1 + …)), by the ratios of its successive numerators and denominators."""
    value = np.ones(len(x))
    numerators = np.ones(len(x))
    denominators = np.zeros(len(x))
    for step in range(1, _MOST_STEPS):
        m = step // 2
        top = -(a + m) * (a + b + m) if step % 2 else m * (b - m)
        d = top / ((a + step - 1) * (a + step)) * x
        numerators = 1 + d / numerators
        denominators = 1 / (1 + d * denominators)
        change = numerators * denominators
        value *= change
        if step % 2 and (np.abs(change - 1) < 1e-15).all():
            break
    return value
