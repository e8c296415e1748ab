"""Several conditions over periods: shuffle whole sequences among subjects with the same periods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, observed_mean
from pairfn_cli.common.settings import Alternative
from pairfn_cli.design.base import Fits
from pairfn_cli.design.conditions import Conditions
from pairfn_cli.inference.estimates import centre_within
from pairfn_cli.inference.relabellings import Shuffles


@dataclass(frozen=True)
class Sequences(Conditions):
    """Periods are scored in place of conditions, each less its mean curve."""

    periods: Ints  # of each curve

    @cached_property
    def period(self) -> Ints:
        return np.unique(self.periods[self.present], return_inverse=True)[1]

    @cached_property
    def units(self) -> Floats:
        return centre_within(self.values[self.present], self.period)

    def fitted(self, fits: Fits) -> Floats:
        if not fits:
            return self.values
        fitted = super().fitted(fits)
        curves = self.values[self.present]
        means = [observed_mean(curves[self.period == own]) for own in np.unique(self.period)]
        fitted[self.present] += np.array(means)[self.period]
        return fitted

    def adjust(self, scores: Floats) -> Floats:
        return centre_within(scores, self.period)

    def relabellings(self, asked: int, seed: int) -> Shuffles:
        given = np.full((self.values.shape[1], self.period.max() + 1), -1)
        given[self.subject, self.period] = self.condition
        sequences, sequence = np.unique(given, axis=0, return_inverse=True)
        stratum = np.unique(given >= 0, axis=0, return_inverse=True)[1]
        order = np.array(list(dict.fromkeys(self.subject[self.order].tolist())))

        def weigh(labels: Ints) -> Floats:
            return self.rows.take(sequences[labels[self.subject], self.period[:, None]], axis=1)

        return Shuffles(asked, seed, sequence.ravel(), stratum.ravel(), order, weigh)

    def smallest_p(self, alternative: Alternative, n_zero: int = 0) -> float:
        return 1 / self.relabellings(1, 0).total

    @property
    def is_paired(self) -> bool:
        return False
