"""Column statistics: weights × columns, reduced to one size for each column and relabelling."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats, Ints, blocks, ratio
from pairfn_cli.common.settings import Alternative
from pairfn_cli.inference.relabellings import Relabellings

# Relabelled statistics this close, relative to their scale, are tied, and a tie counts as extreme.
TIE = 1e-9
_DEPENDENT = 1e-11  # an eigenvalue of outcomes' correlations below this is a copy's
_CACHED_CELLS = 1 << 16
_UNSCREENED = 256  # among the first columns most relabellings still set a record
_LONGEST_STRETCH = 1024


@dataclass(frozen=True)
class Observed:
    """What max-t, the scan and the omnibus test share: the observed values and the relabellings."""

    centred: Floats  # outcome × unit × time, 0 where missing
    relabellings: Relabellings
    alternative: Alternative = "two-sided"

    @property
    def two_sided(self) -> bool:
        return self.alternative == "two-sided"

    def standardise(self, sums: Floats) -> Floats:
        """Column × outcome × unit, turned so that large means extreme."""
        unit = unit_columns(-sums if self.alternative == "less" else sums)
        columns = np.ascontiguousarray(unit.transpose(2, 0, 1))
        return columns if len(sums) == 1 else _orthonormal(columns)

    @cached_property
    def columns(self) -> Floats:
        return self.standardise(self.centred)

    def sizes(self, columns: Floats) -> Floats:
        return column_sizes(columns, self.relabellings.observed, self.two_sided)[:, 0]

    def maxima(self, *families: Floats) -> Floats:
        """Family × relabelling: the largest size among each family of columns."""
        maxima = np.full((len(families), self.relabellings.count), -np.inf)

        def work(positions: slice, weights: Floats) -> None:
            for running, columns in zip(maxima[:, positions], families, strict=True):
                for _, rising, sizes in records(columns, weights, self.two_sided, running):
                    running[rising] = np.maximum(running[rising], sizes.max(axis=0))

        self.relabellings.each(work, sum(columns.size for columns in families))
        return maxima

    @cached_property
    def peaks(self) -> Floats:
        """Max-t, under each relabelling."""
        peaks: Floats = self.maxima(self.columns)[0]
        return peaks


def unit_columns(values: Floats) -> Floats:
    """Each column of … × unit × column scaled to unit sum of squares, a missing value counting 0.

    Relabelling leaves that sum alone, so the weighted sums order the relabellings as t or F does.
    """
    filled = np.where(np.isnan(values), 0.0, values)
    largest = np.maximum(filled.max(axis=-2), -filled.min(axis=-2))
    filled /= np.where(largest > 0, largest, 1.0)[..., None, :]  # so that no square overflows
    norms = np.sqrt(np.einsum("...us,...us->...s", filled, filled))
    filled /= np.where(norms > 0, norms, 1.0)[..., None, :]
    return filled


def _orthonormal(columns: Floats) -> Floats:
    """A basis of each column's outcomes, whose squared sums order the flips as Hotelling's T²."""
    values, vectors = np.linalg.eigh(columns @ columns.transpose(0, 2, 1))
    scales = ratio(np.ones(1), np.sqrt(values * (values > _DEPENDENT)))
    basis: Floats = (vectors * scales[:, None, :]).transpose(0, 2, 1) @ columns
    return basis


def canonical_order(values: Floats) -> Ints:
    """An order of the units that rests on their values alone.

    Drawn relabellings are dealt out in this order, so that renaming subjects, changing units or
    swapping the conditions cannot move a Monte Carlo p-value.
    """
    unit = unit_columns(values)
    weights = np.sqrt(np.arange(unit.shape[1]) + np.pi)
    return np.argsort(np.abs(unit) @ weights + unit @ (unit.sum(axis=0) / weights), kind="stable")


def column_sizes(
    columns: NDArray[Any], weights: NDArray[Any], two_sided: bool, room: Floats | None = None
) -> Floats:
    """Column × relabelling: the weighted sum or, if there are several, their sum of squares."""
    n_columns, depth, n_units = columns.shape
    if depth == len(weights) == 1:
        sums: Floats = np.matmul(columns[:, 0], weights[0], out=room)
        return np.abs(sums, out=sums) if two_sided else sums
    sums = (columns.reshape(-1, n_units) @ weights).reshape(len(weights), n_columns, depth, -1)
    squares: Floats = np.einsum("rcdf,rcdf->cf", sums, sums)
    return squares


def records(
    columns: Floats, weights: Floats, two_sided: bool, running: Floats
) -> Iterator[tuple[slice, Ints | slice, Floats]]:
    """Stretches of columns, the relabellings that may pass their `running` maximum there, and
    their sizes. The caller keeps `running` up to date, and no sizes beyond their turn.

    Single precision finds those relabellings, at twice the speed. Every size that is handed on
    is computed in double.
    """
    n_rows, n_units, n_flips = weights.shape
    step = max(_CACHED_CELLS // n_flips, 32, min(n_units, 256))
    room = np.empty((step, n_flips))  # reused: fresh pages would cost as much as the product
    for block in blocks(min(len(columns), _UNSCREENED), step):
        own = columns[block]
        yield block, slice(None), column_sizes(own, weights, two_sided, room[: len(own)])
    if len(columns) <= _UNSCREENED:
        return
    rough_weights, depth = weights.astype(np.float32), columns.shape[1]
    energy = float(np.square(weights[..., 0]).sum())
    largest = np.sqrt(energy) if n_rows == depth == 1 else 2 * depth * energy
    slack = (n_units + n_rows * depth + 4) * float(np.finfo(np.float32).eps) * largest
    start = _UNSCREENED
    while start < len(columns):
        stretch = slice(start, min(start + min(start // 4, _LONGEST_STRETCH), len(columns)))
        rough, highest = columns[stretch].astype(np.float32), np.full(n_flips, -np.inf, np.float32)
        for block in blocks(len(rough), 2 * step):
            sizes = column_sizes(rough[block], rough_weights, two_sided)
            np.maximum(highest, sizes.max(axis=0), out=highest)
        rising = np.flatnonzero(highest >= running - slack)
        yield stretch, rising, column_sizes(columns[stretch], weights[..., rising], two_sided)
        start = stretch.stop


def count_as_extreme(statistics: Floats, observed: Floats, tie: float = TIE) -> Ints:
    """For each of `observed`, how many of `statistics` reach it."""
    order = np.argsort(observed)
    ascending = observed[order]
    counts = np.empty_like(order)
    counts[order] = len(statistics) - np.searchsorted(np.sort(statistics), ascending - tie)
    return counts
