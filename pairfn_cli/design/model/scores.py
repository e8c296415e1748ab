"""`sdrt` for one term of a model.

With x the term's columns after the others are projected out, and r the residuals on those others:

    s_i(t) = x_iᵀ r_i(t)

Where that is subject i's own contrast, and symmetric, it takes the place of the paper's D_i. With
several columns its direction stands for the sign, and its length for the size. Otherwise the curves
r are doubly ranked as for groups, and the ranks go through the bootstrap of `regression.py`.

Values are subject × curve × time.
Source: pairfn's extension of Meyer's test.
"""

import math
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, observed_mean, ratio
from pairfn_cli.design.base import FpcaFits
from pairfn_cli.design.regression_design import RegressionDesign
from pairfn_cli.inference.differences import Differences, curve_tolerance, tested_curves
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.paper_tests import PairedScores
from pairfn_cli.inference.ranks import ranks_over_times
from pairfn_cli.inference.relabellings import TIE
from pairfn_cli.inference.scores import double_ranks, rank_scores, score_tolerance, time_means
from pairfn_cli.inference.testing import Scores, Verdict, flipped_verdict
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import Score


@dataclass(frozen=True, eq=False)
class ModelScores(Scores):
    design: RegressionDesign
    fits: FpcaFits
    settings: InferenceSettings
    ranks_mislead: bool  # so that the unranked residuals must agree

    def verdicts(self, score: Score) -> list[Verdict]:
        design = self.design
        fit = next(iter(self.fits), None)
        if fit is None:
            values = design.responses
            residuals = design.residuals
            tolerance = curve_tolerance(design.smoothed_curves, design.magnitude)
        else:
            tested = tested_curves(
                design.smoothed_curves[None], design.times, fit, design.magnitude
            )
            values = design.in_layers(tested.values[0]).swapaxes(0, 1)
            tolerance = tested.tolerance
            residuals = design.regression.residuals(values, design.magnitude)
        if design.regression.symmetric:
            return [self._of_contrasts(values, residuals, tolerance)]
        return [self._of_residuals(residuals, tolerance)]

    def _of_contrasts(self, values: Floats, residuals: Floats, tolerance: Floats) -> Verdict:
        """The paper's test, of each subject's own contrast."""
        design = self.design
        settings = self.settings
        regression = self.design.regression
        contrasts = regression.scores(residuals)
        if self.fits:
            contrasts[:, self._level()] = 0
        lengths = np.hypot.reduce(contrasts) if len(contrasts) > 1 else contrasts[0]
        tolerance = tolerance / math.sqrt(len(lengths))  # as the contrasts are scaled
        lengths = np.where(np.abs(lengths) <= tolerance[0], 0.0, lengths)
        lengths[~regression.informed(values)] = np.nan
        paired = PairedScores(
            Differences(lengths[None], tolerance, design.times),
            settings.alternative,
            settings.weight,
        )
        if len(contrasts) == 1:
            return paired.verdicts("double ranks")[0]
        # With several columns, a direction stands for the sign and a length for the size.
        first = ratio(contrasts, lengths) * np.where(np.isnan(lengths), np.nan, paired.ranks[0].T)
        means = np.nan_to_num(self._means(first))
        sizes = np.hypot.reduce(means)
        sizes[sizes <= score_tolerance(len(sizes), settings.weight)] = 0
        second = (ratio(means, sizes) * rank_scores(sizes, settings.weight))[..., None]
        observed = FlippedScores(second, regression.flips(contrasts, settings), exact=False)
        return flipped_verdict(
            observed, float(np.square(second.sum(axis=1)).sum()), observed.p_value
        )

    def _level(self) -> Bools:
        """Subject × time: where the data have no contrast, for smoothing to invent one."""
        design = self.design
        informed = design.regression.informed(design.responses)
        unequal = informed & design.regression.scores(design.residuals).any(axis=0)
        times = ~unequal.any(axis=0) & (2 * informed.sum(axis=0) >= len(informed))
        seen = (~np.isnan(design.responses)).sum(axis=1)
        same_gaps = ((seen == 0) | (seen == design.present.sum(axis=0)[:, None])).all(axis=1)
        level: Bools = times | (~unequal.any(axis=1) & same_gaps)[:, None]
        return level

    def _of_residuals(self, residuals: Floats, tolerance: Floats) -> Verdict:
        """A subject's contrast is not symmetric, so the curves' double ranks are the data."""
        design = self.design
        present = self.design.present
        rows = residuals.swapaxes(0, 1)[present]
        pool = np.zeros(len(rows), dtype=np.intp)
        ranks = ranks_over_times(Differences(rows[None], tolerance, design.times), pool)
        double = double_ranks(ranks, design.times, self.settings.weight, pool)
        observed = self._observed(double)
        p_value = observed.p_value
        if self.ranks_mislead:
            p_value = max(p_value, self._observed(self._means(rows)).p_value)
        size = float(observed.sizes(observed.columns)[0])
        # A perfect fit has no finite t.
        squared = np.nan_to_num(
            observed.statistic.squared_t(size, len(residuals)), nan=len(residuals) / TIE
        )
        if design.contrast is None:
            return flipped_verdict(observed, float(squared), p_value)
        t = float(observed.signs(observed.columns)[0]) * math.sqrt(squared)
        return flipped_verdict(observed, t, p_value)._replace(null_mean=0.0)

    def _observed(self, numbers: Floats) -> FlippedScores:
        """Of one number for each curve."""
        regression = self.design.regression
        column = self.design.in_layers(numbers[:, None]).swapaxes(0, 1)
        return regression.observed(regression.residuals(column), self.settings)

    def _means(self, values: Floats) -> Floats:
        """Over time, which is the last axis."""
        if self.settings.weight == "time":
            return time_means(values, self.design.times)
        return observed_mean(values, axis=values.ndim - 1)
