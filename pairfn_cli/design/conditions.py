"""Several conditions: permute each subject's curves among the conditions that it has."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.settings import Alternative, InferenceSettings, Method, SmoothSettings
from pairfn_cli.design.base import Design, Fits
from pairfn_cli.inference import scores
from pairfn_cli.inference.columns import unit_columns
from pairfn_cli.inference.differences import tested_curves, tested_differences
from pairfn_cli.inference.estimates import centre_within, sums_within
from pairfn_cli.inference.paper_tests import PairedScores
from pairfn_cli.inference.ranks import ranks_within
from pairfn_cli.inference.relabellings import Shuffles, contrast_rows
from pairfn_cli.inference.verdicts import Scores, Verdict, relabelled_p
from pairfn_cli.smoothing.fpca import smooth


@dataclass(frozen=True)
class Conditions(Design):
    """A unit is one of the curves that there are."""

    n_conditions: int

    @cached_property
    def present(self) -> Bools:
        return np.asarray(~np.isnan(self.values).all(axis=2))

    @cached_property
    def subject(self) -> Ints:
        return np.nonzero(self.present)[1]

    @cached_property
    def condition(self) -> Ints:
        return np.nonzero(self.present)[0] % self.n_conditions

    @cached_property
    def units(self) -> Floats:
        return self.values[self.present]

    def smooth(self, settings: SmoothSettings) -> Fits:
        fit = smooth(self.units[None], self.times, settings)
        return [fit] if fit else []

    def fitted(self, fits: Fits) -> Floats:
        fitted = self.values.copy()
        for fit in fits:
            fitted[self.present] = fit.curves()[0]
        return fitted

    def centre(self, columns: Floats) -> Floats:
        return self.adjust(centre_within(columns, self.subject))

    def adjust(self, scores: Floats) -> Floats:
        """Scores of the units, which already sum to 0 within each subject."""
        return scores

    @cached_property
    def rows(self) -> Floats:
        return contrast_rows(np.ones(self.n_conditions))

    def relabellings(self, asked: int, seed: int) -> Shuffles:
        return Shuffles(
            asked,
            seed,
            self.condition,
            self.subject,
            self.order,
            lambda labels: self.rows.take(labels, axis=1),
        )

    def scores(self, fits: Fits, settings: InferenceSettings) -> Scores:
        return _PoolScores(self, fits, settings)

    def smallest_p(self, alternative: Alternative, n_zero: int = 0) -> float:
        # Where all have every condition, renaming the conditions leaves the statistic as it was.
        alike = math.factorial(self.n_conditions) if self.present.all() else 1
        return min(alike / self.relabellings(1, 0).total, 1.0)

    @property
    def is_paired(self) -> bool:
        return self.n_conditions == 2


@dataclass(frozen=True)
class _PoolScores(Scores):
    """Every two curves of a subject give a difference, and all are ranked as one pool."""

    design: Conditions
    fits: Fits
    settings: InferenceSettings

    @cached_property
    def pairs(self) -> Ints:
        """2 × pair: the units that each difference is taken between."""
        present = self.design.present
        unit = present.cumsum().reshape(present.shape) - 1
        layers = combinations(range(len(present)), 2)
        return np.hstack([unit[[a, b]][:, present[a] & present[b]] for a, b in layers])

    @cached_property
    def pool(self) -> PairedScores:
        design = self.design
        fit = self.fits[0].of_curves(self.pairs.ravel()) if self.fits else None
        tested = tested_differences(
            design.units[self.pairs][None], design.times, fit, design.magnitude
        )
        return PairedScores(tested, weight=self.settings.weight)

    def _of_units(self, signed: Floats) -> Floats:
        """From pair × column to unit × column: the sum of each unit's scores against the others."""
        return self.design.adjust(sums_within(np.vstack([-signed, signed]), self.pairs.ravel()))

    def verdicts(self, method: Method) -> list[Verdict]:
        design = self.design
        if method == "sdrt":
            own = self._of_units(self.pool.double_ranks.T)[:, 0]
        else:
            tested = tested_curves(
                design.units[None], design.times, next(iter(self.fits), None), design.magnitude
            )
            ranks = ranks_within(*scores.tolerant_means(tested), design.subject)
            own = design.centre(ranks[:, None])[:, 0]
        statistic = float(np.square(np.bincount(design.condition, own)).sum())
        if method != "sdrt":  # Friedman's, with its correction for ties
            statistic *= (design.n_conditions - 1) / (float(own @ own) or 1.0)
        elif design.is_paired:
            [paired] = self.pool.verdicts("sdrt")
            return [Verdict(statistic, None, paired.n_zero, paired.p_value, paired.p_method)]
        shuffles = design.relabellings(self.settings.flips, self.settings.seed)
        p_value = relabelled_p(own[None], shuffles, "two-sided")
        return [Verdict(statistic, None, 0, p_value, shuffles.p_method)]

    def omnibus_columns(self, data_set: int) -> tuple[Floats, Floats]:
        signed = np.column_stack([self.pool.double_ranks[0], self.pool.ranks[0].T])
        unit = unit_columns(self._of_units(signed)).T
        return unit[0], scores.weighted_times(unit[1:], self.design.times, self.settings.weight)
