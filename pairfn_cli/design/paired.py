"""Two conditions on the same subjects, or one sample: flip the sign of whole pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.settings import Alternative, InferenceSettings
from pairfn_cli.design.base import Design, Fits
from pairfn_cli.inference import estimates, nulls
from pairfn_cli.inference.differences import Differences, observed_differences, tested_differences
from pairfn_cli.inference.effect import Interval, hodges_lehmann, time_averaged_differences
from pairfn_cli.inference.paper_tests import PairedScores
from pairfn_cli.inference.relabellings import Flips


@dataclass(frozen=True)
class Paired(Design):
    @cached_property
    def _observed(self) -> Differences:
        return observed_differences(self.values[None], self.times, self.magnitude)

    @property
    def units(self) -> Floats:
        differences: Floats = self._observed.values[0]
        return differences

    def relabellings(self, asked: int, seed: int) -> Flips:
        return Flips(asked, seed, self.order)

    def scores(self, fits: Fits, settings: InferenceSettings) -> PairedScores:
        tested = (
            self._observed
            if not fits
            else tested_differences(self.values[None], self.times, fits[0], self.magnitude)
        )
        return PairedScores(tested, settings.alternative, settings.weight)

    def smallest_p(self, alternative: Alternative, n_zero: int = 0) -> float:
        return nulls.smallest_p(self.values.shape[1] - n_zero, alternative)

    @property
    def directed(self) -> bool:
        return True

    def estimates(self, columns: Floats) -> estimates.Estimates:
        return estimates.of_pairs(columns)

    def mean_difference(self) -> Floats:
        return observed_mean(self.units)

    def effect(self, alpha: float) -> tuple[Interval, float]:
        averages = time_averaged_differences(self.values, self.times)
        return hodges_lehmann(averages, alpha), float(self.estimates(averages[:, None]).cohen_d[0])


def halves(differences: Floats) -> Floats:
    """One curve as a pair, −D/2 and +D/2, so that smoothing stays blind to a flip."""
    return np.stack([-differences / 2, differences / 2], axis=-3)
