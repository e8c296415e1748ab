"""Measurements as a list of points, before they are put on a grid."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pairfn_cli.common.arrays import (
    EPSILON,
    Bools,
    Floats,
    Ints,
    crossed,
    equal_runs,
    mark,
    of_each,
    renumber,
    wrapped,
)


@dataclass(frozen=True, eq=False)
class Points:
    """One entry for each measurement, in the order of the file."""

    curve: Ints
    slot: Ints  # index into `times`
    value: Floats
    times: Floats  # ascending
    full_turn: float | None = None  # where the values are angles

    @property
    def time(self) -> Floats:
        return self.times[self.slot]

    @property
    def n_curves(self) -> int:
        return int(self.curve.max(initial=-1)) + 1

    def grid_indices(self) -> Ints:
        """Return each point's flat index in the grid of curve × time."""
        indices = self.curve.astype(np.int64)
        indices *= len(self.times)
        indices += self.slot
        return indices

    def select(self, keep: Bools | Ints) -> "Points":
        """Return the points that a mask or an array of indices picks."""
        if keep.dtype == bool and keep.all():
            return self
        return replace(self, curve=self.curve[keep], slot=self.slot[keep], value=self.value[keep])

    def observed(self) -> "Points":
        """Return the points whose value is not missing."""
        return self.select(~np.isnan(self.value))

    def in_order(self) -> "Points":
        """Return the points sorted by curve, and by time within a curve."""
        return self.select(np.argsort(self.grid_indices(), kind="stable"))

    def without_unused_times(self) -> "Points":
        used = mark(self.slot, len(self.times))
        if used.all():
            return self
        return replace(self, slot=renumber(used)[self.slot], times=self.times[used])

    def moved(self, new_times: Floats) -> "Points":
        """Replace each of `times` by a new time. Times equal up to round-off become one."""
        times, slots = distinct_times(new_times)
        return replace(self, slot=slots[self.slot], times=times)

    def at(self, point_times: Floats, magnitude: float = 0.0) -> "Points":
        """Give each point a new time. `magnitude` is as in `distinct_times`."""
        times, slots = distinct_times(point_times, magnitude)
        return replace(self, slot=slots, times=times)

    def unwound(self) -> "Points":
        """Unwrap angles, so that a curve does not jump by a full turn between two times."""
        if self.full_turn is None:
            return self
        points = self.observed().in_order()
        pieces = [
            np.unwrap(points.value[run], period=self.full_turn) for run in equal_runs(points.curve)
        ]
        return replace(points, value=np.concatenate(pieces))

    def ends(self) -> tuple[Floats, Floats]:
        """Return each curve's first and last time. Ignore those of curves with no points."""
        first = np.full(self.n_curves, len(self.times) - 1, dtype=self.slot.dtype)
        last = np.zeros_like(first)
        # Only a point at which the curve changes or its time turns back can be an end.
        breaks = (self.curve[1:] != self.curve[:-1]) | (self.slot[1:] < self.slot[:-1])
        is_first = np.append(True, breaks)
        is_last = np.append(breaks, True)
        np.minimum.at(first, self.curve[is_first], self.slot[is_first])
        np.maximum.at(last, self.curve[is_last], self.slot[is_last])
        return self.times[first], self.times[last]

    def count_repeats(self) -> int:
        """Count the points that share their curve and time with an earlier point."""
        indices = self.grid_indices()
        size = self.n_curves * len(self.times)
        if size <= 16 * len(indices):
            return len(indices) - int(np.count_nonzero(mark(indices, size)))
        return int(np.count_nonzero(np.diff(np.sort(indices)) == 0))

    def combined(self, how: Literal["mean", "median"]) -> "Points":
        """Replace the points that share a curve and a time by their mean or median."""
        if how == "mean" and self.full_turn is None:
            grid_point = crossed(self.curve, self.slot)
            curve = of_each(grid_point, self.curve)
            slot = of_each(grid_point, self.slot)
            return Points(
                curve,
                slot,
                np.bincount(grid_point, self.value) / np.bincount(grid_point),
                self.times,
            )
        indices = self.grid_indices()
        order = np.lexsort((self.value, indices))  # by value too, so that row order cannot matter
        starts = np.flatnonzero(np.diff(indices[order], prepend=-1))
        counts = np.diff(starts, append=len(order))
        ordered = self.value[order]
        if self.full_turn is not None:  # the mean of 359 and 1 is not 180
            first = np.repeat(ordered[starts], counts)
            ordered = first + wrapped(ordered - first, self.full_turn)
            ordered = ordered[np.lexsort((ordered, indices[order]))]
        if how == "mean":
            value = np.add.reduceat(ordered, starts) / counts
        else:
            value = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
        return replace(self.select(order[starts]), value=value)


def distinct_times(times: Floats, magnitude: float = 0.0) -> tuple[Floats, Ints]:
    """Return the distinct times in order, and the index of each of `times` among them.

    Times that differ only by round-off, such as 0.1 + 0.2 and 0.3, count as one. `magnitude` is the
    size of the numbers that the times were computed from.
    """
    if (times[1:] > times[:-1]).all():
        unique, inverse = times, np.arange(len(times))
    else:
        unique, inverse = np.unique(times, return_inverse=True)
    size = np.abs(unique)
    tolerance = 4 * EPSILON * np.maximum(size, magnitude) + 1e-13 * (unique[-1] - unique[0])
    is_new = np.append(True, np.diff(unique) > tolerance[1:])
    return _without_round_off(unique[is_new], tolerance[is_new] / 2), renumber(is_new)[inverse]


def _without_round_off(times: Floats, tolerance: Floats) -> Floats:
    """Move each time to the short decimal that lies within its tolerance, if there is one."""
    step = max(1e-10 * np.abs(times).max(), 10 * tolerance.max())
    if not 1e-22 <= step <= 1:  # only these powers of 10 round exactly
        return times
    short = np.round(times, -math.ceil(math.log10(step))) + 0.0  # adding 0 turns −0 into 0
    return np.where(np.abs(short - times) <= tolerance, short, times)
