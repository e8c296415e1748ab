"""The numbers that describe a sample.

    sd² = Σ (y − mean)² / (n − 1),   interval = mean ± t(n − 1) · sd / √n

The quantile q lies at (n − 1) q among the ordered values, and between two it is interpolated, as
in numpy and R's type 7. Values are subject × column, where NaN is missing.
Source: Hyndman and Fan (1996).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats, Ints, observed_mean, ratio
from pairfn_cli.inference.estimates import column_norms
from pairfn_cli.inference.student import critical_t


def describe_columns(values: Floats, alpha: float, logarithms: bool) -> dict[str, NDArray[Any]]:
    """Return the statistics of each column, keyed by the names of the results' fields.

    A statistic is NaN where there are too few values to define it.
    """
    n = np.count_nonzero(~np.isnan(values), axis=0)
    mean = observed_mean(values)
    sd = ratio(column_norms(values - mean), np.sqrt(np.maximum(n - 1, 0)), np.nan)
    margin = critical_t(alpha / 2, n - 1.0) * ratio(sd, np.sqrt(n), np.nan)
    ordered = np.sort(np.ascontiguousarray(values.T))  # NaN comes last
    return {
        "n": n,
        "mean": mean,
        "sd": sd,
        "median": _quantile(ordered, n, 0.5),
        "q1": _quantile(ordered, n, 0.25),
        "q3": _quantile(ordered, n, 0.75),
        "ci_low": mean - margin,
        "ci_high": mean + margin,
        "geometric_mean": np.exp(mean) if logarithms else np.full(len(n), np.nan),
    }


def _quantile(ordered: Floats, n: Ints, probability: float) -> Floats:
    """Return a quantile of each row of `ordered`, whose first `n` values are observed."""
    position = np.maximum(n - 1, 0) * probability
    row = np.arange(len(n))
    below = ordered[row, np.floor(position).astype(np.intp)]
    above = ordered[row, np.ceil(position).astype(np.intp)]
    quantile: Floats = below + (above - below) * (position % 1)
    return quantile
