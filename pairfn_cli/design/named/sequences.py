"""Several conditions over periods. The rank tests shuffle whole sequences among subjects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, observed_mean
from pairfn_cli.common.errors import DataError
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import FpcaFits
from pairfn_cli.design.named.conditions import Conditions, ConditionWords, require_conditions
from pairfn_cli.design.named.crossover import SequenceWords, describe_sequences
from pairfn_cli.inference.estimates import centre_within
from pairfn_cli.inference.regression import indicators
from pairfn_cli.inference.relabellings import Shuffles
from pairfn_cli.results.records import DesignSummary
from pairfn_cli.settings.analysis import InferenceSettings


@dataclass(frozen=True, eq=False)
class Sequences(Conditions):
    """Periods are scored in place of conditions, each less its mean curve."""

    periods: Ints  # of each curve

    @classmethod
    def of(cls, curves: Curves) -> "Sequences":
        assert curves.period is not None
        require_conditions(curves)
        magnitude = max(curves.magnitude, float(np.nanmax(np.abs(curves.values))))
        design = cls(curves.values, curves.times, magnitude, len(curves.levels), curves.period)
        if design.shuffles(InferenceSettings()).total == 1:
            raise DataError(
                "every subject had the conditions in the same order, so they cannot be told from "
                "the periods. Without --period, the test mixes the two."
            )
        return design

    def describe(self, curves: Curves) -> DesignSummary:
        return describe_sequences(curves, "overall")

    @cached_property
    def period(self) -> Ints:
        return np.unique(self.periods[self.present], return_inverse=True)[1]

    @property
    def nuisance(self) -> Floats:
        return indicators(self.period)

    @property
    def smoothed_curves(self) -> Floats:
        return centre_within(self.values[self.present], self.period)

    def fitted(self, fits: FpcaFits) -> Floats:
        if not fits:
            return self.values
        curves = self.values[self.present]
        means = [observed_mean(curves[self.period == period]) for period in np.unique(self.period)]
        return self.in_layers(fits[0].curves()[0] + np.array(means)[self.period])

    def adjust(self, scores: Floats) -> Floats:
        return centre_within(scores, self.period)

    def shuffles(self, settings: InferenceSettings) -> Shuffles:
        given = np.full((self.values.shape[1], self.period.max() + 1), -1)
        given[self.subject, self.period] = self.condition
        sequences, sequence = np.unique(given, axis=0, return_inverse=True)
        stratum = np.unique(given >= 0, axis=0, return_inverse=True)[1]
        order = np.array(list(dict.fromkeys(self.subject[self.order].tolist())))

        def weigh(labels: Ints) -> Floats:
            return self.rows.take(sequences[labels[self.subject], self.period[:, None]], axis=1)

        return Shuffles(
            settings.flips, settings.seed, sequence.ravel(), stratum.ravel(), order, weigh
        )

    @property
    def alike_shuffles(self) -> int:
        return 1

    @property
    def is_paired(self) -> bool:
        return False


class OverallCrossoverWords(SequenceWords, ConditionWords):
    """The overall question, in a crossover."""
