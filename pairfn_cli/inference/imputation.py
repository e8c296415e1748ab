"""Working curves: the means of the imputed curves, with a spread that allows for imputation.

If dropout depends only on what was observed, each curve's past predicts the rest. A curve's history
at time t is its last value, and the mean of the values before that. With D the design's columns,
and for each t in turn:

    A = [D, the filled curves' history],  b fitted to the observed rows,  G = (AᵀA)⁺ of those
    filled = A b where a value is missing
    e = the residual,  h = aᵀG a,  w = aᵀG Σa      for an observed row a; the sum is over all rows
    extra = (w − 1) e / √max(1 − h, 0.05),  less its fit on D
    working = [D, the working curves' history] b + e + extra

so that an observed curve also carries its part in the others' predictions. A filled row has e = 0,
and complete curves come back unchanged.

A subject's other curves are history too. After one pass, u is the mean residual from D of the
subject's other filled curves. D gains a column of u for each cell, and the pass is repeated.

Values are curve × time, and D is curve × column.
Source: pairfn's own, after Little and Rubin's (2019) regressions for monotone missing data.
"""

from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, ratio
from pairfn_cli.inference.regression import indicators
from pairfn_cli.inference.statistics import unit_columns

MIN_RESIDUAL_DF = 3
_MIN_ONE_MINUS_LEVERAGE = 0.05
_NEGLIGIBLE = 1e-10


class TooFewObservedError(Exception):
    """At one time, the regression that predicts the gaps has too few degrees of freedom left."""

    def __init__(self, time: int) -> None:
        self.time = time


class _Imputed(NamedTuple):
    filled: Floats
    working: Floats


class _History:
    """The predictors taken from each curve's past, updated one time after another."""

    def __init__(self, n_curves: int) -> None:
        self.last = np.zeros(n_curves)
        self.sum_before = np.zeros(n_curves)
        self.n_times = 0

    def add(self, values: Floats) -> None:
        self.sum_before += self.last
        self.last = values
        self.n_times += 1

    @property
    def columns(self) -> list[Floats]:
        """The last value and the mean of the earlier ones, as far as they exist."""
        return [self.last, self.sum_before / max(self.n_times - 1, 1)][: self.n_times]


def working_curves(values: Floats, design: Floats, subject: Ints, cell: Ints) -> Floats:
    """Return the working curves. `design` holds an intercept, or columns that add up to one.

    `subject` and `cell` have a code for each curve.
    """
    # Each time is centred and scaled, so that no unit or origin decides what is negligible.
    level = np.nanmean(values, axis=0)
    scale = float(np.nanmax(np.abs(values - level))) or 1.0
    scaled = (values - level) / scale
    basis = _orthonormal(design)
    imputed = _impute(scaled, basis)
    if np.bincount(subject).max() > 1:
        others = _level_of_other_curves(imputed.filled, basis, subject)
        design = np.column_stack([basis, indicators(cell) * others[:, None]])
        imputed = _impute(scaled, _orthonormal(design))
    return np.where(imputed.working == scaled, values, imputed.working * scale + level)


def _level_of_other_curves(filled: Floats, basis: Floats, subject: Ints) -> Floats:
    """Return u: how far above the design's fit the subject's other curves lie, on average."""
    means = filled.mean(axis=1)
    residuals = means - basis @ (basis.T @ means)
    residuals[np.abs(residuals) < _NEGLIGIBLE] = 0
    sum_of_others = np.bincount(subject, residuals)[subject] - residuals
    return ratio(sum_of_others, np.bincount(subject)[subject] - 1)


def _impute(values: Floats, basis: Floats) -> _Imputed:
    """Fill the gaps at one time after another."""
    filled = values.T.copy()
    working = filled.copy()
    of_filled = _History(len(values))
    of_working = _History(len(values))
    has_filled = False
    for time, observed in enumerate(values.T):
        seen = ~np.isnan(observed)
        has_filled = has_filled or not seen.all()
        if has_filled:
            rows = np.column_stack([basis, *of_filled.columns])
            b, deviations, residual_df = _fit(rows, observed, seen, basis)
            if residual_df < MIN_RESIDUAL_DF and not seen.all():
                raise TooFewObservedError(time)
            filled[time] = np.where(seen, observed, rows @ b)
            working[time] = np.column_stack([basis, *of_working.columns]) @ b + deviations
        of_filled.add(filled[time])
        of_working.add(working[time])
    return _Imputed(filled.T, working.T)


def _fit(rows: Floats, observed: Floats, seen: Bools, basis: Floats) -> tuple[Floats, Floats, int]:
    """Return the coefficients, e + extra for every row, and the residual degrees of freedom."""
    observed_rows = rows * seen[:, None]
    inverse = np.linalg.pinv(observed_rows.T @ observed_rows, _NEGLIGIBLE, hermitian=True)
    b = inverse @ (observed_rows.T @ np.where(seen, observed, 0.0))
    residual = np.where(seen, observed - rows @ b, 0.0)
    influence = observed_rows @ inverse
    leverage = np.einsum("ik,ik->i", influence, observed_rows)
    weight = influence @ rows.sum(axis=0)
    extra = (weight - 1) * residual / np.sqrt(np.maximum(1 - leverage, _MIN_ONE_MINUS_LEVERAGE))
    rank = round(leverage.sum())
    return b, residual + extra - basis @ (basis.T @ extra), int(seen.sum()) - rank


def _orthonormal(design: Floats) -> Floats:
    """Return an orthonormal basis of the design's columns."""
    u, singular_values, _ = np.linalg.svd(unit_columns(design), full_matrices=False)
    basis: Floats = u[:, singular_values > 1e-9]
    return basis
