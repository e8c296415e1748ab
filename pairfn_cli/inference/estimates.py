"""Means and spreads of columns: for the band, the regions and Cohen's d.

    d = mean / √(Σ residual² / df)

For m pairs, a flipped sum u of a column with unit sum of squares is t = u √((m − 1)/(m − u²)), so
the band's half-width t · SE is u ‖D − mean D‖ / √(m (m − u²)). Arrays are unit × column, and NaN is
a gap.
"""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, observed_mean, ratio
from pairfn_cli.inference.relabellings import TIE
from pairfn_cli.inference.statistics import unit_columns

_NO_SPREAD = 1e-12


def cohen_d(mean: Floats, norms: Floats, df: Ints) -> Floats:
    """Return the mean over the residual SD, given the residuals' norms; NaN if the SD is 0."""
    varies = (norms > _NO_SPREAD * np.abs(mean)) & (df > 0)
    return ratio(mean * np.sqrt(np.maximum(df, 0)), norms * varies, np.nan)


def paired_d(differences: Floats) -> Floats:
    """Return Cohen's d for each column of differences, pair × column."""
    mean = observed_mean(differences)
    return cohen_d(mean, column_norms(differences - mean), (~np.isnan(differences)).sum(axis=0) - 1)


def paired_margin(spread: Floats, pairs: Ints, critical: float) -> Floats:
    """Return the band's half-width, t × SE, from the critical flipped sum u."""
    denominator = np.sqrt(np.maximum(pairs * (pairs - critical**2 - TIE), 0))
    return ratio(spread, denominator, np.nan) * critical


def sums_within(values: Floats, block: Ints) -> Floats:
    """Sum unit × column within each block. Blocks are numbered from 0, and none is empty."""
    order = np.argsort(block, kind="stable")
    return np.add.reduceat(values[order], np.flatnonzero(np.diff(block[order], prepend=-1)))


def centre_within(values: Floats, block: Ints) -> Floats:
    """Subtract from unit × column the observed mean of each unit's block."""
    seen = ~np.isnan(values)
    counts = sums_within(seen.astype(np.float64), block)
    means = ratio(sums_within(np.where(seen, values, 0.0), block), counts)[block]
    centred: Floats = values - means
    centred[np.abs(centred) <= 1e-14 * np.abs(means)] = 0  # equal values leave only round-off
    return centred


def column_norms(residuals: Floats) -> Floats:
    """Return the Euclidean norm of each column without overflow, counting NaN as 0."""
    filled = np.where(np.isnan(residuals), 0.0, residuals)
    norms: Floats = np.einsum("us,us->s", filled, unit_columns(filled))
    return norms
