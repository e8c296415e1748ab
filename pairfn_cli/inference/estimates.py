"""Mean differences of columns, with their spread: for the band, the regions and Cohen's d."""

from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, observed_mean, ratio
from pairfn_cli.inference.columns import TIE, unit_columns

_NO_SPREAD = 1e-12


@dataclass(frozen=True)
class Estimates:
    """Least squares of each column on one regressor. What the data cannot give is NaN."""

    mean: Floats
    residual: Floats  # the root of the residual sum of squares
    information: Floats | Ints  # the regressor's sum of squares: for pairs, their number
    freedom: Ints

    @property
    def cohen_d(self) -> Floats:
        varies = self.residual > _NO_SPREAD * np.abs(self.mean)
        root = np.sqrt(np.maximum(self.freedom, 0))
        return ratio(self.mean * root, self.residual * (varies & (self.freedom > 0)), np.nan)

    def margin(self, critical: float) -> Floats:
        """Critical t × standard error, where `critical` is a weighted sum of a unit column."""
        room = np.sqrt(np.maximum(self.information * (self.information - critical**2 - TIE), 0))
        return ratio(self.residual, room, np.nan) * critical


def of_pairs(differences: Floats) -> Estimates:
    mean, pairs = observed_mean(differences), (~np.isnan(differences)).sum(axis=0)
    return Estimates(mean, _norms(differences - mean), pairs, pairs - 1)


def of_groups(values: Floats, regressor: Floats, block: Ints) -> Estimates:
    """The slope on `regressor`, which has a number for each unit, within blocks."""
    seen = ~np.isnan(values)
    centred = np.nan_to_num(centre_within(values, block))
    own = np.nan_to_num(centre_within(np.where(seen, regressor[:, None], np.nan), block))
    information = np.einsum("us,us->s", own, own)
    mean = ratio(np.einsum("us,us->s", own, centred), information, np.nan)
    n_blocks = np.count_nonzero(sums_within(seen.astype(np.float64), block), axis=0)
    return Estimates(
        mean, _norms(centred - own * mean), information, seen.sum(axis=0) - n_blocks - 1
    )


def sums_within(values: Floats, block: Ints) -> Floats:
    """Block × column. Blocks are numbered from 0, and none is empty."""
    order = np.argsort(block, kind="stable")
    return np.add.reduceat(values[order], np.flatnonzero(np.diff(block[order], prepend=-1)))


def centre_within(values: Floats, block: Ints) -> Floats:
    """Unit × column, less the mean of what is observed in each unit's block."""
    seen = ~np.isnan(values)
    counts = sums_within(seen.astype(np.float64), block)
    means = ratio(sums_within(np.where(seen, values, 0.0), block), counts)[block]
    centred: Floats = values - means
    centred[np.abs(centred) <= 1e-14 * np.abs(means)] = 0  # equal values leave only round-off
    return centred


def _norms(residuals: Floats) -> Floats:
    norms: Floats = np.einsum("us,us->s", np.nan_to_num(residuals), unit_columns(residuals))
    return norms
