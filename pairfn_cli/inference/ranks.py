"""Midranks, with ties judged up to round-off.

    signed rank   R_i(s) = sign D_i(s) · midrank of |D_i(s)| among the pairs, for pairs
    scaled rank   midrank of X_i(s) among the m curves observed at s, over m + 1, for groups

Two numbers are tied if they differ by no more than the sum of their tolerances. Ranks are taken
along the last axis, and NaN is a gap.
Source: Meyer, Sign and signed rank tests for paired functions.
"""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, blocks
from pairfn_cli.common.cores import threaded_map
from pairfn_cli.inference.differences import Differences
from pairfn_cli.inference.estimates import sums_within

_BLOCK_SIZE = 1 << 16
_AFTER_EVERY_NUMBER = np.finfo(np.float64).max / 2


def signed_ranks(values: Floats, tolerance: Floats) -> Floats:
    """Return sign(x) × the midrank of |x| along the last axis.

    A zero takes a rank and contributes 0. NaN takes no rank and contributes 0.
    """
    values = np.ascontiguousarray(values)
    ranks = midranks(np.abs(values), tolerance)
    ranks *= (values > 0).view(np.int8) - (values < 0).view(np.int8)
    return ranks


def midranks(values: Floats, tolerance: Floats) -> Floats:
    """Return the midranks along the last axis. NaN ranks after every number."""
    shape = values.shape
    width = values.shape[-1]
    filled = np.fmin(values, _AFTER_EVERY_NUMBER, order="C")
    order = np.argsort(filled, axis=-1)
    order += np.arange(0, values.size, width).reshape(*shape[:-1], 1)
    order = order.ravel()
    ascending = filled.take(order)
    steps = ascending[1:] - ascending[:-1]
    steps[width - 1 :: width] = np.inf  # from one row to the next
    tied = np.flatnonzero(steps <= 2 * tolerance.max())
    if tolerance.size > 1 and len(tied):
        tolerances = np.broadcast_to(tolerance, shape)
        below = tolerances[np.unravel_index(order[tied], shape)]
        above = tolerances[np.unravel_index(order[tied + 1], shape)]
        tied = tied[steps[tied] <= below + above]

    in_order = np.tile(np.arange(1.0, width + 1), values.size // width)
    if len(tied):
        starts = np.flatnonzero(np.diff(tied, prepend=-2) > 1)
        lengths = np.diff(starts, append=len(tied))
        in_order[tied] = in_order[tied + 1] = np.repeat(
            in_order[tied[starts]] + lengths / 2, lengths
        )
    ranks = np.empty(values.size)
    ranks[order] = in_order
    return ranks.reshape(shape)


def ranks_within(values: Floats, tolerance: Floats, block: Ints) -> Floats:
    """Return the midranks of … × unit within each block of units. NaN stays NaN."""
    ranks = np.empty(values.shape)
    tolerance = np.broadcast_to(tolerance, values.shape)
    sizes = np.bincount(block)[block]
    order = np.argsort(block, kind="stable")
    for size in np.unique(sizes):
        members = order[sizes[order] == size].reshape(-1, size)
        ranks[..., members] = midranks(values[..., members], tolerance[..., members])
    return np.where(np.isnan(values), np.nan, ranks)


def ranks_at_each_time(differences: Differences) -> Floats:
    """Return the signed ranks among the pairs, as batch × time × pair.

    Where only m of the n pairs are observed, ranks are stretched by (n + 1) / (m + 1), so that
    every time weighs alike.
    """
    values = differences.values.transpose(0, 2, 1)
    tolerance = differences.tolerance.transpose(0, 2, 1)
    batch, n_times, n_pairs = values.shape
    tolerance = np.broadcast_to(tolerance, (batch, n_times, tolerance.shape[2]))
    ranks = np.empty(values.shape)

    def rank(block: slice) -> None:
        ranks[:, block] = signed_ranks(values[:, block], tolerance[:, block])

    threaded_map(rank, blocks(n_times, _BLOCK_SIZE // (batch * n_pairs)), values.size)
    missing = np.isnan(values)
    if missing.any():
        ranks *= (n_pairs + 1) / (n_pairs + 1 - missing.sum(axis=2, keepdims=True))
    return ranks


def ranks_over_times(curves: Differences, block: Ints) -> Floats:
    """Return curve × time: each value's rank among the m observed in its block, over m + 1."""
    values = curves.values[0]
    tolerance = np.broadcast_to(curves.tolerance[0], values.shape)
    ranks = np.empty(values.shape)

    def rank(times: slice) -> None:
        block_values = values[:, times]
        counts = sums_within((~np.isnan(block_values)).astype(np.float64), block)[block]
        ranks[:, times] = ranks_within(block_values.T, tolerance[:, times].T, block).T / (
            counts + 1
        )

    threaded_map(rank, blocks(values.shape[1], 4 * _BLOCK_SIZE // len(values)), values.size)
    return ranks
