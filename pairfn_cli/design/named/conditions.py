"""Several conditions. The rank tests permute each subject's curves among those that it has.

The differences between every two curves of a subject form one pool, which is doubly ranked as for
sdrt. A curve's score is the sum of its ranks against the subject's other curves, and

    Q = Σ over conditions of (the sum of that condition's scores)²

With two conditions this is sdrt. Values are condition × subject × time.
Source: pairfn's extension of Meyer's test; Friedman (1937) for fst-int.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, observed_mean
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import quoted
from pairfn_cli.common.works import Cited
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import FpcaFits, Samples
from pairfn_cli.design.regression_design import RegressionDesign
from pairfn_cli.design.words import Words, extension
from pairfn_cli.inference import scores
from pairfn_cli.inference.differences import tested_curves, tested_differences
from pairfn_cli.inference.estimates import centre_within, sums_within
from pairfn_cli.inference.flipped_scores import canonical_order
from pairfn_cli.inference.omnibus import RankColumns
from pairfn_cli.inference.paper_tests import PairedScores
from pairfn_cli.inference.ranks import ranks_within
from pairfn_cli.inference.regression import Regression
from pairfn_cli.inference.relabellings import Shuffles, by_label, contrast_rows
from pairfn_cli.inference.testing import Scores, Verdict, shuffled_verdict
from pairfn_cli.results.picture import DrawnCurves
from pairfn_cli.results.records import Comparison, DesignSummary
from pairfn_cli.settings.analysis import Alternative, InferenceSettings
from pairfn_cli.settings.methods import METHODS, Score


@dataclass(frozen=True, eq=False)
class Conditions(RegressionDesign):
    """A unit is one of the curves that there are."""

    n_conditions: int

    @classmethod
    def of(cls, curves: Curves) -> "Conditions":
        require_conditions(curves)
        return cls(curves.values, curves.times, curves.magnitude, len(curves.levels))

    def describe(self, curves: Curves) -> DesignSummary:
        return DesignSummary(kind="overall", conditions=curves.named_levels)

    def sides(self, curves: Curves) -> tuple[None, None]:
        return None, None

    @cached_property
    def subject(self) -> Ints:
        return np.nonzero(self.present)[1]

    @cached_property
    def condition(self) -> Ints:
        return np.nonzero(self.present)[0] % self.n_conditions

    @cached_property
    def units(self) -> Floats:
        return self.smoothed_curves

    def centre(self, columns: Floats) -> Floats:
        return self.adjust(centre_within(columns, self.subject))

    def adjust(self, scores: Floats) -> Floats:
        """Scores of the units, which already sum to 0 within each subject."""
        return scores

    @cached_property
    def rows(self) -> Floats:
        return contrast_rows(np.ones(self.n_conditions))

    @cached_property
    def order(self) -> Ints:
        return canonical_order(self.centre(self.units))

    def by_subject(self, rows: Floats) -> Floats:
        """From unit × column to subject × curve × column."""
        return self.in_layers(rows).swapaxes(0, 1)

    @property
    def nuisance(self) -> Floats:
        """Unit × column: what the regression allows for, besides the subjects."""
        return np.empty((len(self.subject), 0))

    @cached_property
    def regression(self) -> Regression:
        tested = np.nan_to_num(self.by_subject(self.rows.T[self.condition]))
        others = np.nan_to_num(self.by_subject(self.nuisance))
        return Regression(tested, others, self.present.T.astype(np.float64), within=True)

    @property
    def compared_curves(self) -> list[Bools]:
        condition = np.arange(len(self.values)) % self.n_conditions
        return [self.present.T & (condition == which) for which in range(self.n_conditions)]

    def shuffles(self, settings: InferenceSettings) -> Shuffles:
        weigh = by_label(self.rows)
        return Shuffles(
            settings.flips, settings.seed, self.condition, self.subject, self.order, weigh
        )

    def scores(self, fits: FpcaFits, settings: InferenceSettings) -> Scores:
        return _PoolScores(self, fits, settings)

    def smallest_p(self, method: str, alternative: Alternative, n_zero: int = 0) -> float:
        if not METHODS[method].from_paper:
            return super().smallest_p(method, alternative, n_zero)
        return min(self.alike_shuffles / self.shuffles(InferenceSettings()).total, 1.0)

    @property
    def alike_shuffles(self) -> int:
        """Where all have every condition, renaming those leaves the statistic as it was."""
        return math.factorial(self.n_conditions) if self.present.all() else 1

    @property
    def is_paired(self) -> bool:
        return self.n_conditions == 2

    def samples(self, curves: Curves) -> Samples:
        return Samples(conditions=self.by_condition(curves))

    def draw(self, curves: Curves, fits: FpcaFits) -> DrawnCurves:
        tested = curves.by_condition(self.drawn(fits))
        shown = dict(zip(curves.levels, tested, strict=True))
        differences = dict(zip(curves.levels, tested - observed_mean(tested), strict=True))
        return DrawnCurves(shown, differences, bool(fits), "own mean")


def require_conditions(curves: Curves) -> None:
    held = ~np.isnan(curves.by_condition()).all(axis=(1, 2))
    if not held.all():
        raise DataError(
            f"no subject has {quoted(curves.levels[int(held.argmin())])} and another condition. "
            "Name the others with --treatment."
        )


@dataclass(frozen=True, eq=False)
class _PoolScores(Scores):
    """Every two curves of a subject give a difference, and all are ranked as one pool."""

    design: Conditions
    fits: FpcaFits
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

    def verdicts(self, score: Score) -> list[Verdict]:
        design = self.design
        if score == "double ranks":
            unit_scores = self._of_units(self.pool.double_ranks.T)[:, 0]
        else:
            tested = tested_curves(
                design.units[None], design.times, next(iter(self.fits), None), design.magnitude
            )
            ranks = ranks_within(*scores.tolerant_means(tested), design.subject)
            unit_scores = design.centre(ranks[:, None])[:, 0]
        statistic = float(np.square(np.bincount(design.condition, unit_scores)).sum())
        if score != "double ranks":  # Friedman's, with its correction for ties
            statistic *= (design.n_conditions - 1) / (float(unit_scores @ unit_scores) or 1.0)
        elif design.is_paired:
            [paired] = self.pool.verdicts("double ranks")
            return [Verdict(statistic, None, paired.n_zero, paired.p_value, paired.p_method)]
        return [
            shuffled_verdict(design.shuffles(self.settings), unit_scores, statistic, "two-sided")
        ]

    def omnibus_columns(self, data_set: int) -> RankColumns:
        signed = (self.pool.double_ranks.T, self.pool.ranks[0].T)
        double, by_time = (self.design.by_subject(self._of_units(ranks)) for ranks in signed)
        return self.design.rank_columns(double, by_time, self.settings.weight)


class ConditionWords(Words):
    @property
    def name(self) -> str:
        return " vs ".join(self.about.design.conditions)

    @property
    def contrast(self) -> str:
        return ", ".join(self.about.design.conditions)

    @property
    def directed(self) -> bool:
        return False

    @property
    def family(self) -> str:
        return "overall"

    def test_name(self, test: Comparison) -> tuple[str, str]:
        if METHODS[test.method].score == "double ranks":
            return self.quantity.choose("pooled double ranks", "pooled signed ranks"), "Q"
        return self.quantity.choose("Friedman, time averages", "Friedman"), "F"

    def comparison(self, alike: Sequence[Words]) -> Cited:
        allowance = f"{self.allowance}," if self.allowance else ""
        return Cited(f"All the conditions were compared at once within subjects{allowance}")

    def test_method(self, test: Comparison) -> Cited:
        if METHODS[test.method].score != "double ranks":
            return Cited(f"Friedman's test{self.quantity.choose(' of the time averages', '')}")
        ranks = self.quantity.choose("double ranks", "signed ranks")
        return extension(f"a test of the {ranks} of all pairwise differences")

    @property
    def assumption(self) -> str:
        return f"a subject's {self.quantity.things} are exchangeable"
