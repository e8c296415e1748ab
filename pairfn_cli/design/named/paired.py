"""Two conditions on the same subjects: flip the sign of whole pairs.

    D_i(s) = Y_i,treatment(s) − Y_i,control(s)

With no effect, D_i and −D_i are equally likely. The tests are those of `inference/paper_tests.py`.
Values are condition × pair × time, the control first.
Source: Meyer, Sign and signed rank tests for paired functions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, observed_mean, ratio
from pairfn_cli.common.works import MEYER, Cited, citing
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Contrast, Design, FpcaFits, compared_values
from pairfn_cli.design.words import Levels, Words
from pairfn_cli.inference.differences import Differences, observed_differences, tested_differences
from pairfn_cli.inference.effect import (
    EffectEstimate,
    JackknifeEstimate,
    PairedEstimate,
    TiedEstimate,
    are_tied,
)
from pairfn_cli.inference.estimates import (
    cohen_d,
    column_norms,
    paired_d,
    paired_margin,
)
from pairfn_cli.inference.flipped_scores import FlippedScores, canonical_order
from pairfn_cli.inference.paper_tests import PairedScores
from pairfn_cli.inference.relabellings import Flips
from pairfn_cli.inference.spans import (
    completed_averages,
    own_spans_mislead,
    time_averaged_differences,
)
from pairfn_cli.results.records import Comparison, DesignSummary
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import METHODS


@dataclass(frozen=True, eq=False)
class Paired(Design):
    """Each subject under a control and a treatment."""

    flips_differences = True

    @classmethod
    def of(cls, curves: Curves) -> "Paired":
        values, magnitude = compared_values(curves)
        return cls(values, curves.times, magnitude)

    def describe(self, curves: Curves) -> DesignSummary:
        return DesignSummary(kind="paired", conditions=curves.named_levels)

    @cached_property
    def _observed(self) -> Differences:
        return observed_differences(self.values[None], self.times, self.magnitude)

    @property
    def subject_scores(self) -> Floats:
        differences: Floats = self._observed.values[0]
        return differences

    @cached_property
    def order(self) -> Ints:
        return canonical_order(self.subject_scores)

    def scores(self, fits: FpcaFits, settings: InferenceSettings) -> PairedScores:
        tested = self._observed
        if fits:
            tested = tested_differences(self.values[None], self.times, fits[0], self.magnitude)
        return PairedScores(tested, settings.alternative, settings.weight)

    def observed(self, settings: InferenceSettings) -> FlippedScores:
        scores = np.where(np.isnan(self.subject_scores), 0.0, self.subject_scores)[None]
        return FlippedScores(
            scores, Flips(settings.flips, settings.seed, self.order), settings.alternative
        )

    @property
    def differs_nowhere(self) -> bool:
        return bool(np.fmax.reduce(np.abs(self.subject_scores), axis=None) == 0)

    def n_uninformative(self, smoothed: bool) -> int:
        return 0 if smoothed else int(np.isnan(self.subject_scores).all(axis=1).sum())

    @property
    def contrast(self) -> Contrast:
        return self

    @cached_property
    def mean(self) -> Floats:
        return observed_mean(self.subject_scores)

    @cached_property
    def n_by_time(self) -> Ints:
        return np.asarray(np.count_nonzero(~np.isnan(self.subject_scores), axis=0))

    @cached_property
    def _spread(self) -> Floats:
        """The root of the sum of squares about the mean, at each time."""
        return column_norms(self.subject_scores - self.mean)

    @property
    def standard_errors(self) -> Floats:
        return ratio(self._spread, np.sqrt(self.n_by_time * (self.n_by_time - 1)), np.nan)

    def margin(self, observed: FlippedScores, critical: float) -> Floats:
        return paired_margin(self._spread, self.n_by_time, critical)

    def without_effect(self, observed: FlippedScores) -> FlippedScores:
        residuals = self.subject_scores - self.mean
        varies = np.abs(residuals) > 1e-14 * np.abs(self.mean)  # neither a gap nor round-off
        return replace(observed, scores=np.where(varies, residuals, 0.0)[None])

    @cached_property
    def jackknife_effect(self) -> JackknifeEstimate:
        seen = ~np.isnan(self.subject_scores)
        differences = np.where(seen, self.subject_scores, 0.0)
        left_out = ratio(differences.sum(axis=0) - differences, seen.sum(axis=0) - seen, np.nan)
        return JackknifeEstimate.over_time(self.mean, left_out, self.times, self.averaged_times)

    @cached_property
    def curves_stop(self) -> bool:
        return not self.averaged_times.all() or own_spans_mislead(
            self.values, self.times, lambda: (self.mean, self.jackknife_effect)
        )

    @cached_property
    def time_averages(self) -> Floats:
        if self.curves_stop:
            used = self.averaged_times
            return completed_averages(self.subject_scores[:, used], self.times[used])
        return time_averaged_differences(self.values, self.times)

    @cached_property
    def effect(self) -> EffectEstimate:
        return self.quantity.estimator(self._effect_by_ranks, lambda: self.jackknife_effect)

    def _effect_by_ranks(self) -> EffectEstimate:
        if self.curves_stop:
            return self.jackknife_effect
        ranked = PairedEstimate(self.time_averages)
        if are_tied(self.time_averages, self.magnitude):
            return TiedEstimate(ranked, self.jackknife_effect)
        return ranked

    def cohen_d(self, times: slice | None = None) -> float:
        if times is None:
            averages = self.time_averages
        else:
            averages = observed_mean(self.subject_scores[:, times], axis=1)
        return float(paired_d(averages[:, None])[0])

    def during(self, times: Bools) -> "Paired":
        """Return the same pairs at some of the times."""
        return replace(self, values=self.values[..., times], times=self.times[times])

    @property
    def cohen_d_by_time(self) -> Floats:
        return cohen_d(self.mean, self._spread, self.n_by_time - 1)


class PairedWords(Words):
    noun = "pair"
    is_extension = False

    @property
    def levels(self) -> Levels:
        return self.conditions._replace(
            names=(self.about.control or "", self.about.treatment or "")
        )

    @property
    def name(self) -> str:
        return self.quantity.minus(self.about.treatment, self.about.control)

    def test_name(self, test: Comparison) -> tuple[str, str]:
        method = METHODS[test.method]
        if method.score == "double ranks":
            return self.quantity.choose(method.title, "signed rank test"), "W"
        return self.quantity.choose(method.title, "sign test"), "U"

    def comparison(self, alike: Sequence[Words]) -> Cited:
        return Cited("The conditions were compared within subjects")

    def test_method(self, test: Comparison) -> Cited:
        score = METHODS[test.method].score
        if score == "double ranks":
            name, of_numbers = "the signed doubly ranked test", "Wilcoxon's signed rank test"
        else:
            name = f"the functional sign test of each difference curve's {score}"
            of_numbers = "the sign test"
        return self.quantity.choose(citing(name, MEYER), Cited(of_numbers))

    @property
    def assumption(self) -> str:
        return f"a pair's two {self.quantity.things} are exchangeable"

    @property
    def effect_method(self) -> str:
        estimate = "the Hodges-Lehmann estimate of the difference"
        return f"{estimate} in the {self.quantity.averages}, with its signed-rank"

    @property
    def deviation(self) -> str:
        return "the standard deviation of the differences"
