"""A design whose max-t, scan, omnibus test and band come from one term of a regression."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, ratio
from pairfn_cli.design.base import CellCounts, Design
from pairfn_cli.inference.effect import JackknifeEstimate
from pairfn_cli.inference.estimates import column_norms
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.jackknife import JackknifeFits
from pairfn_cli.inference.omnibus import RankColumns
from pairfn_cli.inference.pointwise import effective_df
from pairfn_cli.inference.regression import Regression
from pairfn_cli.inference.scores import time_weights
from pairfn_cli.settings.analysis import InferenceSettings, Weight


@dataclass(frozen=True, eq=False)
class RegressionDesign(Design):
    @property
    @abstractmethod
    def regression(self) -> Regression: ...

    @property
    def responses(self) -> Floats:
        """Subject × curve × time."""
        return self.values.swapaxes(0, 1)

    @property
    def response_magnitude(self) -> float:
        return self.magnitude

    @cached_property
    def residuals(self) -> Floats:
        """Of the observed values, on all but the tested term."""
        return self.regression.residuals(self.responses, self.response_magnitude)

    def observed(self, settings: InferenceSettings) -> FlippedScores:
        return self.regression.observed(self.residuals, settings)

    @property
    def differs_nowhere(self) -> bool:
        scores = self.regression.scores(self.residuals)[: self.regression.rank]
        return not (scores.any() or np.isnan(self.residuals).all())

    def n_uninformative(self, smoothed: bool) -> int:
        return int((~self.regression.informed(self.responses).any(axis=1)).sum())

    @cached_property
    def n_by_time(self) -> Ints:
        return np.asarray(np.count_nonzero(self._informs, axis=0))

    @cached_property
    def _informs(self) -> Bools:
        """Subject × time. A subject with its own intercept informs a time only with two values."""
        n_values = (~np.isnan(self.responses)).sum(axis=1, dtype=np.int32)
        return np.asarray(n_values >= (2 if self.regression.within else 1))

    @property
    @abstractmethod
    def compared_curves(self) -> Iterable[Bools]:
        """For each cell that is compared, which of the responses it holds: subject × curve."""

    @cached_property
    def cell_counts(self) -> CellCounts:
        seen = ~np.isnan(self.responses) & self._informs[:, None]
        in_cells = (seen & held[..., None] for held in self.compared_curves)
        return CellCounts.of(np.asarray(in_cell.any(axis=1)) for in_cell in in_cells)

    @cached_property
    def df_by_time(self) -> Floats:
        sizes = [self._informs[members].sum(axis=0) for members in self.independent_groups]
        return effective_df(np.array(sizes or [self.n_by_time]), self.n_by_time)

    @cached_property
    def left_out(self) -> Floats:
        """Subject × time: the coefficients without each subject."""
        return JackknifeFits(self.regression, self.responses).estimates(self.regression)[1:]

    @property
    def standard_errors(self) -> Floats:
        """A time that rests on one subject has none."""
        n = self.n_by_time
        shifts = self.left_out - self.mean
        errors = column_norms(shifts) * np.sqrt(ratio(n - 1.0, n * (n > 1.0), np.nan))
        return np.where(np.isnan(shifts).any(axis=0), np.nan, errors)

    def rank_columns(self, double: Floats, by_time: Floats, weight: Weight) -> RankColumns:
        """From subject × curve × column."""
        columns = self.regression.columns
        return RankColumns(columns(double), columns(by_time), time_weights(self.times, weight))

    @cached_property
    def mean(self) -> Floats:
        return self.regression.coefficients(self.responses)

    def margin(self, observed: FlippedScores, critical: float) -> Floats:
        t = math.sqrt(observed.statistic.squared_t(critical, len(self.responses)))
        return t * self.regression.standard_errors(self.responses)

    @cached_property
    def full_residuals(self) -> Floats:
        return self.regression.full_residuals(self.responses, self.response_magnitude)

    def without_effect(self, observed: FlippedScores) -> FlippedScores:
        return replace(observed, scores=self.regression.scores(self.full_residuals))

    @cached_property
    def jackknife_effect(self) -> JackknifeEstimate:
        return JackknifeEstimate.over_time(
            self.mean, self.left_out, self.times, self.averaged_times
        )

    @property
    def screened_scores(self) -> Sequence[Floats]:
        seen = ~np.isnan(self.residuals).all(axis=1)
        scores = self.regression.scores(self.residuals)[: self.regression.rank]
        return list(np.where(seen, scores, np.nan))

    @property
    def subject_scores(self) -> Floats:
        return self.screened_scores[0]
