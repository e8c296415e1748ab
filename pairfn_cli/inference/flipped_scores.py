"""Columns of the subjects' scores under sign flips: what max-t, the scan and the omnibus share.

A score is what one subject contributes at one time: for pairs, its difference. A column holds the
scores of one time or window, standardised. A flip f gives each subject a sign, and `statistics.py`
turns Σ f_i · score_i into a size, which rises with the evidence. So

    p = the share of flips whose largest size reaches the observed one

Scores are score × subject × time, columns are column × score × subject, and signs subject × flip.
Source: Westfall and Young (1993).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, blocks
from pairfn_cli.inference.relabellings import BLOCK_FLIPS, TIE, Flips
from pairfn_cli.inference.statistics import Statistic, SumStatistic, unit_columns
from pairfn_cli.settings.analysis import Alternative, Resampling

_CACHE_SIZE = 1 << 16
_UNSCREENED = 256  # the first columns, in which most flips still reach a new maximum
_MAX_STRETCH = 512
_ROUND_OFF = 1e-14  # in a column that has length 1


@dataclass(frozen=True, eq=False)
class FlippedScores:
    """The subjects' scores, and the flips that they are put through."""

    scores: Floats  # score × subject × time, 0 where missing. They add up over times
    flips: Flips
    alternative: Alternative = "two-sided"
    statistic: Statistic = SumStatistic()
    exact: bool = True  # whether all flips are equally likely under the null hypothesis
    centred: bool = False  # whether a subject's scores add up to 0 over the times

    @property
    def two_sided(self) -> bool:
        return self.alternative == "two-sided"

    @property
    def p_method(self) -> str:
        return self.flips.p_method(self.exact)

    @property
    def resampling(self) -> Resampling:
        return "sign-flips" if self.exact else "wild-bootstrap"

    @property
    def uninformative(self) -> Bools:
        """Whether each subject's scores are all 0, so that no flip can change them."""
        return np.asarray(~self.scores.any(axis=(0, 2)))

    def standardise(self, sums: Floats) -> Floats:
        """Turn sums of scores into column × score × subject, where large means extreme."""
        return self.statistic.standardise(-sums if self.alternative == "less" else sums)

    @cached_property
    def columns(self) -> Floats:
        return self.standardise(self.scores)

    def sizes(self, columns: Floats) -> Floats:
        """Return the observed size of each column."""
        return self.statistic.sizes(columns, np.ones((columns.shape[2], 1)), self.two_sided)[:, 0]

    def signs(self, columns: Floats) -> Floats:
        """Return the sign of the difference in each column, if the design has one contrast."""
        signs: Floats = np.sign(columns[:, 0].sum(axis=1))
        return -signs if self.alternative == "less" else signs

    @property
    def n_tested(self) -> int:
        """The number of columns of the tested term, or of outcomes in a joint test."""
        if isinstance(self.statistic, SumStatistic):
            return len(self.scores)
        return int(self.statistic.leverage.shape[1])

    @property
    def sizes_are_sums(self) -> bool:
        """Whether a size is a plain sum of scores, and not a square."""
        return isinstance(self.statistic, SumStatistic) and self.n_tested == 1

    def roots(self, sizes: Floats) -> Floats:
        """Convert sizes to the scale of a plain sum, by a signed square root if need be."""
        return sizes if self.sizes_are_sums else np.copysign(np.sqrt(np.abs(sizes)), sizes)

    def signed_roots(self, signs: Floats) -> Floats:
        """Return the signed roots as flip × time, if the design has one contrast."""
        if self.sizes_are_sums:
            sums: Floats = signs.T @ self.columns[:, 0].T
            return sums
        return np.ascontiguousarray(self.roots(self.statistic.sizes(self.columns, signs, False)).T)

    def informative(self, *families: Floats) -> tuple[Flips, Sequence[Floats]]:
        """Return the flips and the columns without the subjects whose sign can change no size.

        In a contrast of two among many groups, those are most of the subjects.
        """
        largest = np.max([np.abs(columns).max(axis=(0, 1)) for columns in families], axis=0)
        subjects = np.flatnonzero(largest > _ROUND_OFF)
        if len(subjects) in (0, len(largest)):
            return self.flips, families
        kept = [columns.take(subjects, axis=2) for columns in families]
        return replace(self.flips, wanted=subjects), kept

    def maxima(self, *families: Floats, floor: float = -np.inf) -> Floats:
        """Return each family of columns' largest size, as family × flip, or `floor` if larger."""
        maxima = np.full((len(families), self.flips.count), floor)
        flips, kept = self.informative(*families)

        def work(positions: slice, signs: Floats) -> None:
            for running, columns in zip(maxima[:, positions], kept, strict=True):
                self.raised(running, columns, signs)

        flips.each(work, sum(columns.size for columns in kept))
        return maxima

    def raised(self, running: Floats, columns: Floats, signs: Floats) -> Floats:
        """Raise each flip's `running` maximum to its largest size in the columns, and return it."""
        for _, rising, sizes in self.possible_maxima(columns, signs, running):
            running[rising] = np.maximum(running[rising], sizes.max(axis=0))
        return running

    @cached_property
    def max_statistics(self) -> Floats:
        """The max-t statistic under each flip."""
        max_statistics: Floats = self.maxima(self.columns)[0]
        return max_statistics

    @property
    def p_value(self) -> float:
        return float(np.mean(self.max_statistics >= self.max_statistics[0] - TIE))

    def possible_maxima(
        self, columns: Floats, signs: Floats, running: Floats, every_flip: bool = False
    ) -> Iterator[tuple[slice, Ints | slice, Floats]]:
        """Yield the sizes that could raise each flip's `running` maximum.

        Each item has a slice of the columns, the flips that may pass their maximum there, and their
        sizes as column × flip. The caller must keep `running` up to date, and must not keep the
        sizes, because their memory is reused.

        For plain sums, single precision finds those flips at twice the speed. Every size that is
        yielded is computed in double precision.
        """
        n_subjects, n_flips = signs.shape
        sizes_of = partial(self.statistic.sizes, two_sided=self.two_sided)
        start = len(columns)
        has_floor = running.min() > -np.inf
        if isinstance(self.statistic, SumStatistic) and not every_flip:
            # Until a flip has a maximum to pass, there is nothing to screen by.
            start = 0 if has_floor else min(start, _UNSCREENED)
        # With very many flips no step fits the cache, and a few large products are then quicker.
        min_step = 128 if n_flips > BLOCK_FLIPS else 32
        step = max(_CACHE_SIZE // n_flips, min_step, min(n_subjects, 256))
        buffer = np.empty((step, n_flips))  # reused: fresh pages would cost as much as the product
        for block in blocks(start, step):
            block_columns = columns[block]
            yield (
                block,
                slice(None),
                sizes_of(block_columns, signs, out=buffer[: len(block_columns)]),
            )
        if start == len(columns):
            return

        single_signs = signs.astype(np.float32)
        depth = columns.shape[1]
        largest = math.sqrt(n_subjects) if depth == 1 else 2 * depth * n_subjects
        max_error = (n_subjects + depth + 4) * float(np.finfo(np.float32).eps) * largest
        single_buffer = buffer.view(np.float32).reshape(2 * step, n_flips)
        while start < len(columns):
            # Early on many flips still rise, and a short stretch has fewer to compute again.
            length = _MAX_STRETCH if has_floor else min(start // 4, _MAX_STRETCH)
            stretch = slice(start, min(start + length, len(columns)))
            single = columns[stretch].astype(np.float32)
            highest = np.full(n_flips, -np.inf, np.float32)
            for block in blocks(len(single), len(single_buffer)):
                part = single[block]
                sizes = sizes_of(part, single_signs, out=single_buffer[: len(part)])
                np.maximum(highest, sizes.max(axis=0), out=highest)
            rising = np.flatnonzero(highest >= running - max_error)
            yield stretch, rising, sizes_of(columns[stretch], signs[:, rising])
            start = stretch.stop


def canonical_order(values: Floats) -> Ints:
    """Return an order of the units that depends on their values alone.

    Random relabellings are assigned in this order, so that renaming subjects, changing units or
    swapping the conditions cannot change a Monte Carlo p-value.
    """
    unit = unit_columns(values)
    weights = np.sqrt(np.arange(unit.shape[1]) + np.pi)
    return np.argsort(np.abs(unit) @ weights + unit @ (unit.sum(axis=0) / weights), kind="stable")


def count_as_extreme(statistics: Floats, observed: Floats, tie: float = TIE) -> Ints:
    """Count, for each of `observed`, the `statistics` that are at least as large."""
    order = np.argsort(observed)
    ascending = observed[order]
    counts = np.empty_like(order)
    counts[order] = len(statistics) - np.searchsorted(np.sort(statistics), ascending - tie)
    return counts
