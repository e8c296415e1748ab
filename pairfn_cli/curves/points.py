"""Measurements on their way to the grid, while their times may still move."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from pairfn_cli.common.arrays import (
    EPSILON,
    Bools,
    Floats,
    Ints,
    crossed,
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

    def cells(self) -> Ints:
        """A number that is the same just for points of one curve at one time."""
        cells = self.curve.astype(np.int64)
        cells *= len(self.times)
        cells += self.slot
        return cells

    def select(self, keep: Bools | Ints) -> "Points":
        if keep.dtype == bool and keep.all():
            return self
        return replace(self, curve=self.curve[keep], slot=self.slot[keep], value=self.value[keep])

    def observed(self) -> "Points":
        return self.select(~np.isnan(self.value))

    def in_order(self) -> "Points":
        return self.select(np.argsort(self.cells(), kind="stable"))

    def without_unused_times(self) -> "Points":
        used = mark(self.slot, len(self.times))
        if used.all():
            return self
        return replace(self, slot=renumber(used)[self.slot], times=self.times[used])

    def moved(self, new_times: Floats) -> "Points":
        """With each slot at a new time. Times within round-off of each other become one."""
        times, slots = distinct_times(new_times)
        return replace(self, slot=slots[self.slot], times=times)

    def at(self, point_times: Floats, magnitude: float = 0.0) -> "Points":
        """With each point at a new time."""
        times, slots = distinct_times(point_times, magnitude)
        return replace(self, slot=slots, times=times)

    def unwound(self) -> "Points":
        """Angles with no jump from one time to the next, so that they can be averaged along it."""
        if self.full_turn is None:
            return self
        points = self.observed().in_order()
        pieces = [np.unwrap(points.value[run], period=self.full_turn) for run in runs(points.curve)]
        return replace(points, value=np.concatenate(pieces))

    def ends(self) -> tuple[Floats, Floats]:
        """The first and the last time of each curve number; meaningless for unused numbers."""
        first = np.full(self.n_curves, len(self.times) - 1, dtype=self.slot.dtype)
        last = np.zeros_like(first)
        # Only a point at which the curve changes or its time turns back can be an end.
        turns = (self.curve[1:] != self.curve[:-1]) | (self.slot[1:] < self.slot[:-1])
        opens = np.append(True, turns)
        closes = np.append(turns, True)
        np.minimum.at(first, self.curve[opens], self.slot[opens])
        np.maximum.at(last, self.curve[closes], self.slot[closes])
        return self.times[first], self.times[last]

    def count_repeats(self) -> int:
        """How many points share their curve and time with an earlier one."""
        cells = self.cells()
        size = self.n_curves * len(self.times)
        if size <= 16 * len(cells):
            return len(cells) - int(np.count_nonzero(mark(cells, size)))
        return int(np.count_nonzero(np.diff(np.sort(cells)) == 0))

    def combined(self, how: Literal["mean", "median"]) -> "Points":
        """One point for each curve and time."""
        if how == "mean" and self.full_turn is None:
            cell = crossed(self.curve, self.slot)
            curve = of_each(cell, self.curve)
            slot = of_each(cell, self.slot)
            return Points(
                curve, slot, np.bincount(cell, self.value) / np.bincount(cell), self.times
            )
        cells = self.cells()
        order = np.lexsort((self.value, cells))  # by value too, so that row order cannot matter
        starts = np.flatnonzero(np.diff(cells[order], prepend=-1))
        counts = np.diff(starts, append=len(order))
        ordered = self.value[order]
        if self.full_turn is not None:  # the mean of 359 and 1 is not 180
            first = np.repeat(ordered[starts], counts)
            ordered = first + wrapped(ordered - first, self.full_turn)
            ordered = ordered[np.lexsort((ordered, cells[order]))]
        if how == "mean":
            value = np.add.reduceat(ordered, starts) / counts
        else:
            value = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
        return replace(self.select(order[starts]), value=value)


def distinct_times(times: Floats, magnitude: float = 0.0) -> tuple[Floats, Ints]:
    """Sorted times, with 0.1 + 0.2 and 0.3 as one, and the slot of each of `times`.

    `magnitude` is the size of the numbers that the times were computed from.
    """
    unique, inverse = np.unique(times, return_inverse=True)
    size = np.abs(unique)
    tolerance = 4 * EPSILON * np.maximum(size, magnitude) + 1e-13 * (unique[-1] - unique[0])
    opens = np.diff(unique, prepend=-np.inf) > tolerance
    return _without_round_off(unique[opens], tolerance[opens] / 2), renumber(opens)[inverse]


def _without_round_off(times: Floats, tolerance: Floats) -> Floats:
    """Move each time to the short decimal that lies within its tolerance, if there is one."""
    step = max(1e-10 * np.abs(times).max(), 10 * tolerance.max())
    if not 1e-22 <= step <= 1:  # only these powers of 10 round exactly
        return times
    short = np.round(times, -math.ceil(math.log10(step))) + 0.0  # adding 0 turns −0 into 0
    return np.where(np.abs(short - times) <= tolerance, short, times)


def runs(sorted_codes: Ints) -> list[slice]:
    """The stretches over which a sorted array is constant."""
    edges = np.flatnonzero(np.diff(sorted_codes, prepend=-1, append=-1)).tolist()
    return [slice(start, stop) for start, stop in pairwise(edges)]
