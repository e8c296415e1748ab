"""Columns of the subjects' scores under sign flips: what max-t, the scan and the omnibus share.

A score is what one subject contributes at one time: for pairs, its difference. A column holds the
scores of one time or window, standardised. A flip f gives each subject a sign, and `statistics.py`
turns Σ f_i · score_i into a size, which rises with the evidence. So

    p = the share of flips whose largest size reaches the observed one

Scores are score × subject × time, columns are column × score × subject, and signs subject × flip.
Source: Westfall and Young (1993).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, blocks
from pairfn_cli.inference.relabellings import BLOCK_FLIPS, TIE, Flips
from pairfn_cli.inference.statistics import Statistic, SumStatistic, unit_columns
from pairfn_cli.settings.analysis import Alternative, Resampling

_CACHED_CELLS = 1 << 16
_UNSCREENED = 256  # among the first columns most flips still set a record
_LONGEST_STRETCH = 1024


@dataclass(frozen=True, eq=False)
class FlippedScores:
    """The subjects' scores, and the flips that they are put through."""

    scores: Floats  # score × subject × time, 0 where missing. They add up over times
    flips: Flips
    alternative: Alternative = "two-sided"
    statistic: Statistic = SumStatistic()
    exact: bool = True  # whether the null hypothesis itself makes all flips alike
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
        """The subjects that no flip can change."""
        return np.asarray(~self.scores.any(axis=(0, 2)))

    def standardise(self, sums: Floats) -> Floats:
        """Column × score × subject, turned so that large means extreme."""
        return self.statistic.standardise(-sums if self.alternative == "less" else sums)

    @cached_property
    def columns(self) -> Floats:
        return self.standardise(self.scores)

    def sizes(self, columns: Floats) -> Floats:
        return self.statistic.sizes(columns, np.ones((columns.shape[2], 1)), self.two_sided)[:, 0]

    def signs(self, columns: Floats) -> Floats:
        """Of the difference in each column, where there is just one difference."""
        signs: Floats = np.sign(columns[:, 0].sum(axis=1))
        return -signs if self.alternative == "less" else signs

    @property
    def n_tested(self) -> int:
        """The columns of the tested term, or the outcomes of a joint test."""
        if isinstance(self.statistic, SumStatistic):
            return len(self.scores)
        return int(self.statistic.leverage.shape[1])

    @property
    def _sizes_are_sums(self) -> bool:
        """Otherwise they are squares."""
        return isinstance(self.statistic, SumStatistic) and self.n_tested == 1

    def roots(self, sizes: Floats) -> Floats:
        """On the scale of a sum of unit scores."""
        return sizes if self._sizes_are_sums else np.copysign(np.sqrt(np.abs(sizes)), sizes)

    def signed_roots(self, signs: Floats) -> Floats:
        """Flip × time, where there is just one difference."""
        if self._sizes_are_sums:
            sums: Floats = signs.T @ self.columns[:, 0].T
            return sums
        return np.ascontiguousarray(self.roots(self.statistic.sizes(self.columns, signs, False)).T)

    def maxima(self, *families: Floats, floor: float = -np.inf) -> Floats:
        """Family × flip: the largest size among each family of columns, and at least `floor`."""
        maxima = np.full((len(families), self.flips.count), floor)

        def work(positions: slice, signs: Floats) -> None:
            for running, columns in zip(maxima[:, positions], families, strict=True):
                for _, rising, sizes in self.possible_maxima(columns, signs, running):
                    running[rising] = np.maximum(running[rising], sizes.max(axis=0))

        self.flips.each(work, sum(columns.size for columns in families))
        return maxima

    @cached_property
    def max_statistics(self) -> Floats:
        """Max-t, under each flip."""
        max_statistics: Floats = self.maxima(self.columns)[0]
        return max_statistics

    @property
    def p_value(self) -> float:
        return float(np.mean(self.max_statistics >= self.max_statistics[0] - TIE))

    def possible_maxima(
        self, columns: Floats, signs: Floats, running: Floats, every_flip: bool = False
    ) -> Iterator[tuple[slice, Ints | slice, Floats]]:
        """Stretches of columns, the flips that may pass their `running` maximum there, and their
        sizes. The caller keeps `running` up to date, and no sizes beyond their turn.

        For plain sums, single precision finds those flips at twice the speed. Every size that is
        handed on is computed in double.
        """
        (n_subjects, n_flips) = signs.shape
        sizes_of = partial(self.statistic.sizes, two_sided=self.two_sided)
        start = len(columns)
        if isinstance(self.statistic, SumStatistic) and not every_flip:
            # Until a flip has a maximum to pass, there is nothing to screen by.
            start = 0 if running.min() > -np.inf else min(start, _UNSCREENED)
        # So many flips outgrow the cache at any step, and few large products are then quicker.
        fewest = 128 if n_flips > BLOCK_FLIPS else 32
        step = max(_CACHED_CELLS // n_flips, fewest, min(n_subjects, 256))
        room = np.empty((step, n_flips))  # reused: fresh pages would cost as much as the product
        for block in blocks(start, step):
            block_columns = columns[block]
            yield (
                block,
                slice(None),
                sizes_of(block_columns, signs, room=room[: len(block_columns)]),
            )
        if start == len(columns):
            return

        rough_signs = signs.astype(np.float32)
        depth = columns.shape[1]
        largest = math.sqrt(n_subjects) if depth == 1 else 2 * depth * n_subjects
        slack = (n_subjects + depth + 4) * float(np.finfo(np.float32).eps) * largest
        while start < len(columns):
            length = min(max(start, _UNSCREENED) // 4, _LONGEST_STRETCH)
            stretch = slice(start, min(start + length, len(columns)))
            rough = columns[stretch].astype(np.float32)
            highest = np.full(n_flips, -np.inf, np.float32)
            for block in blocks(len(rough), 2 * step):
                sizes = sizes_of(rough[block], rough_signs, two_sided=False)
                np.maximum(highest, sizes.max(axis=0), out=highest)
                if self.two_sided and depth == 1:  # quicker than taking every absolute value
                    np.maximum(highest, -sizes.min(axis=0), out=highest)
            rising = np.flatnonzero(highest >= running - slack)
            yield stretch, rising, sizes_of(columns[stretch], signs[:, rising])
            start = stretch.stop


def canonical_order(values: Floats) -> Ints:
    """An order of the units that rests on their values alone.

    Drawn relabellings are dealt out in this order, so that renaming subjects, changing units or
    swapping the conditions cannot move a Monte Carlo p-value.
    """
    unit = unit_columns(values)
    weights = np.sqrt(np.arange(unit.shape[1]) + np.pi)
    return np.argsort(np.abs(unit) @ weights + unit @ (unit.sum(axis=0) / weights), kind="stable")


def count_as_extreme(statistics: Floats, observed: Floats, tie: float = TIE) -> Ints:
    """For each of `observed`, how many of `statistics` reach it."""
    order = np.argsort(observed)
    ascending = observed[order]
    counts = np.empty_like(order)
    counts[order] = len(statistics) - np.searchsorted(np.sort(statistics), ascending - tie)
    return counts
