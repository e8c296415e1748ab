"""Difference curves with a tolerance, so that round-off neither makes nor breaks a tie.

    D_i(s) = Y_i,treatment(s) − Y_i,control(s), set to 0 where |D_i(s)| ≤ its tolerance

The tolerance is relative to the size of the Y, so that 1.3 − 1.2 ties with 1.2 − 1.1 in any unit.
Y is batch × condition × pair × time, observed or fitted, and D is batch × pair × time.
"""

from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import EPSILON, Floats, blocks
from pairfn_cli.common.cores import threaded_map
from pairfn_cli.smoothing.fpca import FpcaFit

# Relative tolerances for arithmetic done before the file was saved, and for our own smoothing.
_UPSTREAM_ROUND_OFF = 1e-12
_SMOOTHING_ROUND_OFF = 1e-11
_CACHE_SIZE = 1 << 19


@dataclass(frozen=True, eq=False)
class Differences:
    """Treatment minus control, batch × pair × time: NaN where missing, 0 within round-off."""

    values: Floats
    tolerance: Floats  # the shape of `values`, or one number for each data set
    times: Floats


def observed_differences(values: Floats, times: Floats, magnitude: float = 0.0) -> Differences:
    """Return the observed differences of batch × condition × pair × time.

    Each difference has its own tolerance, which grows with the size of its two values.
    """
    differences, tolerance = np.empty((2, *values[:, 0].shape))

    def work(pairs: slice) -> None:
        block_values = values[:, :, pairs]
        control = block_values[:, 0]
        treatment = block_values[:, 1]
        size = np.fmax(np.abs(control), np.abs(treatment))
        spread = np.fmax.reduce(block_values, axis=(1, 3)) - np.fmin.reduce(
            block_values, axis=(1, 3)
        )
        # Capping by the pair's spread keeps a large offset from widening the allowance.
        block_tolerance = np.fmin(size, spread[..., None], out=tolerance[:, pairs])
        block_tolerance *= _UPSTREAM_ROUND_OFF
        block_tolerance += 4 * EPSILON * np.fmax(size, magnitude, out=size)
        block_differences = np.subtract(treatment, control, out=differences[:, pairs])
        block_differences[np.abs(block_differences) <= block_tolerance] = 0

    n_pairs = values.shape[2]
    threaded_map(work, blocks(n_pairs, _CACHE_SIZE * n_pairs // values.size), values.size)
    return Differences(differences, tolerance, times)


def tested_differences(
    values: Floats, times: Floats, fit: FpcaFit | None, magnitude: float = 0.0
) -> Differences:
    """Return the differences that are tested: fitted if there is a fit, otherwise observed."""
    if fit is None:
        return observed_differences(values, times, magnitude)
    tolerance = _fitted_tolerance(fit, magnitude)
    differences = fit.differences()
    differences[(differences <= tolerance) & (differences >= -tolerance)] = 0

    # Smoothing must not invent a sign where the data have none, as at a common baseline.
    distances = values[:, 1] - values[:, 0]
    np.abs(distances, out=distances)
    equal = distances <= 4 * tolerance
    if equal.any():
        unequal = distances > 4 * tolerance
        equal_times = ~unequal.any(axis=1) & (2 * equal.sum(axis=1) >= equal.shape[1])
        same_gaps = (np.isnan(values[:, 0]) == np.isnan(values[:, 1])).all(axis=2)
        equal_pairs = ~unequal.any(axis=2) & same_gaps
        differences[equal_times[:, None, :] | equal_pairs[:, :, None]] = 0
    return Differences(differences, tolerance, times)


def tested_curves(
    values: Floats, times: Floats, fit: FpcaFit | None, magnitude: float
) -> Differences:
    """Return one curve for each subject, batch × subject × time, with tolerances for ranking."""
    if fit is None:
        size = np.fmax(np.abs(values), magnitude)
        spread = np.fmax.reduce(values, axis=(1, 2)) - np.fmin.reduce(values, axis=(1, 2))
        tolerance = _UPSTREAM_ROUND_OFF * np.fmin(size, spread[:, None, None]) + 4 * EPSILON * size
        return Differences(values, tolerance, times)
    tolerance = _fitted_tolerance(fit, magnitude)
    # Smoothing must not invent an order where all are equal, as at a common baseline.
    spreads = np.fmax.reduce(values, axis=1, keepdims=True) - np.fmin.reduce(
        values, axis=1, keepdims=True
    )
    most_seen = 2 * np.isnan(values).sum(axis=1, keepdims=True) <= values.shape[1]
    all_equal = (spreads <= 4 * tolerance) & most_seen
    return Differences(np.where(all_equal, 0.0, fit.curves()), tolerance, times)


def _fitted_tolerance(fit: FpcaFit, magnitude: float) -> Floats:
    size = np.maximum(np.abs(fit.centre) + fit.half_range, magnitude)
    tolerance: Floats = _SMOOTHING_ROUND_OFF * fit.half_range + EPSILON * size
    return tolerance


def curve_tolerance(values: Floats, magnitude: float) -> Floats:
    """Return one tolerance, shaped 1 × 1 × 1, for anything computed from these values."""
    low = np.fmin.reduce(values, axis=None)
    high = np.fmax.reduce(values, axis=None)
    size = max(-low, high, magnitude)
    return np.full((1, 1, 1), _UPSTREAM_ROUND_OFF * min(size, high - low) + 4 * EPSILON * size)
